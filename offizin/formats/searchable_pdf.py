"""A scan as PDF, with its text laid invisibly over the print in reading order."""

import io
import math
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.tokens import tokens_of
from offizin.page import Box, Image, Line, Page, Polygon
from offizin.scans import images, pdf
from offizin.version import VERSION

_EM, _ADVANCE, _ASCENT = 1000, 500, 780
_JPEG_QUALITY = 85
_INVISIBLE = 3  # PDF's text rendering mode


def write_searchable_pdf(page: Page, image: Image, path: Path, dpi: float | None = None) -> None:
    height, width = image.shape[:2]
    lines = list(_placed_lines(page.scaled(width, height)))
    characters = sorted({" ", *(character for line in lines for character in " ".join(line.text.split()))})
    glyph_codes = {ord(character): f"{number:04x}" for number, character in enumerate(characters, 1)}
    scale = pdf.POINTS_PER_INCH / (dpi or pdf.DEFAULT_DPI)
    operators = [
        f"q {scale:.6f} 0 0 {scale:.6f} 0 0 cm",
        *(_line_operators(line, height, glyph_codes) for line in lines),
        "Q",
    ]
    is_black_and_white = not ((image > 0) & (image < 255)).any()
    picture = images.encode_image(image, ".png" if is_black_and_white else ".jpg", _JPEG_QUALITY)
    size = width * scale, height * scale
    models = [page.metadata[role] for role in ("detector", "recognizer") if role in page.metadata]
    creator = "; ".join([f"Offizin {VERSION}", *models])
    pdf.write_layered_page(path, size, picture, _build_font(characters), "\n".join(operators), creator)


def _placed_lines(page: Page) -> Iterator[Line]:
    """Every line with text. A region's text without lines is spread evenly over the region."""
    for region in page.all_regions():
        if any(line.text for line in region.lines) and all(map(line_outline, region.lines)):
            yield from (line for line in region.lines if line.text.strip())
        elif rows := [row for row in region.text.split("\n") if row.strip()]:
            box = Box.around(region_outline(region) or ((0, 0), (page.width, page.height)))
            step = box.height / len(rows)
            for index, row in enumerate(rows):
                top = box.top + index * step
                yield Line(Box(box.left, top, box.right, top + step).polygon, row)


def _line_operators(line: Line, page_height: int, glyph_codes: dict[int, str]) -> str:
    """One run of text along the baseline, each word and space stretched to its printed width."""
    angle = 0.0
    if len(line.baseline) > 1 and line.baseline[-1][0] >= line.baseline[0][0]:
        angle = math.atan2(
            line.baseline[-1][1] - line.baseline[0][1], line.baseline[-1][0] - line.baseline[0][0]
        )
    cosine, sine = math.cos(angle), math.sin(angle)

    def turned(outline: Polygon) -> Box:
        return Box.around((x * cosine + y * sine, y * cosine - x * sine) for x, y in outline)

    box = turned(line_outline(line))
    size = max(box.height, 1)
    level = turned(line.baseline).centre[1] if len(line.baseline) > 1 else box.top + size * _ASCENT / _EM
    words = [(word.text, turned(word.polygon)) for word in tokens_of(line)]
    words = words or [(" ".join(line.text.split()), box)]
    position = words[0][1].left
    x, y = position * cosine - level * sine, position * sine + level * cosine
    operators = [
        f"BT {_INVISIBLE} Tr /{pdf.FONT_NAME} {size:.2f} Tf",
        f"{cosine:.5f} {-sine:.5f} {sine:.5f} {cosine:.5f} {x:.2f} {page_height - y:.2f} Tm",
    ]
    runs = [run for text, place in words for run in ((" ", place.left), (text, place.right))][1:]
    for text, end in runs:
        width = max(end - position, size / 10)
        stretch = 100 * width / (size * max(sum(map(_advance, text)), _ADVANCE) / _EM)
        operators.append(f"{stretch:.2f} Tz <{text.translate(glyph_codes)}> Tj")
        position += width
    return " ".join([*operators, "ET"])


def _advance(character: str) -> int:
    """Viewers see a space after a combining mark that has a width."""
    return 0 if unicodedata.category(character) == "Mn" else _ADVANCE


def _build_font(characters: list[str]) -> bytes:
    """A font with one plain box for each character, so that any character can be found and copied."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, _ASCENT - _EM))
    for corner in ((0, _ASCENT), (_ADVANCE, _ASCENT), (_ADVANCE, _ASCENT - _EM)):
        pen.lineTo(corner)
    pen.closePath()
    names = {ord(character): f"u{ord(character):05X}" for character in characters}
    order = [".notdef", *names.values()]
    builder = FontBuilder(_EM)
    builder.updateHead(created=2**31, modified=2**31)  # any fixed date, so that a page gives the same bytes
    builder.setupGlyphOrder(order)
    builder.setupCharacterMap(names)
    builder.setupGlyf(dict.fromkeys(order, pen.glyph()))
    metrics = {name: (_advance(chr(code)), 0) for code, name in names.items()}
    builder.setupHorizontalMetrics({".notdef": (_ADVANCE, 0), **metrics})
    builder.setupHorizontalHeader(ascent=_ASCENT, descent=_ASCENT - _EM)
    builder.setupNameTable({"familyName": "Invisible", "styleName": "Regular", "psName": "Invisible"})
    builder.setupPost()
    buffer = io.BytesIO()
    builder.save(buffer)
    return buffer.getvalue()
