"""Telling a page's text from dirt, ornament, the scanner bed and the facing page."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from offizin.detector.likely import likely_regions
from offizin.page import Box, Kind, Line, Page, Region

__all__ = ["likely_regions", "without_noise"]

_SURE, _DOUBTFUL, _HOPELESS = 0.75, 0.3, 0.1
"""Steps of the recogniser's confidence in a line."""
_SHORT_LINE = 12
_DISPLAY_TYPE = 1.6
"""In the page's usual line heights. The recogniser doubts a masthead even where it reads it well."""
_LIKELY_MASTHEAD = 0.5
_EDGE = 0.006
"""The share of the page's width within which a line counts as cut off."""
_RIM = 0.04
"""The share of the page within which a lone character outside every region is a speck."""


def without_noise(page: Page) -> list[Region]:
    """The regions with only those lines that turned out to be the page's own text."""
    inside = Box(0, 0, page.width, page.height).padded(-_RIM * min(page.width, page.height))
    pictures = [region.box for region in page.regions if region.label.kind in (Kind.IMAGE, Kind.GRAPHIC)]
    left, right = _own_part(page)
    display_size = _DISPLAY_TYPE * np.median([line.box.height for line in page.lines()] or 0)

    def is_own_text(line: Line, is_detected: bool) -> bool:
        if not is_detected:
            if len(line.text) < 2 and not line.box.intersection(inside).area:
                return False
            if any(line.box.intersection(picture).area > line.box.area / 2 for picture in pictures):
                return len(line.text) > 3 and _confidence_of_letters(line) >= _SURE
        is_ornate = line.box.height > display_size and _looks_like_words(line.text)
        return left < line.box.centre[0] < right and (is_ornate or _is_text(line, is_detected))

    regions = _cleaned(page.regions, is_own_text, lambda region: _is_masthead(region, display_size))
    lines = list(replace(page, regions=regions).lines())
    return _cleaned(regions, lambda *_: False) if _are_blots(lines) else regions


def _are_blots(lines: Sequence[Line]) -> bool:
    """The shades of a picture read as doubtful figures and dashes, without one word among them."""
    has_word = any(sum(map(str.isalpha, word)) > 2 for line in lines for word in line.text.split())
    return not has_word and float(np.mean([line.confidence or 0 for line in lines] or 0)) < _SURE


def _is_masthead(region: Region, display_size: float) -> bool:
    """It stays even if none of it can be read, so that a corrector sees where text is missing."""
    return (
        region.label.page_type in ("header", "heading")
        and (region.confidence or 0) > _LIKELY_MASTHEAD
        and region.box.width / 2 > region.box.height > 2 * display_size
    )


def _cleaned(
    regions: Sequence[Region],
    is_own_text: Callable[[Line, bool], bool],
    stays_empty: Callable[[Region], bool] = lambda _: False,
) -> list[Region]:
    kept = []
    for region in regions:
        lines = [line for line in region.lines if is_own_text(line, region.confidence is not None)]
        children = _cleaned(region.children, is_own_text)
        if lines or children or region.label.kind is not Kind.TEXT or stays_empty(region):
            kept.append(replace(region, lines=lines, children=children))
    return kept


def _is_text(line: Line, is_detected: bool) -> bool:
    confidence, characters = line.confidence or 0, sum(character.isalnum() for character in line.text)
    if characters < len(line.text) / 4:  # a broken rule reads as dots and dashes
        return is_detected and confidence >= _SURE
    if characters > _SHORT_LINE:
        return confidence >= _HOPELESS if is_detected else _confidence_of_letters(line) >= _DOUBTFUL
    if is_detected:
        return bool(line.text) and confidence >= _DOUBTFUL
    return confidence >= _SURE and (characters > 1 or line.text.rstrip(".").isdigit())


def _looks_like_words(text: str) -> bool:
    """A row of ornaments reads as capitals, signs, or one letter over and over."""
    small = [character for character in text if character.islower()]
    return len(set(small)) >= max(5, len(small) / 3) and len(small) > len(text) / 2


def _confidence_of_letters(line: Line) -> float:
    """A page's edge reads as sure dashes between doubtful letters, so the dashes get no say."""
    weights = [sum(map(str.isalnum, word.text)) for word in line.words]
    if not any(weights):
        return line.confidence or 0
    return float(np.average([word.confidence or 0 for word in line.words], weights=weights))


def _own_part(page: Page) -> tuple[float, float]:
    """From where to where the page's own text runs. The facing page's lines are short and cut by the edge."""
    boxes = np.array([line.box for line in page.lines()]).reshape(-1, 4)
    left, right = boxes[:, 0], page.width - boxes[:, 2]
    widths = boxes[:, 2] - boxes[:, 0]

    def strip(from_edge: np.ndarray) -> float:
        cut = widths[from_edge < _EDGE * page.width]
        reach = float(np.percentile(cut, 80)) if len(cut) >= 3 else 0
        return reach if reach and reach < 0.5 * np.percentile(widths, 85) else 0

    return strip(left), page.width - strip(right)
