"""The order signs that state handbooks print beside a name: crosses, crowns, swords and ringed letters.

Each is drawn about the origin, within a radius of about 350 units. A sign that Unicode knows has
that code point, and the others lie in the private use area.
"""

from collections.abc import Callable

import numpy as np
import shapely
from shapely.affinity import rotate

from offizin.fonts.model import Sign
from offizin.fonts.outlines import Draft, Point, Shape, join, move, spaced, stroke, transform

_CENTRE_HEIGHT = 310


def _disc(radius: float, x: float = 0, y: float = 0) -> Shape:
    return shapely.Point(x, y).buffer(radius, quad_segs=10)


def _ring(radius: float, thickness: float) -> Shape:
    return _disc(radius).difference(_disc(radius - thickness))


def _mirrored(right_half: list[Point]) -> Shape:
    return shapely.Polygon([*right_half, *((-x, y) for x, y in reversed(right_half))]).buffer(0)


def _around(arm: Shape, count: int = 4) -> Shape:
    return join(*(rotate(arm, 360 * turn / count, origin=(0, 0)) for turn in range(count)))


def _scaled(shape: Shape, factor: float, y: float = 0) -> Shape:
    return move(transform(shape, factor, factor), 0, y)


def _maltese_cross() -> Shape:
    return _around(_mirrored([(22, 0), (165, 350), (0, 255)]))


def _cross_pattee() -> Shape:
    return _around(_mirrored([(38, 0), (45, 130), (85, 245), (175, 340)]))


def _cross_potent() -> Shape:
    return _around(join(shapely.box(-42, 0, 42, 330), shapely.box(-150, 255, 150, 335)))


def _budded_cross() -> Shape:
    return _around(
        join(shapely.box(-40, 0, 40, 290), _disc(58, 0, 300), _disc(55, -78, 220), _disc(55, 78, 220))
    )


def _open_cross() -> Shape:
    cross = _around(shapely.box(-115, 0, 115, 335))
    return cross.difference(cross.buffer(-50, join_style="mitre"))


def _double_cross() -> Shape:
    return join(
        shapely.box(-42, -360, 42, 370), shapely.box(-140, 170, 140, 245), shapely.box(-225, -5, 225, 75)
    )


def _crown() -> Shape:
    points = _mirrored([(255, -130), (345, 170), (185, 0), (160, 215), (75, 10), (0, 255)])
    pearls = (_disc(45, x, y) for x, y in ((-340, 185), (-162, 230), (0, 275), (162, 230), (340, 185)))
    return join(points, *pearls, shapely.box(-260, -275, 260, -180))


def _arched_crown() -> Shape:
    arches = join(*(move(_ring(185, 60), x, 10) for x in (-150, 150))).difference(
        shapely.box(-400, -400, 400, -130)
    )
    cross = join(shapely.box(-32, -140, 32, 380), shapely.box(-100, 255, 100, 312))
    return join(arches, cross, shapely.box(-255, -270, 255, -120))


def _crossed_swords() -> Shape:
    blade = _mirrored([(28, -400), (28, -220), (40, -220), (36, 350), (0, 460)])
    sword = join(blade, shapely.box(-115, -255, 115, -200), _disc(50, 0, -400))
    return join(rotate(sword, 42, origin=(0, 0)), rotate(sword, -42, origin=(0, 0)))


def _star() -> Shape:
    return _around(_mirrored([(0, 0), (68, 150), (0, 370)]), 8).difference(_disc(70))


def _medal() -> Shape:
    return join(move(join(_ring(235, 55), _disc(105)), 0, -110), _mirrored([(30, 110), (165, 370)]))


def _wreathed_cross() -> Shape:
    leaf = move(rotate(transform(_disc(1), 85, 38), 30), 0, 310)
    return join(_around(leaf, 12), _scaled(_cross_pattee(), 0.58))


def _arc(x: float, y: float, radius: float, start: float, end: float) -> list[Point]:
    angles = np.radians(np.linspace(start, end, 12))
    return [(x + radius * np.cos(angle), y + radius * np.sin(angle)) for angle in angles]


_STEM: list[Point] = [(-95, -180), (-95, 180)]
_LETTER_STROKES: dict[str, list[list[Point]]] = {
    "E": [[(110, -175), (-95, -175), (-95, 175), (110, 175)], [(-95, 5), (60, 5)]],
    "F": [[*_STEM, (120, 180)], [(-95, 5), (60, 5)]],
    "G": [[*_arc(0, 0, 170, 50, 350), (30, -30)]],
    "K": [_STEM, [(115, 175), (-90, -20)], [(-20, 40), (125, -175)]],
    "L": [[(-80, 180), (-80, -170), (120, -170)]],
    "M": [[(-150, -150), (-140, 155), (0, -90), (140, 155), (150, -150)]],
    "R": [[*_STEM, *_arc(20, 88, 92, 90, -90), (-95, -4)], [(10, -4), (120, -175)]],
    "S": [[*_arc(0, 95, 95, 20, 270), *_arc(0, -95, 95, 90, -160)]],
}


def _ringed(letter: str) -> Shape:
    return join(_ring(360, 45), *(stroke(points, 68) for points in _LETTER_STROKES[letter]))


def _ringed_sign(letter: str) -> tuple[Sign, Callable[[], Shape]]:
    return Sign(chr(ord("Ⓐ") + ord(letter) - ord("A")), f"ringed {letter}"), lambda: _ringed(letter)


_DRAWINGS: dict[Sign, Callable[[], Shape]] = {
    Sign("✠", "Maltese cross"): _maltese_cross,
    Sign("☩", "cross potent"): _cross_potent,
    Sign("✤", "budded cross"): _budded_cross,
    Sign("✙", "open cross"): _open_cross,
    Sign("☨", "double cross"): _double_cross,
    Sign("♛", "crown"): _crown,
    Sign("♔", "arched crown"): _arched_crown,
    Sign("⚔", "crossed swords"): _crossed_swords,
    Sign("✷", "star of an order"): _star,
    Sign("\ue000", "cross pattée"): _cross_pattee,
    Sign("\ue001", "cross with crown"): lambda: join(
        _scaled(_cross_pattee(), 0.68, -130), _scaled(_crown(), 0.5, 250)
    ),
    Sign("\ue002", "cross in a wreath"): _wreathed_cross,
    # Not U+E003: the Tesseract binary takes that for its own ligature, and prints "ct".
    Sign("\ue004", "medal"): _medal,
    **dict(map(_ringed_sign, _LETTER_STROKES)),
}

ORDER_SIGNS = tuple(_DRAWINGS)


def draw_order_signs() -> Draft:
    glyphs = {sign.character: spaced(move(draw(), 0, _CENTRE_HEIGHT), 45) for sign, draw in _DRAWINGS.items()}
    return Draft(glyphs, space=280)
