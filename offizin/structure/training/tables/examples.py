"""What the table model learns from: whole pages, and each table alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from offizin.page import Kind, Line, Page, Region
from offizin.structure.scene import Array
from offizin.structure.tables.features import Sheet, sheet_of
from offizin.structure.tables.judgement import Same
from offizin.structure.tables.pieces import WIDE_SPACE, pieces_of
from offizin.structure.training.examples import UNKNOWN

NO_TABLE = -2
_LEAST_PIECES = 4


@dataclass(frozen=True)
class Example:
    sheet: Sheet
    places: Array
    """Pieces x `Same`: the numbers of the table, the rows and the columns. Else NO_TABLE or UNKNOWN."""

    def __len__(self) -> int:
        return len(self.places)

    def at(self, rows: Array) -> Self:
        return replace(self, sheet=self.sheet.at(rows), places=self.places[rows])


def examples_of(page: Page, rng: Generator) -> Iterator[Example]:
    """A table without cells has no say: it may be a list that somebody called a table."""
    placed = [pair for number, region in enumerate(page.regions) for pair in _placed(region, number)]
    placed = [(line, place) for line, place in placed if len(line.polygon) > 2]
    pieces = pieces_of([line for line, _ in placed], WIDE_SPACE * rng.uniform(0.8, 1.6))
    if len(pieces) < _LEAST_PIECES:
        return
    places = np.array([placed[piece.origin][1] for piece in pieces])
    rules = [
        region for region in page.all_regions() if region.label.kind is Kind.SEPARATOR and region.polygon
    ]
    yield Example(sheet_of([piece.line for piece in pieces], rules, is_one_table=False)[0], places)
    for number in set(places[:, Same.TABLE].tolist()) - {NO_TABLE, UNKNOWN}:
        rows = np.flatnonzero(places[:, Same.TABLE] == number)
        near = [rule for rule in rules if rule.box.padded(9).intersection(page.regions[number].box).area]
        if len(rows) >= _LEAST_PIECES:
            yield Example(
                sheet_of([pieces[row].line for row in rows], near, is_one_table=True)[0], places[rows]
            )


def _placed(region: Region, number: int) -> Iterator[tuple[Line, tuple[int, ...]]]:
    has_table = any(part.label.kind is Kind.TABLE for part in region.walk())
    for part in region.walk():
        place = (UNKNOWN if has_table else NO_TABLE,) * len(Same)
        if region.label.kind is Kind.TABLE and (cell := part.cell):
            place = number, cell.row, cell.column, cell.row + cell.rows - 1, cell.column + cell.columns - 1
        yield from ((line, place) for line in part.lines)
