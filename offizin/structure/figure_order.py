"""The place of rules and pictures among a page's ordered text regions."""

from collections.abc import Sequence

import numpy as np

from offizin.page import Box, Kind, Region


def with_figures(
    texts: Sequence[Region], figures: Sequence[Region], text_boxes: Sequence[Box], figure_boxes: Sequence[Box]
) -> list[Region]:
    """Each rule and picture goes where the reading passes it. Upright rules, which it never does, go last."""
    boxes = np.array(text_boxes).reshape(-1, 4)
    placed = [((place, 1, 0.0, 0.0), text) for place, text in enumerate(texts)]
    for figure, box in zip(figures, figure_boxes, strict=True):
        is_upright = figure.label.kind is Kind.SEPARATOR and box.height > box.width
        key = (len(texts), 2, box.left, box.top) if is_upright else (_place(box, boxes), 0, box.top, box.left)
        placed.append((key, figure))
    return [region for _, region in sorted(placed, key=lambda pair: pair[0])]


def _place(figure: Box, texts: np.ndarray) -> int:
    """After the last text over it, and after the other columns that end above it, if text goes on below."""
    left, top, right, bottom = texts.T
    in_column = np.minimum(right, figure.right) - np.maximum(left, figure.left) > 0
    is_above = (top + bottom) / 2 < figure.centre[1]
    over, under = np.flatnonzero(in_column & is_above), np.flatnonzero(in_column & ~is_above)
    if not len(over):
        return int(under[0]) if len(under) else int(np.flatnonzero(is_above).max(initial=-1)) + 1
    place = int(over[-1]) + 1
    return place + int(is_above[place:].argmin()) if len(under) and under[-1] >= place else place
