"""What `offizin adapt` gains on other pages of a volume.

python benchmarks/adapt.py TRAIN TEST --work FOLDER [--pages 5] [--minutes 20] [--font]

A layout error is a true line or region that is not found with its type, or a found one that is not true.
"""

import argparse
import logging
import shutil
import time
from pathlib import Path

from offizin import evaluate, read
from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.formats.datasets import open_pages
from offizin.pipeline.adapt import adapt


def measure(name: str, test: Path, work: Path, model: Path | None = None) -> None:
    read(test, work / name, model=model)
    cer = evaluate(test, work / name, policy="search")["cer"]
    matches = evaluate_layout(test, work / name).matches
    errors = {
        kind: f"{own.true + own.found - 2 * own.common} for {own.true}"
        for kind, own in (("lines", matches["line"]), ("regions", matches["typed_region"]))
    }
    print(f"{name}: CER {cer:.2%}; layout errors {errors}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--pages", type=int, default=5, help="take only the first so many")
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--font", action="store_true", help="try the volume's own font too")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    (corrected := options.work / "corrected").mkdir(parents=True, exist_ok=True)
    for page in open_pages(options.train)[: options.pages]:
        for file in (page.label_file, page.image_file):
            shutil.copy(file.path, corrected)
    measure("before", options.test, options.work)
    started = time.monotonic()
    adapted = adapt(corrected, options.work / "model", minutes=options.minutes, font=options.font)
    print(f"{(time.monotonic() - started) / 60:.1f} minutes", *adapted.parts.items(), sep="\n")
    measure("after", options.test, options.work, options.work / "model")
