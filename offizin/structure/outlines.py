"""The outline of a region, from its lines."""

import itertools
from collections.abc import Sequence

from offizin.page import Box, Line, Polygon
from offizin.page.geometry import in_rows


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
