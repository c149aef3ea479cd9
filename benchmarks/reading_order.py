"""The share of lines that are followed by their true successor, from the labels' own boxes.

python benchmarks/reading_order.py DATA [--model FOLDER]

Only lines whose regions have a place in the file's reading order count.
"""

import argparse
import logging
import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import mean

import numpy as np

from offizin.detector import load_detector
from offizin.formats.datasets import open_pages
from offizin.formats.stated_order import ordered_regions
from offizin.page import Kind, Line, Page
from offizin.page.findings import Findings, FoundLine
from offizin.structure.model import StructureModel
from offizin.structure.region_order import order_regions
from offizin.structure.scene import scene_of


def from_lines(page: Page, model: StructureModel) -> list[Line]:
    """The model gets the shuffled lines with their text, and the rules. It is not told the regions."""
    lines = [line for line in page.lines() if line.polygon]
    random.Random(0).shuffle(lines)
    rules = [region for region in page.all_regions() if region.label.kind is Kind.SEPARATOR]
    findings = Findings(page.width, page.height, list(map(FoundLine, lines)), [], rules)
    order, _ = model.opinions(scene_of(findings)).in_order(np.ones(len(lines), bool))
    return [lines[row] for row in order]


def from_regions(page: Page) -> list[Line]:
    shuffled = random.Random(0).sample(page.regions, len(page.regions))
    return list(replace(page, regions=order_regions(shuffled, page.width, page.height)).lines())


def right_steps(truth: Sequence[Line], found: Sequence[Line]) -> list[bool]:
    places = {id(line): place for place, line in enumerate(truth)}
    return [
        after == before + 1 for before, after in pairwise(places[id(n)] for n in found if id(n) in places)
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", type=Path)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    model = load_detector(options.model).structure
    steps: dict[str, list[bool]] = {"line boxes": [], "regions": []}
    for item in open_pages(options.data, need_images=False):
        page = item.load_page()
        ordered = ordered_regions(item, page)
        truth = [line for r in page.all_regions() if r.id in ordered for line in r.lines if line.polygon]
        steps["line boxes"] += right_steps(truth, from_lines(page, model))
        steps["regions"] += right_steps(truth, from_regions(page))
    for given, rights in steps.items():
        print(f"given the {given}: {mean(rights):.4f} of {len(rights)} successors are right")
