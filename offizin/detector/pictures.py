"""Pictures, from a network's boxes and its map together.

A box holds a row of loose flowers together, and the map follows a frame or a long band that no box fits.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from offizin.detector.maps import CELL, Map, sigmoid
from offizin.detector.segments import components, outline_of
from offizin.detector.view import Floats, as_polygon
from offizin.page import Box, Kind, Region, RegionClass
from offizin.page.roles import PICTURE_KINDS

_LIKELY, _LEAST_CERTAINTY = 0.5, 0.6
_LEAST_CELLS = 150
_RIM = 0.06


def pictures_of(boxed: Sequence[Region], maps: Floats, classes: Sequence[RegionClass]) -> list[Region]:
    labels = [label for label in classes if label.kind in PICTURE_KINDS]
    if not labels:
        return []
    shares = sigmoid(maps[Map.PICTURE])
    proposals = [_weighed(region, shares) for region in boxed if region.label in labels]
    texts = [region.box for region in boxed if region.label.kind is Kind.TEXT and _is_likely(region)]
    drawn = [area for area in _drawn_areas(shares) if all(area.box.iou(text) < _LIKELY for text in texts)]
    for area in drawn:
        area.label = max(
            labels, key=lambda own: sum(area.box.iou(p.box) for p in proposals if p.label == own)
        )
    candidates = [*filter(_is_likely, proposals), *drawn]
    return [picture for picture in _distinct(candidates) if not _is_scanner_bed(picture.box, *shares.shape)]


def _weighed(region: Region, shares: Floats) -> Region:
    """The map has a third of the say in a box's confidence."""
    inside = shares[Box(*(edge / CELL for edge in region.box)).slices()]
    support = float(inside.mean()) if inside.size else 0
    return replace(region, confidence=round((2 * (region.confidence or 0) + support) / 3, 4))


def _drawn_areas(shares: Floats) -> Iterator[Region]:
    smooth = cv2.blur(shares, (5, 5))
    for rows, columns in components(smooth > _LIKELY, _LEAST_CELLS):
        if (certainty := float(smooth[rows, columns].mean())) >= _LEAST_CERTAINTY:
            yield Region(as_polygon(outline_of(rows, columns) * CELL), confidence=round(certainty, 4))


def _distinct(candidates: Sequence[Region]) -> list[Region]:
    """Parts give way to their whole. Of two of a size, the earlier stays."""
    wholes = [
        part
        for part in candidates
        if not any(
            _lies_in(part.box, other.box) and other.box.area > 2 * part.box.area for other in candidates
        )
    ]
    kept: list[Region] = []
    for picture in wholes:
        if not any(_lies_in(picture.box, other.box) or _lies_in(other.box, picture.box) for other in kept):
            kept.append(picture)
    return kept


def _lies_in(part: Box, whole: Box) -> bool:
    return part.intersection(whole).area > 0.7 * part.area


def _is_likely(region: Region) -> bool:
    return (region.confidence or 0) > _LIKELY


def _is_scanner_bed(box: Box, rows: int, columns: int) -> bool:
    """Whether it lies wholly in the rim of the page."""
    depths = np.array([box.right, box.bottom, columns * CELL - box.left, rows * CELL - box.top])
    return bool(depths.min() < _RIM * CELL * min(rows, columns))
