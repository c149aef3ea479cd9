"""Between masks and polygons."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.view import Floats

BACKGROUND = -1
_TOLERANCE = 1.5


def paint_owners(outlines: Sequence[Floats], height: int, width: int) -> NDArray[np.int32]:
    """For each cell, the index of the smallest outline around it.

    A rim of one cell is left to what lies beneath, or neighbours of one class would become one region.
    """
    owners = np.full((height, width), BACKGROUND, np.int32)
    for index in sorted(range(len(outlines)), key=lambda index: -cv2.contourArea(outlines[index])):
        left, top = (outlines[index].min(axis=0) - 2).clip(0).astype(int)
        right, bottom = (outlines[index].max(axis=0) + 3).clip(0).astype(int)
        place = owners[top:bottom, left:right]
        if place.size:
            mask = np.zeros(place.shape, np.uint8)
            points = np.rint((outlines[index] - (left, top) - 0.5) * 8).astype(np.int32)
            cv2.fillPoly(mask, [points], (1,), shift=3)
            inner = cv2.erode(mask, np.ones((3, 3), np.uint8))
            place[(inner if inner.any() else mask) > 0] = index
    return owners


def components(mask: NDArray, least_cells: int = 1) -> Iterator[tuple[NDArray, NDArray]]:
    """The rows and columns of each connected part, in the order of the rows."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8), connectivity=4)
    for label, (left, top, width, height, cells) in enumerate(stats.tolist()):
        if label and cells >= least_cells:
            rows, columns = np.nonzero(labels[top : top + height, left : left + width] == label)
            yield rows + top, columns + left


def outline_of(rows: NDArray, columns: NDArray, rim: int = 0) -> Floats:
    """A simplified polygon around these cells and a rim of further ones."""
    left, top = columns.min() - rim, rows.min() - rim
    mask = np.zeros((rows.max() - top + rim + 1, columns.max() - left + rim + 1), np.uint8)
    mask[rows - top, columns - left] = 1
    grown = cv2.dilate(mask, np.ones((2 * rim + 1,) * 2, np.uint8))
    return largest_outline(grown) + np.array([left, top], np.float32)


def largest_outline(mask: NDArray) -> Floats:
    # Contours run through cell centres. One more row and column puts them on the cells' edges.
    grown = cv2.dilate(np.pad(mask.astype(np.uint8), (0, 1)), np.ones((2, 2), np.uint8))
    contour = max(cv2.findContours(grown, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=cv2.contourArea)
    simple = cv2.approxPolyDP(contour, _TOLERANCE, True)
    return (simple if len(simple) > 3 else contour)[:, 0].astype(np.float32)


def outlines_in_boxes(masks: NDArray, boxes: Floats) -> list[Floats]:
    """Each square mask is stretched over its box. An empty one stands for the whole box."""
    return [
        largest_outline(mask if mask.any() else ~mask) / len(mask) * (box[2:] - box[:2]) + box[:2]
        for mask, box in zip(masks, boxes, strict=True)
    ]
