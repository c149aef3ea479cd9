"""The cells of a table: as its file states them, or else as its words stand in rows and columns."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

import numpy as np

from offizin.page.geometry import Box, in_rows
from offizin.page.hyphens import text_of
from offizin.page.model import Cell, Line, Region, RegionClass

CELL = RegionClass("cell")

_GUTTER = 0.7
"""In line heights: the least gap between two columns."""
_SPANNING = 0.2
"""The share of rows, such as headings, that may run across a gutter."""

_Piece = tuple[Box, str]


@dataclass(frozen=True)
class Table:
    cells: list[tuple[Cell, str]]
    """Row by row."""
    is_inferred: bool

    def rows(self) -> list[list[str]]:
        """A cell that spans several has its text in the first."""
        width = max(cell.column for cell, _ in self.cells) + 1
        grid = [[""] * width for _ in range(self.cells[-1][0].row + 1)]
        for cell, text in self.cells:
            grid[cell.row][cell.column] = text
        return grid


def table_of(region: Region) -> Table:
    """The region must hold some text."""
    stated = [(child.cell, " ".join(filter(None, map(text_of, child.walk())))) for child in region.children]
    places = [cell[:2] for cell, _ in stated if cell]
    # Some editors give every cell the first row and column.
    is_stated = len(set(places)) == len(places) and all(cell or not text for cell, text in stated)
    if is_stated and not region.text:
        return Table(sorted((cell, text) for cell, text in stated if cell), is_inferred=False)
    parts = [part for part in region.walk() if part.text]
    lines = [line for part in parts for line in part.lines if line.text.strip()]
    if lines and all(line.polygon for line in lines) and not any(part.unsegmented_text for part in parts):
        return Table(_inferred(lines), is_inferred=True)
    rows = [row for part in parts for row in part.text.split("\n")]
    return Table([(Cell(number, 0), row) for number, row in enumerate(rows)], is_inferred=True)


def lines_by_row(region: Region) -> list[list[Line]]:
    """Nothing, unless its cells are stated and all its text stands in their lines."""
    cells = {child.cell: child for child in region.children if child.cell}
    if region.text or len(cells) < len(region.children) or any(p.unsegmented_text for p in region.walk()):
        return []
    rows: dict[int, list[Line]] = defaultdict(list)
    for cell in sorted(cells):
        rows[cell.row] += [line for part in cells[cell].walk() for line in part.lines if line.text]
    return list(filter(None, rows.values()))


def _inferred(lines: list[Line]) -> list[tuple[Cell, str]]:
    height = max(median(line.box.height for line in lines), 1)
    rows = [_pieces([lines[place] for place in row], height) for row in in_rows([n.box for n in lines])]
    edges = _column_edges(rows, height)
    cells = []
    for number, row in enumerate(rows):
        texts: list[list[str]] = [[] for _ in range(len(edges) + 1)]
        for box, text in row:
            texts[int(np.searchsorted(edges, box.left + min(box.width / 2, height)))].append(text)
        cells += [(Cell(number, column), " ".join(words)) for column, words in enumerate(texts)]
    return cells


def _pieces(row: list[Line], height: float) -> list[_Piece]:
    """Runs of words without a gutter between them, from left to right. Leading dots count as a gutter."""
    words: list[_Piece] = []
    for line in row:
        is_placed = all(w.polygon for w in line.words) and [w.text for w in line.words] == line.text.split()
        own = [(word.box, word.text) for word in line.words] if is_placed else [(line.box, line.text)]
        words += [word for word in own if word[1].strip(".·…")] or own
    pieces: list[_Piece] = []
    for box, text in sorted(words):
        if pieces and box.left - pieces[-1][0].right < _GUTTER * height:
            pieces[-1] = Box.hull([pieces[-1][0], box]), f"{pieces[-1][1]} {text}"
        else:
            pieces.append((box, text))
    return pieces


def _column_edges(rows: list[list[_Piece]], height: float) -> list[float]:
    """Where no row has ink, or few have any and many on both sides."""
    boxes = [box for row in rows for box, _ in row]
    cover = np.zeros(int(max(box.right for box in boxes)) + 2, int)
    for box in boxes:
        cover[box.slices()[1]] += 1
    edges: list[float] = [middle for middle, _ in _gaps(cover > 0)]
    for middle, (start, end) in _gaps(cover > _SPANNING * len(rows)):
        if cover[start:end].all() and end - start > _GUTTER * height / 2:
            edges.append(middle)
    return sorted(edges)


def _gaps(is_filled: np.ndarray) -> list[tuple[float, tuple[int, int]]]:
    filled = np.flatnonzero(is_filled)
    spans = [(int(filled[i]) + 1, int(filled[i + 1])) for i in np.flatnonzero(np.diff(filled) > 1)]
    return [((start + end) / 2, (start, end)) for start, end in spans]
