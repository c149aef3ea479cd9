"""Numbering a table's rows and columns, from the network's opinions of pairs."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from offizin.page import Cell
from offizin.runtime.layers import sigmoid
from offizin.structure.neighbours import NONE
from offizin.structure.scene import Array, Lines
from offizin.structure.tables.clusters import clusters
from offizin.structure.tables.judgement import Judgement, Same
from offizin.structure.tables.strays import Links, without_strays

_SUREST = 6.0


def cells_of(judged: Judgement, pieces: Lines) -> list[Cell]:
    """The cell of each piece. No two cells overlap."""
    votes = judged.same.clip(-_SUREST, _SUREST)
    groups = {question: clusters(judged.neighbours, votes[:, :, question]) for question in list(Same)[1:]}
    for axis, question in enumerate((Same.FIRST_COLUMN, Same.FIRST_ROW)):
        links = Links(judged.neighbours, judged.same[:, :, question])
        groups[question] = without_strays(groups[question], links, pieces.boxes, axis)
    # A row begins with its highest piece, but a column's pieces may be headings that reach far beyond it.
    rows = _ranks(groups[Same.FIRST_ROW], pieces.middle, 0)
    columns = _ranks(groups[Same.FIRST_COLUMN], pieces.centre, 50)
    last_rows, last_columns = _usual(rows, groups[Same.LAST_ROW]), _usual(columns, groups[Same.LAST_COLUMN])
    corners = list(zip(rows.tolist(), columns.tolist(), strict=True))
    ends = dict(zip(corners, zip(last_rows.tolist(), last_columns.tolist(), strict=True), strict=True))
    taken, cells = set(corners), {}
    for corner, (last_row, last_column) in sorted(ends.items()):
        cell = cells[corner] = _grown(Cell(*corner), last_row, last_column, taken)
        taken |= places_of(cell)
    return [cells[corner] for corner in corners]


def sureness_of(judged: Judgement, cells: Sequence[Cell]) -> float:
    """The share of the pieces that the network expects to be in the right row and column."""
    places = np.array(cells)[:, :2]
    beliefs = sigmoid(judged.same[:, :, [Same.FIRST_ROW, Same.FIRST_COLUMN]])
    agreement = np.where(places[:, None] == places[judged.neighbours], beliefs, 1 - beliefs)
    return float(np.where((judged.neighbours == NONE)[:, :, None], 1, agreement).min(axis=(1, 2)).mean())


def places_of(cell: Cell) -> set[tuple[int, int]]:
    return set(product(range(cell.row, cell.row + cell.rows), range(cell.column, cell.column + cell.columns)))


def _ranks(groups: Array, positions: Array, percentile: float) -> Array:
    keys = [np.percentile(positions[groups == group], percentile) for group in range(groups.max() + 1)]
    return np.argsort(np.argsort(keys))[groups]


def _usual(firsts: Array, groups: Array) -> Array:
    """Of the pieces that end together, most also begin there."""
    counts = np.zeros((groups.max() + 1, firsts.max() + 1), int)
    np.add.at(counts, (groups, firsts), 1)
    return (firsts.max() - counts[:, ::-1].argmax(axis=1))[groups]


def _grown(cell: Cell, last_row: int, last_column: int, taken: set[tuple[int, int]]) -> Cell:
    """As far as it should reach, or else up to the next cell."""
    while cell.column + cell.columns <= last_column and (cell.row, cell.column + cell.columns) not in taken:
        cell = cell._replace(columns=cell.columns + 1)
    while cell.row + cell.rows <= last_row:
        if taken & places_of(Cell(cell.row + cell.rows, cell.column, 1, cell.columns)):
            break
        cell = cell._replace(rows=cell.rows + 1)
    return cell
