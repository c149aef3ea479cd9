"""Pictures of a page with its labels drawn over it."""

import zlib
from itertools import pairwise

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from offizin.formats.coordinates import numbered_regions, region_outline
from offizin.page import Box, Image, Kind, Page, Region

_Colour = tuple[int, int, int]

_PALETTE: tuple[_Colour, ...] = (
    *((0, 114, 178), (213, 94, 0), (0, 140, 90), (170, 50, 160), (190, 140, 0), (200, 30, 70)),
    *((0, 150, 170), (100, 70, 200), (110, 140, 20), (140, 85, 50), (225, 90, 160), (70, 90, 110)),
)
_ORDER_COLOUR = (220, 0, 0, 130)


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
        _draw_region(canvas, region, colours[region.label.name], stroke)
    numbered = numbered_regions(page)
    read = [region for _, region in numbered if region.label.kind == Kind.TEXT and not region.children]
    for step in pairwise(Box.around(region_outline(region)).centre for region in read):
        canvas.line(step, _ORDER_COLOUR, stroke)
    font = ImageFont.load_default(max(max(size) // 130, 8))
    for number, region in numbered:
        _draw_tag(canvas, f"{number} {region.label.name}", region, colours[region.label.name], font)
    return np.array(picture)


def _class_colours(page: Page) -> dict[str, _Colour]:
    """A class keeps its colour from page to page, unless another class of the page has taken it."""
    colours: dict[str, _Colour] = {}
    for name in sorted({region.label.name for region in page.all_regions()}):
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


def _draw_tag(
    canvas: ImageDraw.ImageDraw,
    text: str,
    region: Region,
    colour: _Colour,
    font: ImageFont.FreeTypeFont | ImageFont.ImageFont,
) -> None:
    """At the top right, where it hides the least text; at the top left of a region that holds others."""
    box = Box.around(region_outline(region))
    left, top, right, bottom = font.getbbox(text)
    x = max(box.left if region.children else box.right - right - 2, 0)
    y = max(box.top - (bottom - top) / 2, 0)
    canvas.rectangle((x, y, x + right + 2, y + bottom - top + 2), (*colour, 215))
    canvas.text((x + 1 - left, y + 1 - top), text, "white", font)
