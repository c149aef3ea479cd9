"""The numbers that a network in PyTorch (`networks/`) shares with its form for reading (`cpu/`).

Stored models rely on them.
"""

from collections.abc import Sequence

import numpy as np

from offizin.detector.view import Floats
from offizin.page import Image

MOST_DETECTIONS = 1000
LEAST_SCORE = 0.1

PAGE_NORM_EPSILON = 1e-3
TAIL_DILATIONS, TAIL_GROUPS = (1, 2, 4, 8), 8

CANDIDATES_PER_LEVEL, MOST_PROPOSALS = 5 * MOST_DETECTIONS, 2 * MOST_DETECTIONS
LEAST_OBJECTNESS = 0.08
SAME_PROPOSAL_IOU, SAME_REGION_IOU = 0.7, 0.3

STRIDE = 8
"""Of the features that the second stage looks at."""
BOX_GRID, MASK_GRID = 7, 14
SURROUNDINGS = 10.0
"""The box head must see beyond a box to tell whether its paragraph goes on."""
DELTA_UNIT = 0.1
ACROSS, ALONG = 12, 6
"""The samples in the strip around an edge."""
REACH_SHARE, REACH_BASE, LEAST_REACH, MOST_REACH = 0.15, 6, 9.0, 42.0
"""How far an edge can move, from the size of its box."""

SIDE_MULTIPLE, COMPACT_SIDE_MULTIPLE = 64, 32
"""The input is padded to whole cells of the coarsest features."""
_BLACK = -3.0


def network_input(images: Sequence[Image], multiple: int = SIDE_MULTIPLE) -> Floats:
    """Paper is zero, like the padding of convolutions, and ink as dark as black is in ImageNet."""
    height, width = -(-np.max([image.shape for image in images], axis=0) // multiple) * multiple
    height, width = max(height, SIDE_MULTIPLE), max(width, SIDE_MULTIPLE)  # a norm needs several cells
    batch = np.zeros((len(images), 1, height, width), np.float32)
    for plane, image in zip(batch[:, 0], images, strict=True):
        plane[: image.shape[0], : image.shape[1]] = (255 - image) * np.float32(_BLACK / 255)
    return batch
