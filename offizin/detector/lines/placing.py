"""Putting a network's lines into its regions. The lines decide where a region ends, not the reverse."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from offizin.detector.lines.blocks import blocks, is_under, spans_columns
from offizin.detector.lines.columns import join_rows, part_at_gutters
from offizin.detector.lines.display_type import is_display_type
from offizin.detector.lines.holders import PARAGRAPH, UNCOVERED, Holders, holding
from offizin.detector.lines.traces import Trace, column_rules
from offizin.detector.maps import PICTURES
from offizin.detector.view import Floats
from offizin.page import Box, Image, Kind, Polygon, Region

_SURELY_OPENS, _SURELY_CONTINUES = 0.999, 0.03
_DOUBTFUL_REGION, _DOUBTFUL_CLASS = 0.6, 0.35
_LIKELY_CONTINUES = 0.5
_LEAST_CERTAINTY = 0.55


@dataclass(eq=False)
class _Block:
    holder: int
    lines: list[Trace]


def place_lines(
    traces: Sequence[Trace], maps: Floats, view: Image, regions: Sequence[Region]
) -> list[Region]:
    """The regions with their lines, and new regions, without confidence, for the lines that none covers."""
    holders = Holders(holding(regions))
    traces = join_rows(part_at_gutters(traces, holders, view), holders, column_rules(maps))
    lines_of: dict[int, list[Trace]] = defaultdict(list)
    for trace in traces:
        if trace.certainty >= _LEAST_CERTAINTY:
            lines_of[holders.of(trace.box)].append(trace)
    found = [
        _Block(index, part) for index, lines in lines_of.items() for part in _parts(index, lines, holders)
    ]
    added = []
    for block in _rejoined(found, holders):
        if block.holder == UNCOVERED:
            added.append(region := Region((), PARAGRAPH))
        elif (region := holders.regions[block.holder]).lines:
            region = replace(region, children=[])
            (parent.children if (parent := holders.parents[block.holder]) else added).append(region)
        region.lines = [trace.line(view) for trace in block.lines]
        if region.label.kind is Kind.TEXT and not region.children:
            region.polygon = _outline(block.lines) if len(block.lines) > 1 else region.lines[0].box.polygon
    return [*(region for region in regions if not _is_lettering(region, traces)), *added]


def _is_lettering(region: Region, traces: Sequence[Trace]) -> bool:
    """The flourishes of a masthead pass for a picture."""
    large = (
        trace.box for trace in traces if is_display_type(trace.size) and trace.box.width > 2 * trace.size
    )
    return (
        region.label.kind in PICTURES
        and sum(b.intersection(region.box).area for b in large) > region.box.area / 2
    )


def _parts(holder: int, lines: list[Trace], holders: Holders) -> list[list[Trace]]:
    if holder != UNCOVERED and holders.regions[holder].label.kind is not Kind.TEXT:
        return [_in_order(lines)]
    letter = median(line.size for line in lines) / 2
    columns = blocks(lines) if holder == UNCOVERED or spans_columns(lines, letter) else [_in_order(lines)]
    limit = 0.5 if holder == UNCOVERED else _SURELY_OPENS
    parts: list[list[Trace]] = []
    for column in columns:
        parts.append([column[0]])
        for line in column[1:]:
            if line.opens > limit and line.box.centre[1] > parts[-1][-1].box.bottom:
                parts.append([])
            parts[-1].append(line)
    return parts


def _rejoined(found: list[_Block], holders: Holders) -> list[_Block]:
    """A block that plainly continues the one above becomes part of it: boxes often fall a line short."""
    found = sorted(found, key=lambda block: block.lines[0].box.centre[1])
    block_of = {line: block for block in found for line in block.lines}
    lines = sorted(block_of, key=lambda line: line.box.centre[1])
    under, place = is_under([line.box for line in lines]), {line: row for row, line in enumerate(lines)}
    kept = []
    for block in found:
        first = block.lines[0]
        above = np.flatnonzero(under[place[first]])
        upper = block_of[lines[above[0]]] if len(above) == 1 and under[:, above[0]].sum() == 1 else None
        if upper is None or upper.lines[-1] is not lines[above[0]] or not _continues(upper, block, holders):
            kept.append(block)
            continue
        upper.holder = max(upper, block, key=lambda b: holders.confidence(b.holder) * len(b.lines)).holder
        upper.lines += block.lines
        block_of |= dict.fromkeys(block.lines, upper)
    return kept


def _continues(upper: _Block, lower: _Block, holders: Holders) -> bool:
    pair = upper.holder, lower.holder
    if any(index != UNCOVERED and holders.is_container(index) for index in pair):
        return False
    if (
        holders.role(pair[0]) != holders.role(pair[1])
        and min(map(holders.confidence, pair)) > _DOUBTFUL_CLASS
    ):
        return False
    is_doubtful = min(map(holders.confidence, pair)) < _DOUBTFUL_REGION
    return lower.lines[0].opens < (_LIKELY_CONTINUES if is_doubtful else _SURELY_CONTINUES)


def _in_order(lines: Sequence[Trace]) -> list[Trace]:
    return [line for row in _rows(lines) for line in row]


def _rows(lines: Sequence[Trace]) -> list[list[Trace]]:
    rows: list[list[Trace]] = []
    for line in sorted(lines, key=lambda line: line.box.centre[1]):
        shares_row = rows and all(
            line.box.centre[1] - other.box.centre[1] < 0.5 * min(line.size, other.size)
            and line.box.intersection(other.box).width < line.size
            for other in rows[-1]
        )
        rows += [] if shares_row else [[]]
        rows[-1].append(line)
    return [sorted(row, key=lambda line: line.box.left) for row in rows]


def _outline(lines: Sequence[Trace]) -> Polygon:
    """Steps around the rows, so that indents and short last lines stay outside."""
    steps: list[Box] = []
    for row in _rows(lines):
        box, slack = Box.hull(line.box for line in row), row[0].size / 2
        if steps and abs(box.left - steps[-1].left) < slack and abs(box.right - steps[-1].right) < slack:
            steps[-1] = Box.hull([steps[-1], box])
        else:
            steps.append(box)
    cuts = [steps[0].top]
    for upper, lower in itertools.pairwise(steps):
        if upper.intersection(lower._replace(top=upper.top)).width <= 0 or lower.bottom <= upper.bottom:
            return Box.hull(steps).polygon
        # Where rows overlap, the wider one keeps its ascenders or descenders.
        border = upper.bottom if upper.width > lower.width else lower.top
        cuts.append(max(border, cuts[-1] + 1))
    cuts.append(max(steps[-1].bottom, cuts[-1] + 1))
    right = [(box.right, y) for row, box in enumerate(steps) for y in cuts[row : row + 2]]
    left = [(box.left, y) for row, box in enumerate(steps) for y in cuts[row : row + 2]]
    return (left[0], *right, *left[:0:-1])
