"""Points, polygons and boxes. Coordinates lie on pixel edges: the first pixel is Box(0, 0, 1, 1)."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Point: TypeAlias = tuple[float, float]
Polygon: TypeAlias = tuple[Point, ...]
Image: TypeAlias = NDArray[np.uint8]
"""Rows x columns of grey, dark ink on light paper."""


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> "Box":
        """The smallest box that holds the points; an empty box at the origin if there are none."""
        xs, ys = tuple(zip(*points, strict=True)) or ((0.0,), (0.0,))
        return cls(min(xs), min(ys), max(xs), max(ys))

    @classmethod
    def hull(cls, boxes: Iterable["Box"]) -> "Box":
        return cls.around(corner for box in boxes for corner in (box[:2], box[2:]))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def area(self) -> float:
        return max(self.width, 0) * max(self.height, 0)

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def polygon(self) -> Polygon:
        """The corners, clockwise from the top left."""
        left, top, right, bottom = self
        return (left, top), (right, top), (right, bottom), (left, bottom)

    def padded(self, margin: float) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def intersection(self, other: "Box") -> "Box":
        """The common part, which has no area if the boxes are apart."""
        left, top = max(self.left, other.left), max(self.top, other.top)
        right, bottom = min(self.right, other.right), min(self.bottom, other.bottom)
        return Box(left, top, max(left, right), max(top, bottom))

    def iou(self, other: "Box") -> float:
        common = self.intersection(other).area
        return common / (self.area + other.area - common) if common else 0.0

    def slices(self) -> tuple[slice, slice]:
        """Rows and columns of every pixel the box touches, for `image[box.slices()]`."""
        rows = slice(max(math.floor(self.top), 0), max(math.ceil(self.bottom), 0))
        columns = slice(max(math.floor(self.left), 0), max(math.ceil(self.right), 0))
        return rows, columns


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
