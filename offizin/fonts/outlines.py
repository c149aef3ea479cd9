"""Glyphs as filled shapes, so that they can be cut, joined and thickened with shapely."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Shape

Point = tuple[float, float]

# Stems gain or lose this many times more weight than horizontals, as in a cut bold.
_STEM_CONTRAST = 2.5
# Strokes thinner than this are spared when a face is made lighter.
_HAIRLINE = 22
_PACKED_VERSION = 1


@dataclass(frozen=True)
class Outline:
    shape: Shape
    advance: float

    def transformed(self, x_scale: float, y_scale: float, slant: float = 0) -> "Outline":
        return Outline(transform(self.shape, x_scale, y_scale, slant), self.advance * x_scale)

    def weighted(self, weight: float) -> "Outline":
        """With stems `weight` units thicker, and the same room on both sides."""
        return Outline(move(change_weight(self.shape, weight), weight / 2, 0), self.advance + weight)


@dataclass
class Draft:
    """A font in the making, in thousandths of an em."""

    glyphs: dict[str, Outline]
    space: float
    ligatures: dict[str, Outline] = field(default_factory=dict)
    kerning: dict[tuple[str, str], float] = field(default_factory=dict)

    def top(self, characters: str, default: float) -> float:
        """The median height of those of `characters` that the font has."""
        tops = [self.glyphs[c].shape.bounds[3] for c in characters if c in self.glyphs]
        return float(np.median(tops)) if tops else default

    @property
    def x_height(self) -> float:
        return self.top("nmuvz", 450)

    @property
    def cap_height(self) -> float:
        return self.top("BDEHMNR", 680)


def pack_outlines(outlines: Mapping[str, Outline]) -> bytes:
    glyphs = {text: (shapely.to_wkt(o.shape, 2), round(o.advance, 2)) for text, o in sorted(outlines.items())}
    return json.dumps({"version": _PACKED_VERSION, "glyphs": glyphs}).encode()


def unpack_outlines(content: bytes) -> dict[str, Outline]:
    packed = json.loads(content)
    if packed["version"] != _PACKED_VERSION:
        raise ValueError(f"format version {packed['version']} is not {_PACKED_VERSION}")
    return {
        t: Outline(shapely.from_wkt(shape).buffer(0), width) for t, (shape, width) in packed["glyphs"].items()
    }


def transform(shape: Shape, x_scale: float, y_scale: float, slant: float = 0) -> Shape:
    """Scale about the origin, then lean to the right by `slant` units for each unit of height."""
    matrix = np.array([[x_scale, 0], [y_scale * slant, y_scale]])
    return shapely.transform(shape, lambda points: points @ matrix)


def move(shape: Shape, x: float, y: float) -> Shape:
    offset = np.array([x, y])
    return shapely.transform(shape, lambda points: points + offset)


def place(shape: Shape, centre: float, bottom: float) -> Shape:
    left, low, right, _ = shape.bounds
    return move(shape, centre - (left + right) / 2, bottom - low)


def join(*shapes: Shape) -> Shape:
    return shapely.union_all(shapes)


def _valid(shape: Shape) -> Shape:
    """Scaling and mitred corners can make an outline touch itself."""
    return shape if shape.is_valid else shapely.make_valid(shape).buffer(0)


def spaced(shape: Shape, bearing: float) -> Outline:
    """A glyph with `bearing` units of room on each side."""
    left, _, right, _ = shape.bounds
    return Outline(move(shape, bearing - left, 0), right - left + 2 * bearing)


def stroke(points: Sequence[Point], start: float, end: float | None = None) -> Shape:
    """A line through `points` whose thickness goes from `start` to `end`."""
    radii = np.linspace(start, start if end is None else end, len(points)) / 2
    dots = shapely.buffer(shapely.points(points), radii, quad_segs=4)
    return join(*shapely.convex_hull(shapely.union(dots[:-1], dots[1:])))


def change_weight(shape: Shape, weight: float) -> Shape:
    stretched = transform(shape, 1, _STEM_CONTRAST)
    changed = stretched.buffer(weight / 2, quad_segs=2)
    if weight < 0:
        reach = (_HAIRLINE - weight) / 2
        stems = stretched.buffer(-reach, quad_segs=2).buffer(reach + 3, join_style="mitre", mitre_limit=3)
        stretched = _valid(stretched)
        hairlines = stretched.difference(_valid(stems)).buffer(3 - weight / 2, quad_segs=1)
        changed = changed.union(hairlines.intersection(stretched))
    return transform(changed, 1, 1 / _STEM_CONTRAST)


def fill(contours: Sequence[np.ndarray]) -> Shape:
    """The area that closed contours cover under the non-zero winding rule, which fonts use."""
    rings = [np.vstack([contour, contour[:1]]) for contour in contours if len(contour) >= 3]
    if not rings:
        return shapely.Polygon()
    lines = shapely.multilinestrings([shapely.linestrings(ring) for ring in rings])
    crossing = not lines.is_simple
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(lines) if crossing else lines]))
    starts = np.vstack([ring[:-1] for ring in rings])
    ends = np.vstack([ring[1:] for ring in rings])
    probes = shapely.get_coordinates(shapely.point_on_surface(cells))
    inked = [
        cell for cell, probe in zip(cells, probes, strict=True) if _winding(starts - probe, ends - probe)
    ]
    return inked[0] if len(inked) == 1 else join(*inked)


def _winding(starts: np.ndarray, ends: np.ndarray) -> int:
    """How often the edges circle the origin."""
    side = starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0]
    upwards = (starts[:, 1] <= 0) & (ends[:, 1] > 0) & (side > 0)
    downwards = (starts[:, 1] > 0) & (ends[:, 1] <= 0) & (side < 0)
    return int(upwards.sum()) - int(downwards.sum())
