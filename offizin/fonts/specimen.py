"""Proof sheets, to check by eye that every glyph is what its label says."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from io import BytesIO
from pathlib import Path

import numpy as np
import regex
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

from offizin.errors import InputError
from offizin.files import atomic_path
from offizin.fonts.catalogue import fallback_faces, find_face, list_faces, list_signs
from offizin.fonts.loading import load_font
from offizin.fonts.model import Face, Font, Glyph
from offizin.fonts.repertoire import code_points, describe

_SAMPLES = {
    "blackletter": "Kaiſerlich⸗koͤnigliche Zeitung, ꝛc. Dvořák, Győr, Plzeň, Umeå, Łódź, 1848½",
    "antiqua": "Kaiserlich-königliche Zeitung, &c. Dvořák, Győr, Plzeň, Umeå, Łódź, 1848½",
}
_FORMATS = {".png": "PNG", ".pdf": "PDF", ".jpg": "JPEG", ".jpeg": "JPEG"}
_WIDTH, _MARGIN, _CELL = 1760, 40, 84
_TYPE_SIZE, _LINE_HEIGHT = 48, 66
_TALLEST_SHEET = 60_000  # pixels; JPEG, which PDF pages use too, ends at 65,500
# Pillow draws by character, so glyphs are reached through a copy of the font encoded by index.
_FIRST_CODE = 0x21


def write_specimen(
    out: Path,
    faces: Sequence[str] = (),
    text: str | None = None,
    style: str = "regular",
    variant: str = "normal",
) -> None:
    """Show every glyph of the named faces with its code point, or one line of each face if none is named."""
    out = Path(out)
    check_specimen_name(out)
    sheet = _Sheet()
    for face in [find_face(name) for name in faces] or list_faces():
        font = load_font(face.name, style, variant)
        sheet.caption(f"{font.name} ({', '.join((face.script, *face.tags))})")
        sheet.line(_set_text(face, text, style, variant))
        if faces:
            sheet.table(font)
    _save(sheet, out)


def write_comparison(out: Path, face: str, lines: Sequence[tuple[np.ndarray, str]]) -> None:
    """Each scanned line above its text in the face, and then all of the face's glyphs."""
    sheet, font = _Sheet(), load_font(face)
    sheet.caption(f"Scanned lines, each above the same text in {face}")
    for scan, text in lines:
        glyphs = _set_text(find_face(face), text, "regular", "normal")
        width = (
            sum(glyph.advance if glyph else own.space for own, glyph in glyphs)
            * _TYPE_SIZE
            / font.units_per_em
        )
        sheet.picture(Image.fromarray(scan), min(round(width), _WIDTH - 2 * _MARGIN))
        sheet.line(glyphs)
    sheet.table(font)
    _save(sheet, out)


def check_specimen_name(out: Path) -> None:
    if out.suffix.lower() not in _FORMATS:
        raise InputError(
            f"{out}: a specimen is a PNG, JPEG or PDF file. End the name with .png, .jpg or .pdf."
        )


def _save(sheet: "_Sheet", out: Path) -> None:
    with atomic_path(out) as partial:
        sheet.image().save(partial, _FORMATS[out.suffix.lower()], resolution=200, quality=92)


def _set_text(face: Face, text: str | None, style: str, variant: str) -> list[tuple[Font, Glyph | None]]:
    """Each cluster's font and glyph; a space has no glyph."""
    own = load_font(face.name, style, variant)
    if text is None:
        text = _SAMPLES.get(face.script) or " ".join(list(own.glyphs)[:24])
    result: list[tuple[Font, Glyph | None]] = []
    for cluster in regex.findall(r"\X", unicodedata.normalize("NFC", text)):
        fonts = (load_font(name, style, variant) for name in (face.name, *fallback_faces(face.name)))
        font = own if cluster.isspace() else next((font for font in fonts if cluster in font.glyphs), None)
        if font is None:
            raise InputError(f"No face can print {describe([cluster])}. Add one with 'offizin fonts add'.")
        result.append((font, font.glyphs.get(cluster)))
    return result


class _Sheet:
    """Grows downwards, a strip at a time."""

    def __init__(self) -> None:
        self.strips: list[Image.Image] = []
        self.small = ImageFont.load_default(12)

    def caption(self, text: str) -> None:
        self._strip(44).text((_MARGIN, 20), text, font=ImageFont.load_default(18), fill=90)

    def line(self, glyphs: list[tuple[Font, Glyph | None]]) -> None:
        draw, x = self._strip(_LINE_HEIGHT), float(_MARGIN)
        for font, glyph in glyphs:
            advance = (glyph.advance if glyph else font.space) * _TYPE_SIZE / font.units_per_em
            if x + advance > _WIDTH - _MARGIN:
                draw, x = self._strip(_LINE_HEIGHT), _MARGIN
            if glyph:
                _draw_glyph(draw, font, glyph, x, _TYPE_SIZE)
            x += advance

    def picture(self, picture: Image.Image, width: int) -> None:
        picture = picture.resize((width, max(round(picture.height * width / picture.width), 1)))
        self._strip(picture.height + 12)
        self.strips[-1].paste(picture, (_MARGIN, 12))

    def table(self, font: Font) -> None:
        names = dict(list_signs())
        entries = [*font.glyphs.items(), *font.ligatures.items()]
        cell = 2 * _CELL if all(text in names for text, _ in entries) else _CELL
        per_row = (_WIDTH - 2 * _MARGIN) // cell
        for start in range(0, len(entries), per_row):
            draw = self._strip(_CELL + 22)
            for column, (text, glyph) in enumerate(entries[start : start + per_row]):
                centre = _MARGIN + (column + 0.5) * cell
                _draw_glyph(
                    draw, font, glyph, centre - glyph.advance * _TYPE_SIZE / font.units_per_em / 2, 58
                )
                codes = code_points(text).replace("U+", "") if len(text) > 1 else code_points(text)
                # The captions' own font has little beyond ASCII.
                plain = unicodedata.normalize("NFKD", names.get(text, text if text.isascii() else ""))
                for y, label in ((76, codes), (90, plain.encode("ascii", "ignore").decode()[: cell // 6])):
                    draw.text((centre, y), label, font=self.small, fill=90, anchor="ma")

    def image(self) -> Image.Image:
        sheet = Image.new("L", (_WIDTH, sum(strip.height for strip in self.strips) + _MARGIN), 255)
        top = 0
        for strip in self.strips:
            sheet.paste(strip, (0, top))
            top += strip.height
        return sheet

    def _strip(self, height: int) -> ImageDraw.ImageDraw:
        if sum(strip.height for strip in self.strips) > _TALLEST_SHEET:
            raise InputError(
                "The specimen is too long for one sheet. Name fewer faces, or none, with --text."
            )
        self.strips.append(Image.new("L", (_WIDTH, height), 255))
        return ImageDraw.Draw(self.strips[-1])


def _draw_glyph(draw: ImageDraw.ImageDraw, font: Font, glyph: Glyph, x: float, baseline: float) -> None:
    draw.text((x, baseline), chr(_FIRST_CODE + glyph.index), font=_encoded_by_index(font.path), anchor="ls")


@lru_cache(maxsize=8)
def _encoded_by_index(path: Path) -> ImageFont.FreeTypeFont:
    stream = BytesIO()
    with TTFont(path) as font:
        encoding = {_FIRST_CODE + index: name for index, name in enumerate(font.getGlyphOrder())}
        for table in font["cmap"].tables:
            table.cmap = encoding
        font.save(stream)
    stream.seek(0)
    return ImageFont.truetype(stream, _TYPE_SIZE, layout_engine=ImageFont.Layout.BASIC)
