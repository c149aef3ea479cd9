"""Ordering boxes by cutting the page into columns and bands, again and again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from offizin.page import Box, Kind, Region

# The shares by which boxes are shrunk, in turn, until a cut between them is found.
_SHRINKINGS = (0.02, 0.08, 0.2, 0.35)
_CELL_WIDTH = 0.25
_LEAST_CELL_SHARE = 0.25
"""Two specks beside a page of columns make no list of it."""
_MOST_OVERHANG = 0.55


@dataclass(frozen=True, eq=False)
class Item:
    region: Region
    box: Box
    """On the straightened page."""

    @property
    def role(self) -> str | None:
        return self.region.label.page_type

    @property
    def is_rule(self) -> bool:
        return self.region.label.kind is Kind.SEPARATOR


def cut(items: Sequence[Item]) -> list[Item]:
    if len(items) < 2:
        return list(items)
    for shrinking in _SHRINKINGS:
        bands = between_gaps(items, across=False, shrinking=shrinking)
        parts = _split_at_centred_headings(bands)
        if len(parts) < 2:
            parts = _columns(items, shrinking) or _stacks(bands, shrinking)
        if len(parts) > 1:
            return [item for part in parts for item in cut(part)]
    return sorted(items, key=lambda item: (item.box.top, item.box.left))


def between_gaps(items: Sequence[Item], across: bool, shrinking: float) -> list[list[Item]]:
    """The items between gaps that run through all of them: from left to right, or from the top down."""
    if not items:
        return []
    spans = [(i.box.left, i.box.right) if across else (i.box.top, i.box.bottom) for i in items]
    # By no more than a usual box would be, or a column's last line would slip out from beside its neighbour.
    usual = median(end - start for start, end in spans)
    margins = [min(end - start, usual) * shrinking for start, end in spans]
    shrunk = [(start + margin, end - margin) for (start, end), margin in zip(spans, margins, strict=True)]
    groups: list[list[Item]] = []
    reached = -math.inf
    for (start, end), item in sorted(zip(shrunk, items, strict=True), key=lambda pair: pair[0]):
        if start >= reached:
            groups.append([])
        groups[-1].append(item)
        reached = max(reached, end)
    return groups


def _columns(items: Sequence[Item], shrinking: float) -> list[list[Item]]:
    """Groups that really stand side by side. A date at the right above a short line makes no columns."""
    groups = between_gaps(items, across=True, shrinking=shrinking)
    if len(groups) < 2:
        return []
    column_of = {item: number for number, group in enumerate(groups) for item in group}
    bands = between_gaps(items, across=False, shrinking=0.2)
    if not any(len({column_of[item] for item in band}) > 1 for band in bands):
        return []
    # A list's numbers and prices are read with their rows.
    columns = [groups[0]]
    for group in groups[1:]:
        if _are_cells(columns[-1], group):
            columns[-1] = columns[-1] + group
        else:
            columns.append(group)
    return columns if len(columns) > 1 else bands if len(bands) > 1 else groups


def _are_cells(first: Sequence[Item], second: Sequence[Item]) -> bool:
    """Whether one side is a narrow stack of words or figures, each level with something in the other."""
    narrow, wide = sorted((first, second), key=lambda side: Box.hull(item.box for item in side).width)
    widths = [Box.hull(item.box for item in side).width for side in (narrow, wide)]
    return (
        len(narrow) > 1
        and widths[0] < _CELL_WIDTH * widths[1]
        and (len(narrow) > _LEAST_CELL_SHARE * len(wide) or _is_one_column(wide))
        and all(len(item.region.lines) <= 1 and item.box.height < 2 * item.box.width for item in narrow)
        and all(any(o.box.top < item.box.centre[1] < o.box.bottom for o in wide) for item in narrow)
    )


def _is_one_column(items: Sequence[Item]) -> bool:
    bands = between_gaps(items, across=False, shrinking=0.2)
    return 2 * sum(len(band) for band in bands if not _side_by_side(band)) > len(items)


def _side_by_side(band: Sequence[Item]) -> bool:
    return len(between_gaps(band, across=True, shrinking=0.2)) > 1


def without_overhangs(items: Sequence[Item]) -> list[Item]:
    """A wide block gives way where columns reach into it, as on a curled page, so that a cut parts them."""
    left, top, right, bottom = np.array([item.box for item in items]).reshape(-1, 4).T
    trimmed = []
    for item in items:
        box, reach = item.box, _MOST_OVERHANG * item.box.height
        narrower = (right - left < box.width / 1.5) & (left < box.right) & (box.left < right)
        below = top[narrower & (top > box.bottom - reach) & (bottom > box.bottom)]
        above = bottom[narrower & (bottom < box.top + reach) & (top < box.top)]
        new_top, new_bottom = float(above.max(initial=box.top)), float(below.min(initial=box.bottom))
        is_left = new_top < new_bottom
        trimmed.append(replace(item, box=box._replace(top=new_top, bottom=new_bottom)) if is_left else item)
    return trimmed


def _stacks(bands: Sequence[list[Item]], shrinking: float) -> list[list[Item]]:
    """Bands, joined while they share a gutter: paragraphs often end at the same height by chance."""
    stacks: list[list[Item]] = []
    run: list[list[Item]] = []
    joined: list[Item] = []
    for band in [*bands, []]:
        if run and not (band and len(between_gaps(joined + band, across=True, shrinking=shrinking)) > 1):
            stacks += [joined] if _columns(joined, shrinking) else run
            run, joined = [], []
        run, joined = [*run, band], joined + band
    return stacks


def _split_at_centred_headings(bands: Sequence[list[Item]]) -> list[list[Item]]:
    """A short heading over three columns fits into the middle one, but has nothing beside it."""
    whole = Box.hull(item.box for band in bands for item in band)
    parts: list[list[Item]] = [[]]
    for number, band in enumerate(bands):
        hull = Box.hull(item.box for item in band)
        centred = (
            abs(hull.centre[0] - whole.centre[0]) < 0.06 * whole.width and hull.width < 0.5 * whole.width
        )
        leads = not parts[-1] or all(item.role == "heading" or item.is_rule for item in band)
        if centred and leads and number < len(bands) - 1:
            parts += [band, []]
        else:
            parts[-1] = parts[-1] + band
    return [part for part in parts if part]


def in_rows(items: Sequence[Item]) -> list[Item]:
    rows = between_gaps(items, across=False, shrinking=0.2)
    return [item for row in rows for item in cut(row)]
