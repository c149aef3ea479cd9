"""Pictures of a page with its labels drawn over it."""

import zlib
from itertools import pairwise

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from offizin.formats.coordinates import numbered_regions, region_outline
from offizin.page import Box, Image, Kind, Page, Point, Region

_Colour = tuple[int, int, int]
_Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_PALETTE: tuple[_Colour, ...] = (
    *((0, 114, 178), (213, 94, 0), (0, 140, 90), (170, 50, 160), (190, 140, 0), (200, 30, 70)),
    *((0, 150, 170), (100, 70, 200), (110, 140, 20), (140, 85, 50), (225, 90, 160), (70, 90, 110)),
)
_ORDER_COLOUR = (220, 0, 0, 130)
_NOISE_COLOUR = (120, 120, 120, 70)
_ROOMY_SIDE = 1500  # in a smaller picture, the numbers of small regions would crowd out the text


def draw_overlay(image: Image, page: Page, max_side: int = 2000) -> Image:
    """RGB pixels: regions coloured by class and numbered in reading order, with lines and baselines."""
    scale = min(max_side / max(image.shape[:2]), 1)
    size = max(round(image.shape[1] * scale), 1), max(round(image.shape[0] * scale), 1)
    picture = Pillow.fromarray(image).resize(size, Pillow.Resampling.BOX).convert("RGB")
    page = page.scaled(*size)
    canvas = ImageDraw.Draw(picture, "RGBA")
    stroke = max(round(max(size) / 1000), 1)
    colours = _class_colours(page)
    for region in page.all_regions():
        if not region.is_noise:
            _draw_region(canvas, region, colours[region.label.name], stroke)
        elif len(region.polygon) > 1:
            canvas.line([*region.polygon, region.polygon[0]], _NOISE_COLOUR, stroke)
    numbered = numbered_regions(page)
    read = [region for _, region in numbered if region.label.kind == Kind.TEXT and not region.children]
    for step in pairwise(Box.around(region_outline(region)).centre for region in read):
        canvas.line(step, _ORDER_COLOUR, stroke)
    font = ImageFont.load_default(max(max(size) // 150, 8))
    tag_height = _tag_size("0", font)[1]
    for number, region in numbered:
        box = Box.around(region_outline(region))
        if max(size) >= _ROOMY_SIDE or box.height >= 3 * tag_height:
            # Beside the region, where it hides no text; on the right for one that holds others.
            left = box.right if region.children else max(box.left - _tag_size(str(number), font)[0], 0)
            _draw_tag(canvas, (left, box.top), str(number), colours[region.label.name], font)
    _draw_legend(canvas, size, colours, font)
    return np.array(picture)


def _class_colours(page: Page) -> dict[str, _Colour]:
    """A class keeps its colour from page to page, unless another class of the page has taken it."""
    colours: dict[str, _Colour] = {}
    for name in sorted({region.label.name for region in page.all_regions() if not region.is_noise}):
        start = zlib.crc32(name.encode(errors="replace")) % len(_PALETTE)
        choices = _PALETTE[start:] + _PALETTE[:start]
        colours[name] = next((colour for colour in choices if colour not in colours.values()), choices[0])
    return colours


def _draw_region(canvas: ImageDraw.ImageDraw, region: Region, colour: _Colour, stroke: int) -> None:
    if len(region.polygon) > 1:
        canvas.polygon(region.polygon, (*colour, 12 if region.children else 32))
        canvas.line([*region.polygon, region.polygon[0]], (*colour, 255), stroke)
    for line in region.lines:
        if len(line.polygon) > 1:
            canvas.line([*line.polygon, line.polygon[0]], (*colour, 90))
        if len(line.baseline) > 1:
            canvas.line(line.baseline, (*colour, 200))


def _draw_legend(
    canvas: ImageDraw.ImageDraw, size: tuple[int, int], colours: dict[str, _Colour], font: _Font
) -> None:
    """The classes in their colours, along the bottom edge."""
    left, bottom = 0.0, float(size[1])
    for name, colour in colours.items():
        width, height = _tag_size(name, font)
        if left and left + width > size[0]:
            left, bottom = 0, bottom - height
        _draw_tag(canvas, (left, bottom - height), name, colour, font)
        left += width


def _draw_tag(canvas: ImageDraw.ImageDraw, corner: Point, text: str, colour: _Colour, font: _Font) -> None:
    (left, top), (width, height) = corner, _tag_size(text, font)
    canvas.rectangle((left, top, left + width, top + height), (*colour, 225))
    canvas.text((left + 2, top), text, "white", font)


def _tag_size(text: str, font: _Font) -> tuple[float, float]:
    return font.getlength(text) + 4, font.getbbox("g")[3]
