"""From overlapping boxes to regions in which each piece of print is read once."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from offizin.page import Box, Kind, Region

MERGING_IOU = 0.3
ASIDES = ("drop-capital", "catch-word", "signature-mark", "marginalia")
"""PAGE types that may stand within a paragraph's box."""
_NESTED_SHARE = 0.6
_GRAZING_SHARE = 0.25
_LEAST_PIECE_HEIGHT = 10


def merge_overlaps(regions: Sequence[Region], containers: Collection[str]) -> list[Region]:
    """The paper's rule: boxes with an IoU over 0.3 become their hull, with the most confident class.

    Containers such as Curly are never merged, and neither is a rule with the text beside it.
    """
    ranked = _best_first(regions)
    merged = [region for region in ranked if region.label.name not in containers]
    while True:
        boxes = boxes_of(merged)
        common, areas = _common_areas(boxes, boxes), _areas(boxes)
        rule = np.array([region.label.kind is Kind.SEPARATOR for region in merged])
        close = (common > MERGING_IOU * (areas[:, None] + areas - common)) & (rule[:, None] == rule)
        absorbed: set[int] = set()
        for better, worse in np.argwhere(np.triu(close, 1)).tolist():
            if better not in absorbed and worse not in absorbed:
                hull = Box.hull([merged[better].box, merged[worse].box])
                merged[better] = replace(merged[better], polygon=hull.polygon)
                absorbed.add(worse)
        if not absorbed:
            return merged + [region for region in ranked if region.label.name in containers]
        merged = [region for index, region in enumerate(merged) if index not in absorbed]


def trim_overlaps(regions: Sequence[Region], containers: Collection[str]) -> list[Region]:
    """Cut each text box down to the rows that better boxes leave free, and drop other repeats.

    Otherwise one doubtful box across two columns would merge with the sound ones beneath it.
    """
    kept: list[Region] = []
    taken: dict[str, NDArray] = {}
    for region in _best_first(regions):
        layer = _layer(region, containers)
        better = taken.get(layer, np.zeros((0, 4)))
        if layer == "print" and region.label.kind is Kind.TEXT:
            pieces = _free_pieces(region, better)
        else:
            pieces = [region] if _covered_share(region.box, better) < 0.5 else []
        kept += pieces
        taken[layer] = np.vstack([better, boxes_of(pieces)])
    return kept


def _layer(region: Region, containers: Collection[str]) -> str:
    """Regions of different layers may lie on each other."""
    if region.label.name in containers:
        return "container"
    if region.label.page_type in ASIDES:
        return "aside"
    return (
        "print"
        if region.label.kind is Kind.TEXT
        else "rule"
        if region.label.kind is Kind.SEPARATOR
        else "picture"
    )


def _free_pieces(region: Region, better: NDArray) -> list[Region]:
    box = region.box
    if _covered_share(box, better) < _GRAZING_SHARE and box.height < 4 * _LEAST_PIECE_HEIGHT:
        return [region]
    rows = np.arange(box.top + 0.5, box.bottom)[:, None]
    widths = (np.minimum(better[:, 2], box.right) - np.maximum(better[:, 0], box.left)).clip(0)
    free = ((better[:, 1] <= rows) & (rows < better[:, 3])) @ widths < 0.4 * box.width
    runs = np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2).tolist()
    pieces = []
    for start, end in runs:
        # Neighbours overlap by their ascenders and descenders, which each should keep.
        top = box.top if start <= 4 else box.top + start
        bottom = box.bottom if end >= len(free) - 4 else box.top + end
        piece = box._replace(top=top, bottom=bottom)
        if end - start >= _LEAST_PIECE_HEIGHT:
            confidence = round((region.confidence or 0) * piece.height / box.height, 4)
            polygon = region.polygon if piece == box else piece.polygon
            pieces.append(replace(region, polygon=polygon, confidence=confidence))
    return pieces


def nest_children(regions: Sequence[Region], containers: Collection[str]) -> list[Region]:
    """Move each region that lies mostly inside a container into the one that holds most of it."""
    parents = [replace(region, children=[]) for region in regions if region.label.name in containers]
    others = [region for region in regions if region.label.name not in containers]
    top_level = []
    for region, common in zip(others, _common_areas(boxes_of(others), boxes_of(parents)), strict=True):
        if parents and common.max() > _NESTED_SHARE * region.box.area:
            parents[common.argmax()].children.append(region)
        else:
            top_level.append(region)
    return top_level + parents


def boxes_of(regions: Sequence[Region]) -> NDArray:
    return np.array([region.box for region in regions], float).reshape(-1, 4)


def _best_first(regions: Sequence[Region]) -> list[Region]:
    return sorted(regions, key=lambda region: -(region.confidence or 0))


def _covered_share(box: Box, others: NDArray) -> float:
    return float(_common_areas(np.array([box]), others).sum() / max(box.area, 1e-6))


def _areas(boxes: NDArray) -> NDArray:
    return (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)


def _common_areas(first: NDArray, second: NDArray) -> NDArray:
    sides = np.minimum(first[:, None, 2:], second[:, 2:]) - np.maximum(first[:, None, :2], second[:, :2])
    return sides.clip(0).prod(axis=2)
