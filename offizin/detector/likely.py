"""Which of a detector's regions to believe."""

from collections.abc import Sequence
from dataclasses import replace

from offizin.page import Kind, Region

_LIKELY_TEXT, _LIKELY_PICTURE = 0.25, 0.45
"""The confidence that a region needs. Text in a rejected one is still read."""


def likely_regions(regions: Sequence[Region]) -> list[Region]:
    """A briefly trained detector is sure of nothing, so the limits sink with its best confidence."""
    best = max((region.confidence or 0 for region in regions), default=0)
    return _above(regions, min(2 * best, 1))


def _above(regions: Sequence[Region], factor: float) -> list[Region]:
    kept = []
    for region in regions:
        children = _above(region.children, factor)
        limit = _LIKELY_TEXT if region.label.kind is Kind.TEXT else _LIKELY_PICTURE
        is_likely = (region.confidence or 0) >= limit * factor
        kept += [replace(region, children=children)] if is_likely else children
    return kept
