"""The share of table cells that are in the right row and column.

python benchmarks/tables.py DATA                  from the labels' own lines and rules
python benchmarks/tables.py DATA --read FOLDER    from what `offizin read DATA --out FOLDER` wrote

A true cell with text is right if one found cell holds all its lines and no other cell's, in the row and the
column that answer to its own. Rows are paired one to one so that most cells agree, and so are columns:
one row too many then costs its own cells, and not all below it. `numbered` asks for the very same numbers,
counting only the rows and columns in which a cell with text begins.
"""

import argparse
import logging
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import read_page
from offizin.page import Cell, Kind, Line, Page, Region
from offizin.structure.tables.model import SHIPPED_MODEL, TableModel, load_table_model

Pair = tuple[Cell, Cell]


def tables_of(page: Page) -> list[Region]:
    return [region for region in page.all_regions() if any(child.cell for child in region.children)]


def laid_out(model: TableModel, page: Page, tables_given: bool) -> list[Region]:
    """The model gets the shuffled lines with their text, and the rules."""
    lines = [line for line in page.lines() if line.polygon]
    random.Random(0).shuffle(lines)
    rules = [region for region in page.all_regions() if region.label.kind is Kind.SEPARATOR]
    groups: Iterable[list[Line]] = (
        (
            [line for cell in table.children for line in cell.lines if line.polygon]
            for table in tables_of(page)
        )
        if tables_given
        else ([lines[place] for place in places] for places in model.find(lines, rules))
    )
    return [table for group in groups if (table := model.lay_out(group, rules))]


def whole_cells(true: Region, found: Region) -> list[Pair]:
    """The cells that hold the same lines. A found line belongs to the true line that it overlaps most."""
    owners, shapes = zip(*_outlines(true), strict=True)
    tree, meetings = shapely.STRtree(shapes), set()
    for cell, shape in _outlines(found):
        if len(near := tree.query(shape, "intersects")):
            overlaps = shapely.area(shapely.intersection(tree.geometries[near], shape))
            shares = overlaps / shapely.area(tree.geometries[near])
            meetings |= {(n, cell) for n in (near[overlaps.argmax()], *near[shares > 0.7])}
    pairs = {(owners[line], cell) for line, cell in meetings}
    lacking = {owners[line] for line in set(range(len(owners))) - {line for line, _ in meetings}}
    theirs, ours = Counter(pair[0] for pair in pairs), Counter(pair[1] for pair in pairs)
    return [(a, b) for a, b in pairs if theirs[a] == ours[b] == 1 and a not in lacking]


def _outlines(table: Region) -> list[tuple[Cell, shapely.Polygon]]:
    lines = [
        (c.cell, line) for c in table.children for line in c.lines if c.cell and line.text and line.polygon
    ]
    return [(cell, shapely.MultiPoint(line.polygon).convex_hull.buffer(0.5)) for cell, line in lines]


def right_cells(pairs: Sequence[Pair]) -> list[Pair]:
    is_right = np.ones(len(pairs), bool)
    for axis in (0, 1) if pairs else ():
        true, found = np.array(pairs)[:, :, axis].T
        counts = np.zeros((true.max() + 1, found.max() + 1))
        np.add.at(counts, (true, found), 1)
        partners = dict(zip(*linear_sum_assignment(counts, maximize=True), strict=True))
        is_right &= np.array([partners.get(number) for number in true]) == found
    return [pair for pair, right in zip(pairs, is_right, strict=True) if right]


def counted(page: Page, found: Sequence[Region]) -> Counter[str]:
    counts = Counter(found=len(found))
    for true in tables_of(page):
        cells = {cell for cell, _ in _outlines(true)}
        rows, columns = (sorted({cell[axis] for cell in cells}) for axis in (0, 1))
        near = [table for table in found if table.box.intersection(true.box).area]
        right = max((right_cells(whole_cells(true, table)) for table in near), key=len, default=[])
        numbered = sum((rows.index(a.row), columns.index(a.column)) == b[:2] for a, b in right)
        counts.update(tables=1, cells=len(cells), right=len(right), numbered=numbered)
    counts["false"] = sum(all(t.box.iou(true.box) < 0.05 for true in tables_of(page)) for t in found)
    return counts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--read", type=Path)
    parser.add_argument("--model", type=Path, default=SHIPPED_MODEL)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    model = load_table_model(options.model)
    totals: dict[str, Counter[str]] = {}
    for item in open_pages(options.data, need_images=False):
        page = item.load_page()
        results = (
            {"the scan": tables_of(read_page(options.read / f"{Path(page.image_name).stem}.xml"))}
            if options.read
            else {
                "the page's lines": laid_out(model, page, False),
                "each table's": laid_out(model, page, True),
            }
        )
        for given, found in results.items():
            totals.setdefault(given, Counter()).update(counted(page, found))
    for given, n in totals.items():
        right, numbered = (n[key] / max(n["cells"], 1) for key in ("right", "numbered"))
        print(
            f"given {given}: {right:.3f} of {n['cells']} cells are right, {numbered:.3f} numbered; "
            f"{n['found']} tables for {n['tables']}, {n['false']} of them where the labels have none"
        )
