"""Mending traces that run across a gutter, or that broke at a wide space."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from offizin.detector.lines.blocks import spans_columns
from offizin.detector.lines.holders import UNCOVERED, Holders
from offizin.detector.lines.traces import Trace, joined_in_rows
from offizin.detector.maps import CELL
from offizin.detector.overlaps import ASIDES
from offizin.page import Image, Kind

_NEIGHBOURHOOD = 7
"""Line heights above and below, in which other lines testify to a gutter."""
_TRUSTED, _LIKELY_ASIDE = 0.6, 0.35
_PAPER = 170


def part_at_gutters(traces: Sequence[Trace], holders: Holders, view: Image) -> list[Trace]:
    """Cut a line at a space where its neighbours end and others begin, or two sure regions meet."""
    boxes = np.array([trace.box for trace in traces]).reshape(-1, 4)
    trusted = holders.boxes[
        [holders.confidence(i) >= _TRUSTED and not holders.is_container(i) for i in range(len(holders.boxes))]
    ]
    asides = holders.boxes[
        [
            holders.role(i) in ASIDES and holders.confidence(i) >= _LIKELY_ASIDE
            for i in range(len(holders.boxes))
        ]
    ]
    parted, waiting = [], list(traces)
    while waiting:
        trace = waiting.pop()
        merit = np.maximum(_gutters(trace, boxes, trusted), _borders(trace, asides))
        cut = _space(trace, merit, view)
        parts = [] if cut is None else trace.cut(cut)
        if len(parts) == 2:
            waiting += parts
        else:
            parted.append(trace)
    return parted


def _gutters(trace: Trace, lines: NDArray, regions: NDArray) -> NDArray:
    """For each of the trace's cells, how much speaks for a gutter there."""
    box, size = trace.box, trace.size
    if box.width < 4 * size:
        return np.zeros(len(trace.cells))
    xs, middle = trace.cells[:, 0], box.centre[1]
    rise = (lines[:, 1] + lines[:, 3]) / 2 - middle
    near = (abs(rise) < _NEIGHBOURHOOD * size) & (abs(rise) > size / 2)
    near &= (lines[:, 0] < box.right) & (lines[:, 2] > box.left) & (lines[:, 2] - lines[:, 0] > 2 * size)
    left, right = lines[near, 0, None] - xs, xs - lines[near, 2, None]
    ends, starts = (abs(right) < size) & (right > -3), (abs(left) < size) & (left > -3)
    crossing = ((left < -size) & (right < -size)).sum(axis=0)
    # A heading over two columns has their gutter on one side only.
    sides = [(ends | starts)[side].any(axis=0) for side in (rise[near] < 0, rise[near] > 0)]
    fewer, more = np.sort([ends.sum(axis=0), starts.sum(axis=0)], axis=0)
    is_gutter = sides[0] & sides[1] & (fewer >= 1) & (more >= 3) & (more > 2 * crossing)

    beside = regions[(regions[:, 1] < middle) & (middle < regions[:, 3])]
    beside = beside[np.minimum(beside[:, 2], box.right) - np.maximum(beside[:, 0], box.left) > size]
    for first in beside:
        for start in beside[(beside[:, 0] > first[2] - 3) & (beside[:, 0] < first[2] + 3 * size), 0]:
            is_gutter |= (xs > first[2] - size / 2) & (xs < start + size / 2) & (crossing <= more)
    is_gutter &= (xs > box.left + size) & (xs < box.right - size)
    return is_gutter * (1 + fewer + more)


def _borders(trace: Trace, asides: NDArray) -> NDArray:
    """The same for the inner edge of a catchword or a note that the line begins or ends in."""
    box, size, xs = trace.box, trace.size, trace.cells[:, 0]
    merit = np.zeros(len(xs))
    for left, _, right, _ in asides[(asides[:, 1] < box.centre[1]) & (box.centre[1] < asides[:, 3])]:
        if left - size < box.left < right - size / 3 and box.right > right + 3 * size:
            merit[abs(xs - right) < size / 2] = 1
        elif left + size / 3 < box.right < right + size and box.left < left - 3 * size:
            merit[abs(xs - left) < size / 2] = 1
    return merit


def _space(trace: Trace, merit: NDArray, view: Image) -> float | None:
    """The best place with merit, if no ink stands there."""
    if not merit.any():
        return None
    cells, size = trace.cells[merit > 0], trace.size
    rows = np.linspace(cells[:, 1] + 0.2 * size, cells[:, 2], 6).astype(int).clip(0, len(view) - 1)
    columns = (cells[:, 0, None, None] + [[-1], [0]]).astype(int).clip(0, view.shape[1] - 1)
    paper = view[rows.T[:, None], columns].min(axis=(1, 2))
    best = int(np.argmax(paper / 255 - cells[:, 4] + 0.1 * merit[merit > 0]))
    return float(cells[best, 0]) if paper[best] > _PAPER else None


def join_rows(traces: Sequence[Trace], holders: Holders, rules: NDArray) -> list[Trace]:
    """Join what stands in one row of one region, unless a rule or a gutter lies between."""
    groups: dict[int, list[Trace]] = defaultdict(list)
    for trace in traces:
        groups[holders.of(trace.box)].append(trace)
    joined = []
    for holder, group in groups.items():
        is_table = holder != UNCOVERED and holders.regions[holder].label.kind is Kind.TABLE
        letter = float(np.median([trace.size for trace in group])) / 2
        if not is_table and (holder == UNCOVERED or spans_columns(group, letter)):
            joined += group
            continue
        joined += joined_in_rows(group, None if is_table else partial(_rule_between, rules))
    return joined


def _rule_between(rules: NDArray, before: Trace, after: Trace) -> bool:
    row = min(int(after.cells[0, 2] / CELL), len(rules) - 1)
    return bool(rules[row, int(before.cells[-1, 0] / CELL) : int(after.cells[0, 0] / CELL) + 1].any())
