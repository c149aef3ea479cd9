"""The first stage's boxes, as torchvision's proposal network chooses them."""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.design import CANDIDATES_PER_LEVEL, LEAST_OBJECTNESS, MOST_PROPOSALS, SAME_PROPOSAL_IOU
from offizin.detector.view import Floats
from offizin.runtime.layers import Layers, sigmoid

_MOST_GROWTH = math.log(1000 / 16)
_LEAST_SIDE = 1e-3


def propose(
    head: Layers,
    levels: Sequence[Floats],
    anchors: Sequence[Sequence[tuple[float, float]]],
    size: tuple[int, int],
) -> tuple[Floats, Floats]:
    """Boxes and their objectness, the best first. `size` is the image's width and height."""
    found = [
        _on_level(head, maps, np.array(own, np.float32), size)
        for maps, own in zip(levels, anchors, strict=True)
    ]
    boxes, scores = map(np.concatenate, zip(*found, strict=True))
    best = np.argsort(-scores, kind="stable")[:MOST_PROPOSALS]
    return boxes[best], scores[best]


def _on_level(head: Layers, maps: Floats, anchors: Floats, size: tuple[int, int]) -> tuple[Floats, Floats]:
    objectness = sigmoid((head / "cls_logits").linear(maps)).ravel()
    likely = np.flatnonzero(objectness >= LEAST_OBJECTNESS)
    likely = likely[np.argsort(-objectness[likely], kind="stable")[:CANDIDATES_PER_LEVEL]]
    rows, columns, shapes = np.unravel_index(likely, (*maps.shape[:2], len(anchors)))
    deltas = (head / "bbox_pred").linear(maps[rows, columns]).reshape(-1, len(anchors), 4)
    shifts, growths = np.hsplit(deltas[np.arange(len(likely)), shapes], 2)
    places = np.column_stack([columns, rows]).astype(np.float32) * (size[0] // maps.shape[1])
    centres = places + shifts * anchors[shapes]
    halves = np.exp(growths.clip(max=_MOST_GROWTH)) * anchors[shapes] / 2
    boxes = clipped(np.hstack([centres - halves, centres + halves]), size)
    is_usable = (boxes[:, 2:] - boxes[:, :2] >= _LEAST_SIDE).all(axis=1)
    boxes, scores = boxes[is_usable], objectness[likely[is_usable]]
    kept = winners(boxes, scores, SAME_PROPOSAL_IOU)
    return boxes[kept], scores[kept]


def clipped(boxes: Floats, size: tuple[int, int]) -> Floats:
    return boxes.clip(0, np.array(size * 2, np.float32))


def winners(boxes: Floats, scores: Floats, most_iou: float) -> NDArray:
    """Non-maximum suppression: the indices of the boxes that no better one overlaps, the best first."""
    rectangles = np.hstack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2]]).tolist()
    return np.array(cv2.dnn.NMSBoxes(rectangles, scores.tolist(), 0, most_iou), int).ravel()
