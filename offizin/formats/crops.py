"""Cutting lines and regions out of a page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np

from offizin.formats.coordinates import line_outline, region_outline
from offizin.page import Box, Image, Line, Polygon, Region
from offizin.page.model import Warp

_MIN_ELONGATION = 4  # a shorter outline does not show which way its text runs
_HEIGHTS_PER_BEND = 8  # a baseline may bend once in so many line heights; finer wiggles are a shaky hand
_BARE_BASELINE_HEIGHT = 0.012  # of the page's height, for a line that has no outline
_MAX_SIDE = 32_000  # OpenCV's limit for remapping
_FITTED_PLACES, _EDGE_STEPS = np.linspace(-1, 1, 64), np.linspace(0, 1, 8)[:, None]


def cut_line(image: Image, line: Line) -> Image:
    """The line straightened along its baseline, with everything outside its polygon painted as paper."""
    return cut_line_with_warp(image, line)[0]


def cut_line_with_warp(image: Image, line: Line) -> tuple[Image, Warp]:
    """Like `cut_line`, with the function that takes points of the cut image back to the page."""
    outline = _usable_outline(line, image.shape)
    patch, paper, corner = _masked_patch(image, outline)
    frame = _Frame.along(outline, line.baseline)
    if frame is None or patch.size == 1 or max(*patch.shape, frame.width, frame.height) > _MAX_SIDE:
        return patch, lambda points: tuple((x + corner[0], y + corner[1]) for x, y in points)
    straight = cv2.remap(patch, *frame.places(corner), cv2.INTER_LINEAR, borderValue=(paper,))
    return np.asarray(straight, np.uint8), frame.warp


def cut_region(image: Image, region: Region) -> Image:
    """The region's box, with everything outside its polygon painted as paper."""
    return _masked_patch(image, region_outline(region))[0]


@dataclass(frozen=True)
class _Bend:
    """A polynomial. NumPy's own class is slow for the few points of a word."""

    coefficients: Sequence[float] = (0.0,)
    middle: float = 0.0
    reach: float = 1.0

    def __call__(self, along: Any) -> Any:
        place, value = (along - self.middle) / self.reach, 0.0
        for coefficient in self.coefficients:
            value = value * place + coefficient
        return value


@dataclass(frozen=True)
class _Frame:
    """Coordinates that run along a baseline: turned by `angle`, then shifted by the polynomial `bend`."""

    angle: float
    bend: _Bend
    left: float
    top: float
    width: int
    height: int

    @classmethod
    def along(cls, outline: Polygon, baseline: Polygon) -> "_Frame | None":
        """None if the line is straight and level already, so that its pixels can stay as they are."""
        if len(outline) < 3:
            return None
        has_baseline = len(baseline) > 1 and math.dist(baseline[0], baseline[-1]) >= 1
        angle = _baseline_angle(baseline) if has_baseline else _outline_angle(outline)
        along, below = _turned(_subdivided((*outline, outline[0])), angle)
        bend = _Bend()
        if has_baseline and len(baseline) > 2:
            bend = _fit_bend(*_turned(_subdivided(baseline), angle), along, float(np.ptp(below)))
        bent, left, right = bend(along), float(along.min()), float(along.max())
        if abs(math.sin(angle)) * (right - left) + bent.max() - bent.min() < 1:
            return None
        top, bottom = float((below - bent).min()), float((below - bent).max())
        return cls(angle, bend, left, top, max(math.ceil(right - left), 1), max(math.ceil(bottom - top), 1))

    def to_page(self, across: Any, down: Any) -> tuple[Any, Any]:
        """For numbers, or arrays of them."""
        along = across + self.left
        below = down + self.top + self.bend(along)
        cosine, sine = math.cos(self.angle), math.sin(self.angle)
        return along * cosine - below * sine, along * sine + below * cosine

    def places(self, corner: tuple[int, int]) -> list[np.ndarray]:
        """The x and y of each straightened pixel, in a patch of the page with this top left corner."""
        first_row = self.to_page(np.arange(self.width) + 0.5, 0.5)
        down = np.arange(self.height, dtype=np.float32)[:, None]
        steps = (-math.sin(self.angle), math.cos(self.angle))
        return [
            (row - start - 0.5).astype(np.float32) + down * step
            for row, start, step in zip(first_row, corner, steps, strict=True)
        ]

    def warp(self, points: Polygon) -> Polygon:
        return tuple(self.to_page(float(x), float(y)) for x, y in points)


def _usable_outline(line: Line, shape: tuple[int, ...]) -> Polygon:
    outline = line_outline(line)
    if len(line.baseline) > 1 and len(line.polygon) < 3 and not any(word.polygon for word in line.words):
        height = _BARE_BASELINE_HEIGHT * shape[0]
        above = [(x, y - height) for x, y in line.baseline]
        return (*above, *((x, y + height / 3) for x, y in reversed(line.baseline)))
    return Box.around(outline).polygon if len(outline) == 2 else outline


def _masked_patch(image: Image, outline: Polygon) -> tuple[Image, int, tuple[int, int]]:
    """The pixels of the outline's box, the grey of their paper, and the box's top left corner."""
    rows, columns = Box.around(outline).slices()
    patch, corner = image[rows, columns], (columns.start, rows.start)
    if not patch.size:
        return np.full((1, 1), 255, np.uint8), 255, corner
    mask = np.zeros(patch.shape, np.uint8)
    cv2.fillPoly(mask, [np.round(np.array(outline) - corner).astype(np.int32)], (1,))
    paper = _paper_grey(patch, mask if mask.any() else None)
    return cv2.copyTo(patch, mask, np.full(patch.shape, paper, np.uint8)), paper, corner


def _paper_grey(patch: Image, mask: Image | None) -> int:
    """The median of the pixels that are at least as light as the mean."""
    counts = cv2.calcHist([patch], [0], mask, [256], (0, 256)).ravel().astype(int)
    mean = math.ceil(counts @ np.arange(256) / counts.sum())
    lighter = counts[mean:].cumsum()
    return mean + int(lighter.searchsorted(lighter[-1] / 2))


def _baseline_angle(baseline: Polygon) -> float:
    (first_x, first_y), (last_x, last_y) = baseline[0], baseline[-1]
    run, rise = last_x - first_x, last_y - first_y
    # A level baseline that runs leftwards was drawn backwards far more often than printed upside down.
    return math.atan2(-rise, -run) if -run > abs(rise) else math.atan2(rise, run)


def _outline_angle(outline: Polygon) -> float:
    corners = cv2.boxPoints(cv2.minAreaRect(np.array(outline, np.float32)))
    short, long = sorted((corners[1] - corners[0], corners[2] - corners[1]), key=lambda s: math.hypot(*s))
    if math.hypot(*long) < _MIN_ELONGATION * math.hypot(*short) or abs(long[0]) <= abs(long[1]):
        return 0.0
    return math.atan(long[1] / long[0])


def _fit_bend(along: np.ndarray, below: np.ndarray, span: np.ndarray, height: float) -> _Bend:
    degree = min(int(np.ptp(along) / max(height, 1) / _HEIGHTS_PER_BEND) + 1, 4)
    start, end, order = float(span.min()), float(span.max()) + 1, along.argsort()
    middle, reach = (start + end) / 2, (end - start) / 2
    # Level beyond its ends, so that the polynomial cannot run away where the outline is longer.
    heights = np.interp(middle + reach * _FITTED_PLACES, along[order], below[order])
    return _Bend((_least_squares(degree) @ heights).tolist(), middle, reach)


@cache
def _least_squares(degree: int) -> np.ndarray:
    """The matrix that takes values at the fitted places to a polynomial's coefficients."""
    return np.linalg.pinv(np.vander(_FITTED_PLACES, degree + 1))


def _subdivided(points: Polygon) -> np.ndarray:
    """Eight points an edge, because a straight edge is a curve in the straightened line."""
    corners = np.array(points, float)
    return (corners[:-1, None] * (1 - _EDGE_STEPS) + corners[1:, None] * _EDGE_STEPS).reshape(-1, 2)


def _turned(points: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
    cosine, sine = math.cos(angle), math.sin(angle)
    return points[:, 0] * cosine + points[:, 1] * sine, points[:, 1] * cosine - points[:, 0] * sine
