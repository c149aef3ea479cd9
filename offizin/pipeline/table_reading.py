"""Reading a page's tables: finding them among the read lines, mending their lines, and laying out cells."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median

from offizin.detector.table_ink import TableInk
from offizin.page import Box, Image, Kind, Line, Region, RegionClass
from offizin.page.findings import Findings
from offizin.structure.tables.model import TableModel

Reader = Callable[[Sequence[Line]], None]
"""Gives lines their text."""
_RULE = RegionClass("separator", Kind.SEPARATOR)
_SURE_READING, _FAIR_READING, _POOR_READING = 0.9, 0.6, 0.3
_SURE_BOX = 0.9
_SURE_GRID = 0.75
"""Without rules, only a clear grid tells a table from a catalogue with numbers and prices."""
_MOST_GROWTH = 2
"""A table's area may hold further lines, such as its heads, but not whole columns of prose."""


def read_tables(
    model: TableModel, findings: Findings, view: Image, read: Reader, label: RegionClass
) -> tuple[list[Region], Findings]:
    """The tables, and the findings without their lines."""
    rules = [figure for figure in findings.figures if figure.label.kind is Kind.SEPARATOR]
    tables, rest = [], findings.lines
    for candidate in _candidates(model, findings, rules):
        left = {id(found.line) for found in rest}
        own = [line for line in candidate if id(line) in left]
        # Show-through, a ruler's marks and the edges of leaves stand in rows too.
        if len(own) <= len(candidate) / 2 or median(map(_confidence, own)) < _FAIR_READING:
            continue
        ink = TableInk.around(view, Box.hull(n.box for n in own), median(n.box.height for n in own))
        inside = [found.line for found in rest if _lies_in(found.line.box, ink.area)]
        outside = [found for found in rest if not _lies_in(found.line.box, ink.area)]
        if len(inside) > _MOST_GROWTH * len(own):
            continue
        mended = _mended(inside, [found.line for found in outside], ink, read)
        unseen = [r for r in rules if not any(_lies_in(r.box, seen.padded(ink.size)) for seen in ink.rules)]
        table = model.lay_out(mended, unseen + [Region(rule.polygon, _RULE) for rule in ink.rules])
        if table and (ink.has_column_rules or (table.confidence or 0) > _SURE_GRID):
            tables.append(replace(table, label=label))
            rest = outside
    return tables, replace(findings, lines=rest)


def _candidates(model: TableModel, findings: Findings, rules: Sequence[Region]) -> list[list[Line]]:
    """The lines of each table that the table model sees, and then of each that the detector is sure of."""
    lines = [found.line for found in findings.lines if found.line.text]
    boxes = [found.region for found in findings.boxes if found.region.label.kind is Kind.TABLE]
    sure = [region.box for region in boxes if (region.confidence or 0) > _SURE_BOX]
    return [
        *([lines[place] for place in places] for places in model.find(lines, rules)),
        *([line for line in lines if _lies_in(line.box, box)] for box in sure),
    ]


def _mended(lines: Sequence[Line], outside: Sequence[Line], ink: TableInk, read: Reader) -> list[Line]:
    """Cut at the rules, with turned heads in place of what was made of them, and with what was missed."""
    parts = [part for line in filter(ink.is_one_row, lines) for part in ink.between_rules(line)]
    read([part for part in parts if part.confidence is None])
    parts = [part for part in parts if part.text]
    guesses = ink.turned_lines([*outside, *(part for part in parts if _is_sure(part) and _is_wide(part))])
    read([line for both in guesses for line in both])
    for both in guesses:
        worse, best = sorted(both, key=_confidence)
        rivals = [p for p in parts if _lies_in(best.box, p.box) or _lies_in(p.box, best.box.padded(2))]
        # Text reads far better one way than the other, and what is no text reads badly both ways.
        is_clear = _confidence(best) > _confidence(worse) + _POOR_READING
        if is_clear and sum(map(str.isalpha, best.text)) > 2 and _worth(best) > sum(map(_worth, rivals)):
            parts = [*(part for part in parts if part not in rivals), best]
    read(missed := ink.level_lines([*outside, *parts]))
    return parts + list(filter(_is_print, missed))


def _worth(line: Line) -> float:
    """How many signs its reading is worth."""
    return _confidence(line) * len(line.text)


def _is_print(line: Line) -> bool:
    """A speck may pass for one sign, but hardly for two."""
    signs = sum(map(str.isalnum, line.text))
    return signs > 0 and _confidence(line) > (_POOR_READING if signs > 1 else _SURE_READING)


def _is_wide(line: Line) -> bool:
    """One or two signs may be a misreading of turned text, however sure."""
    return len(line.text) > 2 and line.box.width > line.box.height


def _is_sure(line: Line) -> bool:
    return _confidence(line) >= _SURE_READING


def _confidence(line: Line) -> float:
    return line.confidence or 0


def _lies_in(box: Box, area: Box) -> bool:
    return box.intersection(area).area > box.area / 2
