"""Accuracy and speed of a detector on labelled pages.

python benchmarks/detector.py DATA [--model FOLDER] [--classes A,B] [--precision fp32]
"""

import argparse
import logging
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean

from offizin.detector import load_detector
from offizin.evaluation.average_precision import average_precision
from offizin.formats.datasets import LabelledPage, open_pages
from offizin.page import Kind, Page, RegionClass


def measure_detector(items: list[LabelledPage], truth: list[Page], options: argparse.Namespace) -> None:
    detector = load_detector(options.model, precision=options.precision)
    output, seconds = [], []
    for item, page in zip(items, truth, strict=True):
        image = item.load_image()
        started = time.process_time()
        output.append(replace(page, regions=detector.detect(image)))
        seconds.append(time.process_time() - started)
    print(f"{detector.identity}: {len(items)} pages, {mean(seconds):.2f} CPU seconds a page")
    scores = average_precision(truth, output)
    print(f"all classes: AP50 {scores.ap50:.3f}, AP75 {scores.ap75:.3f}, AP {scores.ap:.3f}")
    print("AP50:", ", ".join(f"{name} {score.ap50:.3f}" for name, score in scores.per_class.items()))
    if options.classes:
        chosen = mean(scores.per_class[name].ap50 for name in options.classes.split(","))
        print(f"chosen classes: AP50 {chosen:.3f}")
    text = average_precision([_plain_text(page) for page in truth], [_plain_text(page) for page in output])
    print(f"text regions of any class: AP50 {text.ap50:.3f}, AP {text.ap:.3f}")


def _plain_text(page: Page) -> Page:
    texts = [region for region in page.all_regions() if region.label.kind is Kind.TEXT]
    return replace(page, regions=[replace(r, label=RegionClass("text"), children=[]) for r in texts])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", type=Path)
    parser.add_argument("--classes", help="also report the mean over these")
    parser.add_argument("--precision", default="auto")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    items = open_pages(options.data)
    truth = [item.load_page() for item in items]
    measure_detector(items, truth, options)
