"""Cutting lines and regions out of a page."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from offizin.formats.coordinates import line_outline, region_outline
from offizin.page import Box, Image, Line, Polygon, Region
from offizin.page.model import Warp

_MIN_ELONGATION = 4  # a shorter outline does not show which way its text runs
_HEIGHTS_PER_BEND = 8  # a baseline may bend once in so many line heights; finer wiggles are a shaky hand
_BARE_BASELINE_HEIGHT = 0.012  # of the page's height, for a line that has no outline
_MAX_SIDE = 32_000  # OpenCV's limit for remapping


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
    across, down = np.arange(frame.width) + 0.5, np.arange(frame.height)[:, None] + 0.5
    xs, ys = frame.to_page(across, down)
    maps = ((xs - corner[0] - 0.5).astype(np.float32), (ys - corner[1] - 0.5).astype(np.float32))
    straight = cv2.remap(patch, *maps, cv2.INTER_LINEAR, borderValue=(paper,))
    return np.asarray(straight, np.uint8), frame.warp


def cut_region(image: Image, region: Region) -> Image:
    """The region's box, with everything outside its polygon painted as paper."""
    return _masked_patch(image, region_outline(region))[0]


@dataclass(frozen=True)
class _Frame:
    """Coordinates that run along a baseline: turned by `angle`, then shifted by the polynomial `bend`."""

    angle: float
    bend: np.polynomial.Polynomial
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
        bend = np.polynomial.Polynomial([0.0])
        if has_baseline and len(baseline) > 2:
            bend = _fit_bend(*_turned(_subdivided(baseline), angle), along, float(np.ptp(below)))
        drift = abs(math.sin(angle)) * np.ptp(along) + np.ptp(bend(along))
        if drift < 1:
            return None
        below = below - bend(along)
        width, height = (max(math.ceil(np.ptp(values)), 1) for values in (along, below))
        return cls(angle, bend, along.min(), below.min(), width, height)

    def to_page(self, across: np.ndarray, down: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        along = across + self.left
        below = down + self.top + self.bend(along)
        cosine, sine = math.cos(self.angle), math.sin(self.angle)
        return along * cosine - below * sine, along * sine + below * cosine

    def warp(self, points: Polygon) -> Polygon:
        xs, ys = self.to_page(*np.array(points, float).reshape(-1, 2).T)
        return tuple(zip(xs.tolist(), ys.tolist(), strict=True))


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
    patch, corner = image[rows, columns].copy(), (columns.start, rows.start)
    if not patch.size:
        return np.full((1, 1), 255, np.uint8), 255, corner
    mask = np.zeros(patch.shape, np.uint8)
    cv2.fillPoly(mask, [np.round(np.array(outline) - corner).astype(np.int32)], (1,))
    inside = patch[mask > 0] if mask.any() else patch.ravel()
    paper = int(np.median(inside[inside >= inside.mean()]))
    patch[mask == 0] = paper
    return patch, paper, corner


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


def _fit_bend(
    along: np.ndarray, below: np.ndarray, span: np.ndarray, height: float
) -> np.polynomial.Polynomial:
    degree = int(np.clip(np.ptp(along) / max(height, 1) / _HEIGHTS_PER_BEND + 1, 1, 4))
    # Level beyond its ends, so that the polynomial cannot run away where the outline is longer.
    places, order = np.linspace(span.min(), span.max() + 1, 64), np.argsort(along)
    return np.polynomial.Polynomial.fit(places, np.interp(places, along[order], below[order]), degree)


def _subdivided(points: Polygon) -> np.ndarray:
    """Eight points an edge, because a straight edge is a curve in the straightened line."""
    corners = np.array(points, float)
    steps = np.linspace(0, 1, 8)[:, None]
    return (corners[:-1, None] * (1 - steps) + corners[1:, None] * steps).reshape(-1, 2)


def _turned(points: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
    cosine, sine = math.cos(angle), math.sin(angle)
    return points[:, 0] * cosine + points[:, 1] * sine, points[:, 1] * cosine - points[:, 0] * sine
