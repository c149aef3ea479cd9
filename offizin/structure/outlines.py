"""The outline of a region, from its lines."""

import itertools
from collections.abc import Iterable, Sequence

from offizin.page import Box, Line, Polygon


def outline_around(lines: Sequence[Line]) -> Polygon:
    """Steps around the rows, so that indents and short last lines stay outside."""
    steps: list[Box] = []
    for row in in_rows(boxes := [line.box for line in lines]):
        box = Box.hull(boxes[index] for index in row)
        slack = box.height / 2
        if steps and abs(box.left - steps[-1].left) < slack and abs(box.right - steps[-1].right) < slack:
            steps[-1] = Box.hull([steps[-1], box])
        else:
            steps.append(box)
    if len(steps) == 1:
        return steps[0].polygon
    cuts = [steps[0].top]
    for upper, lower in itertools.pairwise(steps):
        if upper.intersection(lower._replace(top=upper.top)).width <= 0 or lower.bottom <= upper.bottom:
            return Box.hull(steps).polygon
        # Where rows overlap, the wider one keeps its ascenders or descenders.
        border = upper.bottom if upper.width > lower.width else lower.top
        cuts.append(max(border, cuts[-1] + 1))
    cuts.append(max(steps[-1].bottom, cuts[-1] + 1))
    right = [(box.right, y) for row, box in enumerate(steps) for y in cuts[row : row + 2]]
    left = [(box.left, y) for row, box in enumerate(steps) for y in cuts[row : row + 2]]
    return (left[0], *right, *left[:0:-1])


def in_rows(boxes: Sequence[Box]) -> list[list[int]]:
    """The places of the boxes, row by row and from the left."""
    rows: list[list[int]] = []
    for index in sorted(range(len(boxes)), key=lambda index: boxes[index].centre[1]):
        if not rows or not _stands_beside(boxes[index], (boxes[other] for other in rows[-1])):
            rows.append([])
        rows[-1].append(index)
    return [sorted(row, key=lambda index: boxes[index].left) for row in rows]


def _stands_beside(box: Box, row: Iterable[Box]) -> bool:
    return all(
        abs(box.centre[1] - other.centre[1]) < max(box.height, other.height) / 2
        and min(box.right, other.right) - max(box.left, other.left) < min(box.height, other.height)
        for other in row
    )
