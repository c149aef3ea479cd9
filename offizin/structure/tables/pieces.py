"""Cutting lines wherever a cell might end: at wide spaces, and at leaders."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from offizin.page import Box, Line, Word

WIDE_SPACE = 0.55
"""In line heights."""
_DOTS = ".·…,"


class Piece(NamedTuple):
    line: Line
    origin: int
    """The place of the whole line."""
    words: range


def pieces_of(lines: Sequence[Line], wide_space: float = WIDE_SPACE) -> list[Piece]:
    """Leaders belong to no piece. A line whose words are not placed stays whole."""
    return [
        Piece(part_of(line, words), origin, words)
        for origin, line in enumerate(lines)
        for words in _runs(line, wide_space)
    ]


def is_turned(line: Line) -> bool:
    if len(line.baseline) < 2:
        return False
    (left, start), (right, end) = line.baseline[0], line.baseline[-1]
    return abs(end - start) > abs(right - left)


def part_of(line: Line, words: range) -> Line:
    if len(words) == len(line.words):
        return line
    kept = line.words[words.start : words.stop]
    box = line.box._replace(left=kept[0].box.left, right=kept[-1].box.right)
    inside = shapely.clip_by_rect(shapely.polygons(line.polygon), *box)
    outline = tuple(inside.exterior.coords[:-1]) if inside.geom_type == "Polygon" and inside else box.polygon
    ends = (box.left, box.right)
    heights = np.interp(ends, *np.transpose(line.baseline)).tolist() if line.baseline else []
    return replace(
        line,
        polygon=outline,
        baseline=tuple(zip(ends, heights, strict=False)),
        words=kept,
        text=" ".join(word.text for word in kept),
        id=None,
    )


def _runs(line: Line, wide_space: float) -> list[range]:
    words = line.words
    if len(words) < 2 or len(line.polygon) < 3 or is_turned(line) or not all(word.polygon for word in words):
        return [range(len(words))]
    boxes = [word.box for word in words]
    if any(after.left < before.left or before.width <= 0 for before, after in pairwise([*boxes, boxes[-1]])):
        return [range(len(words))]
    widest, runs = wide_space * _height(line, boxes), list[range]()
    for place in _without_leaders(words):
        if runs and runs[-1].stop == place and boxes[place].left - boxes[place - 1].right < widest:
            runs[-1] = range(runs[-1].start, place + 1)
        else:
            runs.append(range(place, place + 1))
    return runs


def _height(line: Line, words: Sequence[Box]) -> float:
    """The box of a long line that slopes is much higher than its type."""
    return min(line.box.height, 1.3 * max(box.height for box in words))


def _without_leaders(words: Sequence[Word]) -> list[int]:
    places: list[int] = []
    for is_dots, group in groupby(range(len(words)), lambda place: not words[place].text.strip(_DOTS)):
        run = list(group)
        if not is_dots or sum(len(words[place].text) for place in run) < 2:
            places += run
    return places
