"""Train each compact architecture from ImageNet for the same CPU time, and score it on unseen pages.

python benchmarks/architectures.py TRAIN... --test PAGES --work FOLDER [--minutes 4] [--only A,B]
"""

import argparse
import logging
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from offizin.detector import load_detector, train_detector
from offizin.detector.presets import PRESETS
from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import write_page
from offizin.training import budget

RUNS = [*(arch for arch, preset in PRESETS if preset == "compact"), "dhsegment:focal"]


def score(model: Path, test: Path, out: Path) -> str:
    detector, seconds, items = load_detector(model), 0.0, open_pages(test)
    for item in items:
        image, started = item.load_image(), time.process_time()
        regions = detector.layout(image)
        seconds += time.process_time() - started
        write_page(replace(item.load_page(), regions=regions), out / f"{item.stem}.xml")
    figures = evaluate_layout(test, out).figures()
    names = ("region_f1", "typed_region_f1", "line_f1", "pixel_f1_text", "pixel_f1_separator")
    cells = [figures["boxes"]["ap50"], *(figures[name] or 0 for name in names), seconds / len(items)]
    return " | ".join(f"{cell:.2f}" for cell in cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("train", type=Path, nargs="+")
    parser.add_argument("--test", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--minutes", type=float, default=4)
    parser.add_argument("--only", default=",".join(RUNS))
    options = parser.parse_args()
    budget.time = SimpleNamespace(
        monotonic=time.process_time
    )  # other work on the machine then does not count
    logging.basicConfig(format="%(message)s")
    logging.getLogger("offizin.training").setLevel(logging.INFO)
    print("| Network | AP50 | Region F1 | Typed | Line F1 | Text pixels | Rule pixels | CPU s a page |")
    for run in options.only.split(","):
        arch, _, loss = run.partition(":")
        model = options.work / run.replace(":", "-")
        train_detector(options.train, model, arch=arch, loss=loss or None, minutes=options.minutes)
        print(f"| {run} | {score(model, options.test, model / 'test')} |", flush=True)
