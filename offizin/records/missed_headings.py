"""Lines that the layout took for entries, and that their wording and their place show to be headings."""

from collections.abc import Sequence
from statistics import median

import regex

from offizin.page import Box, Line, Region
from offizin.page.hyphens import ends_in_hyphen
from offizin.records.heading_odds import heading_odds
from offizin.records.headings import HOUSE

_END = regex.compile(r"(?:[.)]|\d ?\p{L}?)$")
_OPENING = regex.compile(r"(?:\d+[.)] )?\p{Lu}")
_NEIGHBOURS = 6
_LEAST_INSET = 1.5
"""In line heights. A hanging indent is less."""
_ODDS_IF_CENTRED, _ODDS_IF_FULL = -5, 3


def missed_headings(regions: Sequence[Region]) -> set[int]:
    """The ids of such lines. The regions are a page's, in reading order."""
    lines = [line for region in regions for line in region.lines if line.text]
    openings = {id(region.lines[0]) for region in regions if region.lines}
    boxes, found = [line.box for line in lines], set[int]()
    for index, (line, odds) in enumerate(
        zip(lines, heading_odds([line.text for line in lines]), strict=True)
    ):
        insets = _insets(boxes[index], boxes[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1])
        before = None if id(line) in openings or not index else lines[index - 1]
        if before and id(before) in found and not _END.search(before.text):
            is_heading = ends_in_hyphen(before.text) or _is_centred(*insets)
        else:
            is_heading = (not before or bool(_END.search(before.text))) and _is_heading(line, odds, insets)
        if is_heading:
            found.add(id(line))
    return found


def _is_heading(line: Line, odds: float, insets: tuple[float, float]) -> bool:
    if HOUSE.fullmatch(line.text):
        return min(insets) > _LEAST_INSET or insets[0] < 0.5
    if not _OPENING.match(line.text):
        return False
    return odds > _ODDS_IF_CENTRED if _is_centred(*insets) else odds > _ODDS_IF_FULL and _is_full(*insets)


def _is_centred(left: float, right: float) -> bool:
    return min(left, right) > max(_LEAST_INSET, 0.75 * max(left, right))


def _is_full(left: float, right: float) -> bool:
    return abs(left - right) < 0.5


def _insets(box: Box, neighbours: Sequence[Box]) -> tuple[float, float]:
    """From the left and right edges of its column, in line heights."""
    column = [other for other in neighbours if other.left <= box.centre[0] <= other.right]
    column += [other for other in neighbours if box.left <= other.centre[0] <= box.right]
    hull, height = Box.hull(column), max(median(other.height for other in column), 1)
    return (box.left - hull.left) / height, (hull.right - box.right) / height
