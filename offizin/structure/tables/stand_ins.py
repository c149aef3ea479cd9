"""A table's place in the reading order. The structure model is shown a line for each of its rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from offizin.page import Box, Kind, Line, Region
from offizin.page.findings import Findings, FoundBox, FoundLine
from offizin.page.geometry import in_rows
from offizin.structure.scene import Array
from offizin.structure.tables.pieces import is_turned

_NONE = -1


class StandIns:
    def __init__(self, tables: Sequence[Region], findings: Findings) -> None:
        rows = [_rows(table) for table in tables]
        self._tables = {id(own[0].line): table for table, own in zip(tables, rows, strict=True)}
        self._owners = np.repeat([_NONE, *range(len(tables))], [len(findings.lines), *map(len, rows)])
        areas = [table.box for table in tables]
        boxes = [f for f in findings.boxes if not any(_is_part(f.region, area, Kind.TABLE) for area in areas)]
        self.findings = replace(
            findings,
            lines=[*findings.lines, *(row for own in rows for row in own)],
            boxes=boxes
            + [FoundBox(Region(t.polygon, t.label, confidence=0.95), {t.label: 1}) for t in tables],
            figures=[f for f in findings.figures if not any(_is_part(f, a, Kind.SEPARATOR) for a in areas)],
        )
        """With the rows, and without the tables' own rules."""
        self.is_row = self._owners != _NONE

    def links(self) -> list[tuple[int, int]]:
        rows = np.flatnonzero(self.is_row).tolist()
        return [(row, after) for row, after in pairwise(rows) if self._owners[row] == self._owners[after]]

    def continuations(self, order: Sequence[int], beliefs: Array) -> Array:
        """Each table's rows make one region."""
        before, after = self._owners[list(order[:-1])], self._owners[list(order[1:])]
        return np.where((before == _NONE) & (after == _NONE), beliefs, before == after)

    def exchanged(self, texts: Sequence[Region]) -> list[Region]:
        return [self._tables.get(id(text.lines[0]), text) for text in texts]


def _rows(table: Region) -> list[FoundLine]:
    lines = [line for cell in table.children for line in cell.lines]
    lines = [line for line in lines if not is_turned(line)] or lines
    boxes, rows = [line.box for line in lines], []
    for row in in_rows(boxes):
        _, top, _, bottom = boxes[row[0]]
        outline = Box(table.box.left, top, table.box.right, bottom).polygon
        rows.append(FoundLine(Line(outline, " ".join(lines[place].text for place in row))))
    return rows


def _is_part(region: Region, table: Box, kind: Kind) -> bool:
    box = region.box.padded(1)
    return region.label.kind is kind and box.intersection(table).area > box.area / 2
