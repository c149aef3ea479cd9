"""What each format cannot hold of a page."""

from collections import Counter

from offizin.formats.classes import PAGE_TYPES, class_named
from offizin.formats.coordinates import has_stray_baseline, line_outline, region_boxes
from offizin.formats.tokens import tokens_of
from offizin.page import Box, Kind, Page, Polygon

_OF_PAGE_ALONE = ("orientations", "rows and columns of table cells", "other readings of words")
_BEYOND_REGIONS = ("lines", "words", "baselines", "rows of text", "articles", "metadata entries")
_BEYOND_BOXES = (*_BEYOND_REGIONS, "nesting of regions", "reading orders", "regions without an outline")
_BEYOND_TEXT = ("regions", "words", "baselines", "articles", "metadata entries")
_BEYOND_TOKENS = ("confidences of regions", "words that do not spell their line", "words within a word")
_ASTRAY = "lines whose baseline lies outside their polygon"
_LOST = {
    "page": ("types that PAGE 2019 lacks (kept as the class name)",),
    "json": (),
    "alto": (*_BEYOND_TOKENS, "polygons of words", "confidences of lines with words"),
    "hocr": (*_BEYOND_TOKENS, "bends of baselines"),
    "coco": _BEYOND_BOXES,
    "voc": (*_BEYOND_BOXES, "polygons of regions", "confidences of regions"),
    "yolo": (*_BEYOND_BOXES, "polygons of regions", "confidences of regions", "PAGE types of classes"),
    "lines": (*_BEYOND_TEXT, "lines without text or outline", "rows of text without a line", _ASTRAY),
    "text": (*_BEYOND_TEXT, "outlines of lines"),
}


def count_losses(page: Page, target: str) -> Counter[str]:
    held = _count_contents(page)
    if target == "lines":
        held[_ASTRAY] = sum(has_stray_baseline(line) for line in page.lines() if line.text)
    lost = _LOST[target] if target in ("page", "json") else (*_LOST[target], *_OF_PAGE_ALONE)
    return Counter({what: held[what] for what in lost if held[what]})


def _count_contents(page: Page) -> dict[str, int]:
    regions, lines, words = list(page.all_regions()), list(page.lines()), list(page.words())
    tokens = [(line, tokens_of(line)) for line in lines]
    return {
        "regions": len(regions),
        "lines": len(lines),
        "words": len(words),
        "baselines": sum(bool(line.baseline) for line in lines),
        "rows of text": len(page.text.splitlines()),
        "articles": len({region.article for region in regions if region.article}),
        "metadata entries": len(page.metadata),
        "orientations": bool(page.orientation) + sum(bool(region.orientation) for region in regions),
        "rows and columns of table cells": sum(region.cell is not None for region in regions),
        "other readings of words": sum(len(word.alternatives) for word in words),
        "nesting of regions": sum(len(region.children) for region in regions),
        "reading orders": int(len(regions) > 1),
        "regions without an outline": len(regions) - len(list(region_boxes(page))),
        "polygons of regions": sum(_is_more_than_a_box(region.polygon) for region in regions),
        "polygons of words": sum(_is_more_than_a_box(word.polygon) for word in words),
        "outlines of lines": sum(bool(line.polygon) for line in lines),
        "bends of baselines": sum(len(line.baseline) > 2 for line in lines),
        "confidences of regions": sum(region.confidence is not None for region in regions),
        "confidences of lines with words": sum(line.confidence is not None for line, kept in tokens if kept),
        "words that do not spell their line": sum(len(line.words) for line, kept in tokens if not kept),
        "words within a word": sum(len(line.words) - len(kept) for line, kept in tokens if kept),
        "lines without text or outline": sum(not (line.text and line_outline(line)) for line in lines),
        "rows of text without a line": sum(len(region.unsegmented_text.splitlines()) for region in regions),
        "PAGE types of classes": sum(region.label != class_named(region.label.name) for region in regions),
        "types that PAGE 2019 lacks (kept as the class name)": sum(
            label.page_type not in (None, *PAGE_TYPES.get(label.kind, ())) and label.kind != Kind.CUSTOM
            for label in (region.label for region in regions)
        ),
    }


def _is_more_than_a_box(outline: Polygon) -> bool:
    return len(outline) > 2 and set(outline) != set(Box.around(outline).polygon)
