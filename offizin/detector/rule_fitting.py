"""Laying the boxes of printed rules exactly on their ink."""

from dataclasses import replace

import cv2
import numpy as np

from offizin.page import Box, Image, Kind, Region

_SEARCH = 4
_MARGIN = 2
_LEAST_RUN = 21
_WIDEST_BREAK = 5
_LEAST_DARKNESS = 20


def fit_rule(region: Region, view: Image) -> Region:
    """A rule is a few pixels thick, so a box that is off by two misses it. Other regions stay as they are."""
    if region.label.kind is not Kind.SEPARATOR:
        return region
    box = region.box
    if box.width >= box.height:
        return replace(region, polygon=_fit_level_rule(box, view).polygon)
    return replace(region, polygon=_transposed(_fit_level_rule(_transposed(box), view.T)).polygon)


def _transposed(box: Box) -> Box:
    return Box(box.top, box.left, box.bottom, box.right)


def _fit_level_rule(box: Box, view: Image) -> Box:
    rows = box.padded(_SEARCH).slices()[0]
    strip = np.ascontiguousarray(view[rows])
    # Darker than what lies above and below it, for longer than any letter is.
    ridges = cv2.morphologyEx(strip, cv2.MORPH_BLACKHAT, np.ones((9, 1), np.uint8))
    ink = cv2.dilate((ridges > _LEAST_DARKNESS).astype(np.uint8), np.ones((2, 1), np.uint8))
    ink = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, _LEAST_RUN), np.uint8))
    ink = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((3, _WIDEST_BREAK), np.uint8))
    strokes = [
        Box(left, rows.start + top, left + width, rows.start + top + height - 1)
        for left, top, width, height, _ in cv2.connectedComponentsWithStats(ink)[2][1:].tolist()
    ]
    own = [stroke for stroke in strokes if stroke.padded(_MARGIN).intersection(box).area]
    own = [stroke for stroke in own if stroke.intersection(box).width > 0.3 * stroke.width]
    if sum(stroke.width for stroke in own) < 0.6 * box.width:
        return box
    longest = max(own, key=lambda stroke: stroke.width)
    in_line = [stroke for stroke in own if abs(stroke.centre[1] - longest.centre[1]) <= longest.height]
    fitted = Box.hull(in_line)
    return fitted.padded(_MARGIN - 0.5) if fitted.width >= 0.6 * box.width else box
