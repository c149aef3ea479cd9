"""Grouping lines into blocks by their places alone."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from offizin.page import Box


class _Placed(Protocol):
    @property
    def box(self) -> Box: ...


Placed = TypeVar("Placed", bound=_Placed)


def is_under(boxes: Sequence[Box]) -> NDArray[np.bool_]:
    """Whether the row's line follows closely under the column's, with no other between them."""
    left, top, right, bottom = np.array(boxes, np.float32).reshape(-1, 4).T
    height = bottom - top
    graze = np.minimum(height, right - left) / 2
    under = (
        (np.minimum.outer(right, right) - np.maximum.outer(left, left) > np.minimum.outer(graze, graze))
        & (np.subtract.outer(top, bottom) < 0.9 * np.minimum.outer(height, height))
        & (np.subtract.outer(top + bottom, top + bottom) > np.minimum.outer(height, height))
    )
    # In tight setting the next line but one is close enough too.
    for row in np.flatnonzero(under.sum(axis=1) > 1)[::-1]:
        under[row] &= ~under[under[row]].any(axis=0)
    return under


def blocks(lines: Sequence[Placed]) -> list[list[Placed]]:
    """Lines that follow closely under one another, where no other line competes for the place."""
    lines = sorted(lines, key=lambda line: line.box.centre[1])
    under = is_under([line.box for line in lines])
    followers = under.sum(axis=0)
    found: list[list[Placed]] = []
    block_of: dict[int, list[Placed]] = {}
    for index, line in enumerate(lines):
        above = np.flatnonzero(under[index])
        if len(above) == 1 and followers[above[0]] == 1:
            block_of[index] = block_of[int(above[0])]
        else:
            block_of[index] = []
            found.append(block_of[index])
        block_of[index].append(line)
    return found


def spans_columns(lines: Sequence[Placed], letter: float) -> bool:
    """Whether a region with these lines was drawn across columns. `letter` is a small letter's height."""
    boxes = sorted((line.box for line in lines if line.box.width > 8 * letter), key=lambda box: box.centre[1])
    side_by_side = sum(
        abs(a.centre[1] - b.centre[1]) < a.height / 2 and a.intersection(b).width < letter
        for a, b in pairwise(boxes)
    )
    last_start = max((box.left for box in boxes), default=0)
    inner_ends = [box.right + letter / 2 for box in boxes if box.right <= last_start + letter]
    # A few lines that broke at a wide space stand side by side too, but the others run across that space.
    across = min(
        (sum(b.left + letter < end < b.right - letter for b in boxes) for end in inner_ends),
        default=len(boxes),
    )
    return side_by_side > 1 and 2 * across < len(boxes)
