"""Accents for fonts that have none to lend."""

import shapely

from offizin.fonts.outlines import Point, Shape, join, stroke

# Each stroke is its points, and its thickness at both ends as a share of a stem's.
_Strokes = list[tuple[list[Point], float, float]]

_RING: list[Point] = list(shapely.Point(0, 0).buffer(68, quad_segs=4).exterior.coords)

ABOVE: dict[str, _Strokes] = {
    "\u0300": [([(50, 0), (-50, 120)], 0.4, 1)],
    "\u0301": [([(-50, 0), (50, 120)], 0.4, 1)],
    "\u0302": [([(-100, 0), (0, 100)], 0.4, 0.8), ([(100, 0), (0, 100)], 0.4, 0.8)],
    "\u0303": [([(-125, 0), (-90, 45), (-45, 50), (45, 10), (90, 15), (125, 60)], 0.6, 0.6)],
    "\u0304": [([(-125, 0), (125, 0)], 0.6, 0.6)],
    "\u0306": [([(-105, 90), (-80, 30), (-30, 0), (30, 0), (80, 30), (105, 90)], 0.6, 0.6)],
    "\u0307": [([(0, 0), (0, 1)], 1.4, 1.4)],
    "\u0308": [([(-80, 0), (-80, 1)], 1.25, 1.25), ([(80, 0), (80, 1)], 1.25, 1.25)],
    "\u030a": [(_RING, 0.5, 0.5)],
    "\u030b": [([(-95, 0), (-25, 160)], 0.35, 0.85), ([(45, 0), (115, 160)], 0.35, 0.85)],
    "\u030c": [([(-100, 100), (0, 0)], 0.4, 0.8), ([(100, 100), (0, 0)], 0.4, 0.8)],
}
# These hang from the origin, which is put at the foot of the letter.
BELOW: dict[str, _Strokes] = {
    "\u0326": [([(0, -85), (15, -125), (-30, -190)], 1.1, 0.3)],
    "\u0327": [([(5, 10), (-15, -60), (45, -85), (55, -135), (10, -170), (-55, -165)], 0.5, 0.6)],
    "\u0328": [([(10, 25), (-50, -55), (-60, -120), (-15, -160), (55, -135)], 0.5, 0.7)],
}


def draw_mark(mark: str, stem: float) -> Shape:
    stem = min(max(stem, 65), 95)
    return join(*(stroke(points, start * stem, end * stem) for points, start, end in (ABOVE | BELOW)[mark]))
