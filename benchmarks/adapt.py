"""What `offizin adapt` gains on other pages, and what the volume's own font adds.

python benchmarks/adapt.py TRAIN TEST --work FOLDER [--pages 5] [--detector M] [--ocr M] [--minutes 20]

Start from models that have seen neither set.
"""

import argparse
import logging
import shutil
import time
from pathlib import Path

from offizin import evaluate, read
from offizin.formats.datasets import open_pages
from offizin.pipeline.adapt import adapt


def measure(name: str, test: Path, work: Path, **models: Path | str | None) -> None:
    read(test, work / name, **models)
    figures = evaluate(test, work / name, policy="search")
    print(f"{name}: CER {figures['cer']:.2%}, word errors {1 - figures['word_f1']:.2%}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--pages", type=int, help="take only the first so many")
    parser.add_argument("--detector")
    parser.add_argument("--ocr")
    parser.add_argument("--minutes", type=float, default=20)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    corrected, model, start = (
        options.work / "corrected",
        options.work / "model",
        {"detector": options.detector, "ocr": options.ocr},
    )
    corrected.mkdir(parents=True, exist_ok=True)
    for page in open_pages(options.train)[: options.pages]:
        for file in (page.label_file, page.image_file):
            shutil.copy(file.path, corrected)
    measure("before", options.test, options.work, **start)
    started = time.monotonic()
    adapted = adapt(corrected, model, minutes=options.minutes, **start)
    print(f"{(time.monotonic() - started) / 60:.1f} minutes", *adapted.parts.items(), sep="\n")
    measure("after", options.test, options.work, model=model)
