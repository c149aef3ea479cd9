"""A scan as PDF, with its text laid invisibly over the print, in reading order and in plain spelling."""

import io
import math
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.tokens import tokens_of
from offizin.page import Box, Image, Line, Page, Polygon
from offizin.page.spelling import plain_spelling
from offizin.scans.pdf import DEFAULT_DPI
from offizin.scans.pdf_images import pack_pixels
from offizin.scans.pdf_writer import ADVANCE, ASCENT, EM, FONT_NAME, PdfWriter, TextLayer, writing_pdf
from offizin.scans.pose import Pose
from offizin.version import VERSION

_INVISIBLE = 3  # PDF's text rendering mode
_BACKWARDS = -0.5  # the cosine beyond which a baseline was drawn from its end


def write_searchable_pdf(page: Page, image: Image, path: Path, dpi: float | None = None) -> None:
    font = InvisibleFont()
    with writing_pdf(path) as writer:
        writer.add_picture(
            pack_pixels(image), dpi or DEFAULT_DPI, font.layer(page, image.shape[1], image.shape[0])
        )
        font.embed(writer)
        writer.describe("; ".join([f"Offizin {VERSION}", *models_of(page)]))


def models_of(page: Page) -> list[str]:
    return [page.metadata[role] for role in ("detector", "recognizer") if role in page.metadata]


class InvisibleFont:
    """One for all pages of a file. It gains a glyph for each character that it meets."""

    def __init__(self) -> None:
        self._codes = {" ": "0001"}

    def layer(self, page: Page, width: int, height: int) -> TextLayer:
        lines = _placed_lines(page.scaled(width, height))
        operators = (_line_operators(line, degrees, height, self._encode) for line, degrees in lines)
        return TextLayer((width, height), "\n".join(operators), Pose.of(page))

    def embed(self, writer: PdfWriter) -> None:
        writer.set_font(_build_font(list(self._codes)), {c: _advance(c) for c in self._codes})

    def _encode(self, text: str) -> str:
        for character in text:
            if character not in self._codes:
                self._codes[character] = f"{len(self._codes) + 1:04x}"
        return "".join(map(self._codes.__getitem__, text))


def _placed_lines(page: Page) -> Iterator[tuple[Line, float]]:
    """Every line with text, and its orientation. Text without lines is spread evenly over its region."""
    for region in page.all_regions():
        degrees = (
            Pose((page.orientation or 0) if region.orientation is None else region.orientation).turns * 90
        )
        if any(line.text for line in region.lines) and all(map(line_outline, region.lines)):
            yield from ((line, degrees) for line in region.lines if line.text.strip())
        elif rows := [row for row in region.text.split("\n") if row.strip()]:
            box = Box.around(region_outline(region) or ((0, 0), (page.width, page.height)))
            step = box.height / len(rows)
            for index, row in enumerate(rows):
                top = box.top + index * step
                yield Line(Box(box.left, top, box.right, top + step).polygon, row), 0


def _line_operators(line: Line, orientation: float, page_height: int, encode: Callable[[str], str]) -> str:
    """One run of text along the baseline, each word and space stretched to its printed width."""
    angle = -math.radians(orientation)
    if len(line.baseline) > 1:
        (first_x, first_y), *_, (last_x, last_y) = line.baseline
        own = math.atan2(last_y - first_y, last_x - first_x)
        angle = own if math.cos(own - angle) > _BACKWARDS else angle
    cosine, sine = math.cos(angle), math.sin(angle)

    def turned(outline: Polygon) -> Box:
        return Box.around((x * cosine + y * sine, y * cosine - x * sine) for x, y in outline)

    box = turned(line_outline(line))
    size = max(box.height, 1)
    level = turned(line.baseline).centre[1] if len(line.baseline) > 1 else box.top + size * ASCENT / EM
    words = [(word.text, turned(word.polygon)) for word in tokens_of(line)]
    words = words or [(" ".join(line.text.split()), box)]
    position = words[0][1].left
    x, y = position * cosine - level * sine, position * sine + level * cosine
    operators = [
        f"BT {_INVISIBLE} Tr /{FONT_NAME} {size:.2f} Tf",
        f"{cosine:.5f} {-sine:.5f} {sine:.5f} {cosine:.5f} {x:.2f} {page_height - y:.2f} Tm",
    ]
    runs = [run for text, place in words for run in ((" ", place.left), (plain_spelling(text), place.right))][
        1:
    ]
    for text, end in runs:
        width = max(end - position, size / 10)
        stretch = 100 * width / (size * max(sum(map(_advance, text)), ADVANCE) / EM)
        operators.append(f"{stretch:.1f} Tz<{encode(text)}>Tj")
        position += width
    return " ".join([*operators, "ET"])


def _advance(character: str) -> int:
    """Viewers see a space after a combining mark that has a width."""
    return 0 if unicodedata.category(character) == "Mn" else ADVANCE


def _build_font(characters: list[str]) -> bytes:
    """A font with one plain box for each character, so that any character can be found and copied."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, ASCENT - EM))
    for corner in ((0, ASCENT), (ADVANCE, ASCENT), (ADVANCE, ASCENT - EM)):
        pen.lineTo(corner)
    pen.closePath()
    names = {ord(character): f"u{ord(character):05X}" for character in characters}
    order = [".notdef", *names.values()]
    builder = FontBuilder(EM)
    builder.updateHead(created=2**31, modified=2**31)  # any fixed date, so that a page gives the same bytes
    builder.setupGlyphOrder(order)
    builder.setupCharacterMap(names)
    builder.setupGlyf(dict.fromkeys(order, pen.glyph()))
    metrics = {name: (_advance(chr(code)), 0) for code, name in names.items()}
    builder.setupHorizontalMetrics({".notdef": (ADVANCE, 0), **metrics})
    builder.setupHorizontalHeader(ascent=ASCENT, descent=ASCENT - EM)
    builder.setupNameTable({"familyName": "Invisible", "styleName": "Regular", "psName": "Invisible"})
    builder.setupPost()
    buffer = io.BytesIO()
    builder.save(buffer)
    return buffer.getvalue()
