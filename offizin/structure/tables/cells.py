"""A table's region and those of its cells, from the cell of each piece."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from offizin.page import Box, Cell, Kind, Line, Polygon, Region, RegionClass
from offizin.page.geometry import in_rows
from offizin.page.tables import CELL
from offizin.structure.scene import Array, Turn
from offizin.structure.tables.grid import places_of
from offizin.structure.tables.pieces import Piece, is_turned, part_of

TABLE = RegionClass("table", Kind.TABLE)


def table_region(lines: Sequence[Line], pieces: Sequence[Piece], cells: Sequence[Cell], turn: Turn) -> Region:
    """The cells fill the grid, row by row. Each outline is widened where its own lines need more room."""
    contents: dict[Cell, list[Line]] = defaultdict(list)
    for (origin, cell), run in groupby(
        zip(pieces, cells, strict=True), lambda pair: (pair[0].origin, pair[1])
    ):
        words = [piece.words for piece, _ in run]
        contents[cell].append(part_of(lines[origin], range(words[0].start, words[-1].stop)))
    boxes = {
        cell: [Box(*box) for box in turn.boxes(n.polygon for n in own).tolist()]
        for cell, own in contents.items()
    }
    inked = {cell: Box.hull(own) for cell, own in boxes.items()}
    xs, ys = _borders(inked, 0), _borders(inked, 1)
    taken = set().union(*map(places_of, contents))
    empty = [Cell(*place) for place in places_of(Cell(0, 0, len(ys) - 1, len(xs) - 1)) - taken]

    def outline(box: Box) -> Polygon:
        return tuple((x, y) for x, y in Turn(-turn.angle).points(box.polygon).tolist())

    children = []
    for cell in sorted([*contents, *empty]):
        box = Box(xs[cell.column], ys[cell.row], xs[cell.column + cell.columns], ys[cell.row + cell.rows])
        region = Region(outline(Box.hull([box, inked.get(cell, box)])), CELL, cell=cell)
        if cell in contents:
            region.lines, region.orientation = _in_order(contents[cell], boxes[cell])
        children.append(region)
    whole = Box.hull([Box(xs[0], ys[0], xs[-1], ys[-1]), *inked.values()])
    return Region(outline(whole), TABLE, children=children)


def _borders(inked: Mapping[Cell, Box], axis: int) -> list[float]:
    """Of the columns (0) or the rows (1): halfway between the print on either side, and at least 2 apart."""
    cells, boxes = np.array(list(inked)), np.array(list(inked.values()))
    first, low, high = cells[:, 1 - axis], boxes[:, axis], boxes[:, axis + 2]
    stop = first + cells[:, 3 - axis]
    borders: list[float] = []
    for border in range(stop.max() + 1):
        sides: list[Array] = [high[stop <= border], low[first >= border]]
        edges = [pick(side) for pick, side in zip((np.max, np.min), sides, strict=True) if len(side)]
        borders.append(max(float(np.mean(edges)), borders[-1] + 2 if borders else -np.inf))
    return borders


def _in_order(lines: Sequence[Line], boxes: Sequence[Box]) -> tuple[list[Line], float | None]:
    """With the turn that makes the cell upright."""
    if not all(map(is_turned, lines)):
        return [lines[place] for row in in_rows(boxes) for place in row], None
    runs_up = lines[0].baseline[0][1] > lines[0].baseline[-1][1]
    return sorted(lines, key=lambda line: line.box.left, reverse=not runs_up), 90 if runs_up else -90
