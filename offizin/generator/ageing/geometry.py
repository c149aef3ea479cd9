"""Skew and curl: one mapping of the plane, applied to the image and to its labels."""

import math
from dataclasses import dataclass, replace
from itertools import chain

import cv2
import numpy as np

from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.textures import resized
from offizin.page import Image, Page, Polygon

_MOST_SKEW_DEGREES = 2.2
_GRID = 16
"""The mapping is smooth, so it is worked out on a grid of this many pixels and interpolated."""
_BAND = 16
"""Grid rows that are interpolated at a time, to stay within the processor's cache."""
_TOLERANCE = 0.3
"""Pixels by which a label's edge may miss the curve that it stands for."""


@dataclass(frozen=True, slots=True)
class Distortion:
    """Maps points, as complex numbers x + iy, from the flat sheet to the scan."""

    centre: complex
    turn: complex = 1
    shift: complex = 0
    gutter: float = 0
    reach: float = 1
    """How far from the gutter the paper still rises."""
    bend: float = 0
    """At the gutter, the share by which distances from the `level` row shrink."""
    level: float = 0
    squeeze: float = 0
    """At the gutter, the share by which letters grow narrower."""

    @classmethod
    def draw(cls, rng: np.random.Generator, condition: Condition, scan: Image, gutter: float) -> "Distortion":
        rows, columns = scan.shape
        angle = math.radians(_MOST_SKEW_DEGREES * condition.skew)
        return cls(
            centre=complex(columns / 2, rows / 2),
            turn=complex(math.cos(angle), math.sin(angle)),
            gutter=gutter,
            reach=columns * rng.uniform(0.25, 0.5),
            bend=condition.curl * rng.uniform(0.02, 0.05) * rng.choice((1, 1, -1)) * min(columns / rows, 1),
            level=rows * rng.uniform(0.15, 0.85),
            squeeze=condition.curl * rng.uniform(0.1, 0.3),
        )

    def forward(self, points: np.ndarray) -> np.ndarray:
        return (points + self._curl(points) - self.centre) * self.turn + self.centre + self.shift

    def backward(self, points: np.ndarray) -> np.ndarray:
        curled = (points - self.shift - self.centre) / self.turn + self.centre
        flat = curled
        # The curl's slope is at most 0.3, so each round leaves under a third of the error.
        for _ in range(6):
            flat = curled - self._curl(flat)
        return flat

    def _curl(self, points: np.ndarray) -> np.ndarray:
        across = points.real - self.gutter
        depth = np.clip(1 - np.abs(across) / self.reach, 0, 1)
        sunk = depth * depth * depth
        towards_gutter = np.sign(across) * self.squeeze * self.reach / 4 * (sunk * depth - 1)
        return towards_gutter - 1j * (self.bend * sunk * (points.imag - self.level))


def distort(scan: Image, page: Page, origin: complex, distortion: Distortion) -> tuple[Image, Page]:
    """Warp both. The page's corner lies at `origin` in `scan`, which grows where print would leave it."""
    moved = page.warped(lambda polygon: polygon, page.width, page.height)
    lines = list(moved.lines())
    shapes = [*moved.all_regions(), *lines, *moved.words()]
    outlines = [shape.polygon for shape in shapes] + [line.baseline for line in lines]
    points, counts = _follow(outlines, len(shapes), origin, distortion)

    rows, columns = scan.shape
    left, top = (min(math.floor(axis.min(initial=0)), 0) for axis in (points.real, points.imag))
    moved.width = math.ceil(points.real.max(initial=columns)) - left
    moved.height = math.ceil(points.imag.max(initial=rows)) - top
    pairs = list(zip((points.real - left).tolist(), (points.imag - top).tolist(), strict=True))
    ends = np.cumsum(counts).tolist()
    outlines = [tuple(pairs[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
    for shape, polygon in zip(shapes, outlines, strict=False):
        shape.polygon = polygon
    for line, baseline in zip(lines, outlines[len(shapes) :], strict=True):
        line.baseline = baseline
    shifted = replace(distortion, shift=distortion.shift - complex(left, top))
    return _warp_image(scan, shifted, moved.width, moved.height), moved


def _follow(
    outlines: list[Polygon], closed: int, origin: complex, distortion: Distortion
) -> tuple[np.ndarray, np.ndarray]:
    """All points after the distortion, and how many each outline now has: edges that bend get more.

    The first `closed` outlines are polygons and the others open lines. Thousands of words are too many
    to map one at a time.
    """
    counts = np.array([len(outline) for outline in outlines], int)
    starts = np.array([complex(*point) for point in chain.from_iterable(outlines)], complex) + origin
    owner = np.repeat(np.arange(len(outlines)), counts)
    following = np.arange(len(starts)) + 1
    last = np.cumsum(counts)[counts > 0] - 1
    following[last] = np.where(owner[last] < closed, last + 1 - counts[counts > 0], last)
    edges = starts[following] - starts

    first, middle, end = (distortion.forward(starts + share * edges) for share in (0, 0.5, 1))
    sag = np.abs(((middle - first) * np.conj(end - first)).imag) / np.maximum(np.abs(end - first), 1e-9)
    # A chord's sag falls with the square of its length. The curve is sharpest at one end, hence the 3.
    pieces = np.where(sag > _TOLERANCE, np.ceil(3 * np.sqrt(sag / _TOLERANCE)), 1).astype(int)
    edge = np.repeat(np.arange(len(starts)), pieces)
    share = (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]
    points = distortion.forward(starts[edge] + share * edges[edge])
    return points, np.bincount(owner[edge], minlength=len(outlines))


def _warp_image(scan: Image, distortion: Distortion, width: int, height: int) -> Image:
    # Grid points lie at the centres of their cells, with one spare cell all round for the interpolation.
    xs, ys = ((np.arange(-1, length // _GRID + 2) + 0.5) * _GRID for length in (width, height))
    sources = distortion.backward((xs[None, :] + 1j * ys[:, None]).astype(np.complex64)) - (0.5 + 0.5j)
    grids = sources.real.astype(np.float32), sources.imag.astype(np.float32)
    warped = np.empty((height, width), np.uint8)
    for row in range(0, math.ceil(height / _GRID), _BAND):
        band = warped[row * _GRID : (row + _BAND) * _GRID]
        inner = slice(_GRID, _GRID + len(band)), slice(_GRID, _GRID + width)
        x, y = (cv2.resize(grid[row : row + _BAND + 2], None, fx=_GRID, fy=_GRID)[inner] for grid in grids)
        band[:] = cv2.remap(scan, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return warped


def waver_line(clean: Image, rng: np.random.Generator, condition: Condition, unit: float) -> Image:
    """What skew, curl and loose type leave in a line that was cut out straight. The image grows to fit."""
    cells = [int(length / (10 * unit)) + 2 for length in clean.shape]
    jitter = unit * (0.3 + 0.9 * condition.wear)
    across, down = (rng.random((2, *cells), np.float32) * 2 - 1) * jitter
    along = np.linspace(-1, 1, cells[1])
    towards_gutter = (along if rng.random() < 0.5 else -along).clip(0)
    down += unit * (2 * condition.skew * along + 2.5 * condition.curl * towards_gutter**3)
    above, beside = math.ceil(np.abs(down).max()), math.ceil(jitter)
    rows, columns = clean.shape[0] + 2 * above, clean.shape[1] + 2 * beside
    x, y = resized(across, (rows, columns)), resized(down, (rows, columns))
    x += np.arange(-beside, columns - beside, dtype=np.float32)
    y += np.arange(-above, rows - above, dtype=np.float32)[:, None]
    return cv2.remap(clean, x, y, cv2.INTER_LINEAR, borderValue=(255,))
