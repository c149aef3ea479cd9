"""Reading the outlines of a TrueType or OpenType file."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from fontTools.agl import toUnicode
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont

from offizin.errors import InputError
from offizin.fonts.coverage import find_impostors
from offizin.fonts.features import feature_ligatures, substituted
from offizin.fonts.kerning import read_kerning
from offizin.fonts.model import UNITS_PER_EM
from offizin.fonts.outlines import Draft, Outline, Point, fill
from offizin.fonts.recipes import Recipe, Style
from offizin.fonts.repertoire import LIGATURES, is_printable

# From the top of h to the foot of p. Metal type filled its body alike, whatever the design.
# A face with small lower-case letters is set a little larger, so that faces look alike in size.
_BODY_HEIGHTS = {0.42: 970, 0.55: 890}  # by the share that the x-height takes
_LIGATURE_CODES = {"ff": "ﬀ", "fi": "ﬁ", "fl": "ﬂ", "ffi": "ﬃ", "ffl": "ﬄ", "ſt": "ﬅ"}
_TOLERANCE = 0.8

# fontTools warns about harmless flaws, such as odd dates, that nobody but the font's maker can mend.
logging.getLogger("fontTools").addHandler(logging.NullHandler())


class _PolygonPen(BasePen):
    """Collects contours, with each curve replaced by a few straight pieces."""

    _CUBIC = [((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3) for t in np.arange(1, 9) / 8]  # noqa: RUF012
    _QUADRATIC = [((1 - t) ** 2, 2 * t * (1 - t), t * t) for t in np.arange(1, 5) / 4]  # noqa: RUF012

    def __init__(self, glyph_set: Any) -> None:
        super().__init__(glyph_set)
        self.contours: list[list[Point]] = []

    def _moveTo(self, point: Point) -> None:
        self.contours.append([point])

    def _lineTo(self, point: Point) -> None:
        self.contours[-1].append(point)

    def _curveToOne(self, *points: Point) -> None:
        self.contours[-1] += np.dot(self._CUBIC, (self._getCurrentPoint(), *points)).tolist()

    def _qCurveToOne(self, *points: Point) -> None:
        self.contours[-1] += np.dot(self._QUADRATIC, (self._getCurrentPoint(), *points)).tolist()


def read_identity(path: Path) -> tuple[str, Style]:
    """The family's name, and which of its styles the file holds."""
    with _opened(path) as font:
        family = font["name"].getDebugName(1) or "" if "name" in font else ""
        described = (font["name"].getDebugName(2) or "").lower() if "name" in font else ""
        bold = bool(font["head"].macStyle & 1) or "bold" in described
        italic = bool(font["head"].macStyle & 2) or "italic" in described or "oblique" in described
    if bold:
        return family, "bold-italic" if italic else "bold"
    return family, "italic" if italic else "regular"


def read_draft(path: Path, recipe: Recipe, wanted: Callable[[str], bool]) -> tuple[Draft, dict[str, str]]:
    """The wanted characters that the file draws as themselves, and why others were left out."""
    with _opened(path) as font:
        return _read(font, recipe, wanted)


@contextmanager
def _opened(path: Path) -> Iterator[TTFont]:
    content = BytesIO(path.read_bytes())
    try:
        yield TTFont(content, lazy=True, fontNumber=0)
    except ImportError as error:
        raise InputError(
            f"{path}: is packed as WOFF2. Run 'pip install brotli', or give a .ttf file."
        ) from error
    except Exception as error:  # fontTools meets damaged tables with errors of every kind
        raise InputError(f"{path}: is damaged or not a font. Give a TrueType or OpenType file.") from error


def _read(font: TTFont, recipe: Recipe, wanted: Callable[[str], bool]) -> tuple[Draft, dict[str, str]]:
    encoded = {chr(code): name for code, name in (font.getBestCmap() or {}).items()}
    glyph_set = font.getGlyphSet()
    names = {c: name for c, name in encoded.items() if is_printable(c) and wanted(c)}
    is_typewriter = "typewriter" in recipe.tags
    if "f" in names and not is_typewriter and "small-caps" not in recipe.tags:
        names |= _ligature_names(font, encoded, recipe.features)
    plain_names, names = names, substituted(font, recipe.features, names)
    if "smcp" in recipe.features:  # what has no small capital is composed from those that have
        names = {
            text: name for text, name in names.items() if name != plain_names[text] or not text.islower()
        }
    names = {text: name for text, name in names.items() if text not in recipe.drop and name in glyph_set}
    moved = {text: encoded.get(source, source) for text, source in recipe.glyphs.items()}
    moved = {text: name for text, name in moved.items() if name in glyph_set}
    # A glyph that the recipe moves is not the character whose place it had.
    names = {
        text: name for text, name in names.items() if text not in recipe.glyphs and name not in moved.values()
    }

    scale = _scale(font, glyph_set, encoded)
    outlines = {text: _outline(glyph_set, name, scale) for text, name in (names | moved).items()}
    placeholder = _outline(glyph_set, font.getGlyphName(0), scale)
    in_place = {text: outline for text, outline in outlines.items() if text not in moved}
    refused = find_impostors(in_place, {text: plain_names[text] for text in names}, placeholder, recipe.tags)
    refused |= {text: "blank" for text in moved if outlines[text].shape.is_empty}
    outlines = {text: outline for text, outline in outlines.items() if text not in refused}

    glyphs = {text: outline for text, outline in outlines.items() if text not in LIGATURES}
    ligatures = {text: outlines[text] for text in LIGATURES if text in outlines}
    kerning = read_kerning(font, {text: name for text, name in (names | moved).items() if text in glyphs})
    space = glyph_set[encoded[" "]].width * scale if " " in encoded else 0
    space = glyphs["n"].advance if is_typewriter and "n" in glyphs else min(max(space, 230), 340)
    draft = Draft(glyphs, space, ligatures, {p: v * scale for p, v in kerning.items()})
    return draft, refused


def _ligature_names(font: TTFont, encoded: dict[str, str], features: Sequence[str]) -> dict[str, str]:
    names = {text: encoded[code] for text, code in _LIGATURE_CODES.items() if code in encoded}
    for name in font.getGlyphOrder():
        if "_" in name and "." not in name and (text := toUnicode(name)) in LIGATURES:
            names.setdefault(text, name)
    names.pop("ct", None)  # many fonts have one, but only old print used it
    formed = feature_ligatures(font, features)
    for text in LIGATURES:
        if name := formed.get(tuple(encoded.get(letter, "") for letter in text)):
            names.setdefault(text, name)
    return names


def _scale(font: TTFont, glyph_set: Any, encoded: dict[str, str]) -> float:
    """The factor that brings the font to our units and to the common apparent size."""
    nominal = UNITS_PER_EM / font["head"].unitsPerEm
    if not all(letter in encoded for letter in "lpn"):
        return nominal
    tall, deep, short = (_outline(glyph_set, encoded[letter], nominal).shape for letter in "lpn")
    if tall.is_empty or deep.is_empty or short.is_empty or deep.bounds[1] > -0.1 * tall.bounds[3]:
        return nominal
    body = tall.bounds[3] - deep.bounds[1]
    wanted = np.interp(short.bounds[3] / body, list(_BODY_HEIGHTS), list(_BODY_HEIGHTS.values()))
    return nominal * float(wanted) / body


def _outline(glyph_set: Any, name: str, scale: float) -> Outline:
    pen = _PolygonPen(glyph_set)
    glyph = glyph_set[name]
    glyph.draw(pen)
    shape = fill([np.array(contour) * scale for contour in pen.contours])
    return Outline(shape.simplify(_TOLERANCE), glyph.width * scale)
