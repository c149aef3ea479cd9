"""Making the characters that a font lacks from those it has, as a punchcutter would."""

import unicodedata
from collections.abc import Iterable

import numpy as np
import shapely

from offizin.fonts.marks import ABOVE, BELOW, draw_mark
from offizin.fonts.outlines import (
    Draft,
    Outline,
    Point,
    Shape,
    change_weight,
    join,
    move,
    place,
    spaced,
    stroke,
    transform,
)
from offizin.fonts.repertoire import FRACTIONS, SUPERSCRIPTS

_RAISED_LETTERS = {"\u0364": "e", "\u0366": "o"}
# A mark looks most at home when it is lifted from a letter of the same font.
_DONORS = {
    "\u0300": "è",
    "\u0301": "é",
    "\u0302": "ê",
    "\u0303": "ñ",
    "\u0308": "ö",
    "\u030a": "å",
    "\u030c": "š",
}
_BARRED = {"ł": "l", "Ł": "L", "ø": "o", "Ø": "O"}
# The letter, and where a bar crosses its stem, as a share of its height or depth.
_CROSSED = {"đ": ("d", 0.82), "Đ": ("D", 0.5), "ꝑ": ("p", -0.5), "ꝗ": ("q", -0.5), "ꝙ": ("q", -0.5)}
_TURNED = {"¿": "?", "¡": "!"}
# The pen's path, in shares of the width of n and of the x-height.
_PENNED = {
    "ꝛ": [(0.03, 0.78), (0.22, 0.93), (0.44, 0.78), (0.41, 0.58), (0.055, 0.14), (0.36, 0.07), (0.55, 0.2)],
    "⁊": [(0, 0.8), (0.12, 0.93), (0.65, 0.9), (0.42, 0.3), (0.33, -0.15)],
    "ꝯ": [
        (0.3, 0.42),
        (0.08, 0.5),
        (0.03, 0.75),
        (0.3, 0.95),
        (0.62, 0.75),
        (0.65, 0.3),
        (0.45, -0.1),
        (0.12, -0.3),
    ],
}
_JOINED = {"æ": "ae", "œ": "oe", "Æ": "AE", "Œ": "OE"}
_REPEATED = {"„": "‚‚", "“": "‘‘", "”": "’’", "«": "‹‹", "»": "››", "…": "..."}
_VISIBLE_INK = 5500
_DASH_LENGTHS = {"-": 250, "–": 480, "—": 900}


def complete(draft: Draft, characters: Iterable[str]) -> None:
    """Add those of `characters` that the draft lacks and that can be composed."""
    composer = _Composer(draft)
    for character in characters:
        if outline := composer.get(character):
            draft.glyphs[character] = outline


class _MissingPartError(Exception):
    pass


class _Composer:
    """Works on upright shapes: an italic is straightened first, and each result leant again."""

    def __init__(self, draft: Draft) -> None:
        self.glyphs = draft.glyphs
        self.x_height = draft.x_height
        self.cap_height = draft.cap_height
        self.slant, self.stem = _measure_stem(draft)

    def get(self, character: str) -> Outline | None:
        if character in self.glyphs:
            return self.glyphs[character]
        try:
            return self._compose(character).transformed(1, 1, self.slant)
        except _MissingPartError:
            return None

    def _part(self, character: str) -> Outline:
        if character in self.glyphs:
            return self.glyphs[character].transformed(1, 1, -self.slant)
        return self._compose(character)

    def _compose(self, character: str) -> Outline:
        parts = unicodedata.normalize("NFD", character)
        if len(parts) == 2:
            return self._marked(base=parts[0], mark=parts[1])
        if character in _BARRED:
            return self._barred(character)
        if character in _CROSSED:
            return self._crossed(character)
        if character in _TURNED:
            shape = transform(self._part(_TURNED[character]).shape, -1, -1)
            return spaced(move(shape, 0, 1.05 * self.x_height - shape.bounds[3]), 45)
        if character in "ªº":
            letter = self._small(unicodedata.normalize("NFKC", character), 0.65 * self.x_height)
            return spaced(place(letter, 0, self.cap_height - 0.65 * self.x_height), 25)
        if character in _JOINED:
            return _in_a_row([self._part(part) for part in _JOINED[character]], -self.stem)
        if character in _REPEATED:
            return _in_a_row(
                [self._part(part) for part in _REPEATED[character]], 150 if character == "…" else 35
            )
        if character in FRACTIONS:
            return self._fraction(*unicodedata.normalize("NFKC", character).split("⁄"))
        if character in SUPERSCRIPTS:
            figure = self._small(unicodedata.normalize("NFKC", character), 0.55 * self.cap_height)
            return spaced(place(figure, 0, 0.5 * self.cap_height), 25)
        if character == "ſ":
            return self._long_s()
        if character in _PENNED:
            return self._penned(character)
        return self._punctuation(character)

    def _marked(self, base: str, mark: str) -> Outline:
        letter = self._part(base)
        shape = letter.shape
        if base == "i" and mark not in BELOW:
            shape = join(*(part for part in shapely.get_parts(shape) if part.bounds[1] < 0.8 * self.x_height))
        if shape.is_empty:
            raise _MissingPartError
        left, bottom, right, top = shape.bounds
        if mark == "\u030c" and base in "dtlL":  # the Czech and Slovak form beside an ascender
            comma = transform(self._part(",").shape, 0.75, 0.75)
            ascender = _slice(shape, top - 0.6 * self.x_height, top).bounds[2]
            _, low, _, high = comma.bounds
            comma = place(comma, ascender + 45 + _width(comma) / 2, 1.05 * self.cap_height - (high - low))
            return Outline(join(shape, comma), max(letter.advance, comma.bounds[2] - 20))
        if mark in BELOW:
            foot = _slice(shape, bottom, bottom + 0.15 * self.x_height).bounds
            centre = foot[2] - 50 if mark == "\u0328" else (foot[0] + foot[2]) / 2
            return Outline(join(shape, move(draw_mark(mark, self.stem), centre, bottom)), letter.advance)
        accent = self._mark_above(mark)
        if base.isupper():
            accent = transform(accent, 0.95, 0.8)
        return Outline(join(shape, place(accent, (left + right) / 2, top + 45)), letter.advance)

    def _mark_above(self, mark: str) -> Shape:
        if mark in _RAISED_LETTERS:
            return self._small(_RAISED_LETTERS[mark], 0.48 * self.x_height)
        if _DONORS.get(mark) in self.glyphs:
            parts = shapely.get_parts(self._part(_DONORS[mark]).shape)
            if lifted := [part for part in parts if part.bounds[1] > 0.9 * self.x_height]:
                return join(*lifted)
        if mark not in ABOVE:
            raise _MissingPartError
        return draw_mark(mark, self.stem)

    def _small(self, character: str, height: float) -> Shape:
        """A reduced glyph, given back some of the weight that reducing takes."""
        shape = self._part(character).shape
        scale = min(height / (shape.bounds[3] - shape.bounds[1]), 0.75)
        return change_weight(transform(shape, 1.1 * scale, scale), 8)

    def _fraction(self, numerator: str, denominator: str) -> Outline:
        height = self.cap_height
        upper, lower = (self._small(figure, 0.54 * height) for figure in (numerator, denominator))
        bar = stroke([(-0.25 * height, -10), (0.25 * height, height)], 32)
        upper = place(upper, -0.09 * height - _width(upper) / 2, 0.46 * height)
        lower = place(lower, 0.09 * height + _width(lower) / 2, 0)
        return spaced(join(upper, bar, lower), 35)

    def _barred(self, character: str) -> Outline:
        letter = self._part(_BARRED[character])
        left, bottom, right, top = letter.shape.bounds
        if character in "øØ":
            ends = [(left + 10, bottom - 30), (right - 10, top + 30)]
        else:
            height, reach = 0.55 * top, self.stem / 2 + 85
            centre = _slice(letter.shape, height - 5, height + 5).bounds[0] + self.stem / 2
            ends = [(centre - reach, height - 65), (centre + reach, height + 65)]
        return _with_bar(letter, stroke(ends, 38))

    def _crossed(self, character: str) -> Outline:
        base, share = _CROSSED[character]
        letter = self._part(base)
        _, bottom, _, top = letter.shape.bounds
        height = share * (top if share > 0 else -bottom)
        strokes = shapely.get_parts(_slice(letter.shape, height - 5, height + 5))
        centre = min(part.centroid.x for part in strokes)
        reach, rise = self.stem / 2 + 100, 100 if character == "ꝙ" else 0
        return _with_bar(
            letter, stroke([(centre - reach, height - rise), (centre + reach, height + rise)], 42)
        )

    def _long_s(self) -> Outline:
        """An f without its crossbar, but for a nub on the left of an upright one."""
        letter = self._part("f")
        left, _, edge, _ = _slice(letter.shape, 0.45 * self.x_height, 0.6 * self.x_height).bounds
        low, high = 0.6 * self.x_height, 1.1 * self.x_height
        nub = 0 if self.slant else 35
        crossbar = join(shapely.box(edge, low, 2000, high), shapely.box(-2000, low, left - nub, high))
        cut = letter.shape.difference(crossbar)
        shape = max(shapely.get_parts(cut), key=lambda part: part.area)
        if shape.area > 0.99 * letter.shape.area:
            raise _MissingPartError
        return Outline(shape, min(letter.advance, edge + 90))

    def _penned(self, character: str) -> Outline:
        width = _width(self._part("n").shape)
        points = [(x * width, y * self.x_height) for x, y in _PENNED[character]]
        return spaced(_broad_nib(points, min(self.stem, 110)), 25)

    def _punctuation(self, character: str) -> Outline:
        # Each is measured against the comma, so a font without punctuation gets none.
        comma = self._part(",") if "," in self.glyphs else None
        if comma is None:
            raise _MissingPartError
        middle, thickness = self.x_height / 2, min(max(0.62 * self.stem, 42), 80)
        if character == "‚":
            return comma
        if character in "‘’":
            shape = comma.shape if character == "’" else transform(comma.shape, -1, -1)
            return spaced(move(shape, 0, self.cap_height - shape.bounds[3]), 40)
        if character == "⸗":
            bar = _broad_nib([(0, -55), (165, 55)], 1.1 * thickness, angle=115)
            return spaced(join(move(bar, 0, middle - 85), move(bar, 12, middle + 90)), 35)
        if character in _DASH_LENGTHS:
            half = thickness / 2 if character == "-" else thickness / 3
            return spaced(shapely.box(0, middle - half, _DASH_LENGTHS[character], middle + half), 35)
        if character in "‹›":
            tip = -110 if character == "‹" else 110
            return spaced(stroke([(0, middle - 140), (tip, middle), (0, middle + 140)], 0.8 * thickness), 35)
        if character == "·":
            return spaced(place(self._part(".").shape, 0, middle - 30), 70)
        raise _MissingPartError


def _measure_stem(draft: Draft) -> tuple[float, float]:
    """The slant and the thickness of the stem of l."""
    try:
        shape = draft.glyphs["l"].shape
        low, high = (
            _slice(shape, share * draft.x_height, share * draft.x_height + 1) for share in (0.45, 0.95)
        )
    except (KeyError, _MissingPartError):
        return 0, 80
    slant = (high.centroid.x - low.centroid.x) / (0.5 * draft.x_height)
    return slant if slant > 0.08 else 0, _width(low)


def _slice(shape: Shape, bottom: float, top: float) -> Shape:
    band = shape.intersection(shapely.box(-5000, bottom, 5000, top))
    if band.is_empty:
        raise _MissingPartError
    return band


def _width(shape: Shape) -> float:
    return shape.bounds[2] - shape.bounds[0]


def _with_bar(letter: Outline, bar: Shape) -> Outline:
    shape = join(letter.shape, bar)
    if shape.area - letter.shape.area < _VISIBLE_INK:  # the bar is lost in a blackletter's strokes
        raise _MissingPartError
    return Outline(shape, letter.advance)


def _in_a_row(parts: list[Outline], gap: float) -> Outline:
    shape = parts[0].shape
    for part in parts[1:]:
        shape = join(shape, move(part.shape, shape.bounds[2] + gap - part.shape.bounds[0], 0))
    return spaced(shape, 35)


def _broad_nib(points: list[Point], breadth: float, angle: float = 45) -> Shape:
    """The trace of a flat pen, thick across its edge and thin along it."""
    edge = breadth / 2 * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    path = np.array(points)
    corners = np.stack([path[:-1] - edge, path[:-1] + edge, path[1:] - edge, path[1:] + edge], axis=1)
    return join(*shapely.buffer(shapely.convex_hull(shapely.multipoints(corners)), 10, quad_segs=2))
