"""The maps that a network draws beside its regions.

A line shows as its core, a band above the baseline that never touches the next line's. Each cell of a
core also tells how far it is to the line's top, baseline and bottom.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from offizin.detector.view import Floats

CELL = 2
"""Pixels of the view for each cell of a map."""
END_INSET = 1.0
"""A core stops short of its line's ends, which widens the gutters between columns."""

DISTANCE_OFFSET = 3.0


class Map(IntEnum):
    CORE = 0
    OPENS_REGION = 1
    LEVEL_RULE = 2
    UPRIGHT_RULE = 3
    PICTURE = 4
    TEXT = 5
    TO_TOP = 6
    TO_BASELINE = 7
    TO_BOTTOM = 8


MASKS, DISTANCES = slice(Map.TO_TOP), slice(Map.TO_TOP, None)
"""Masks are learnt as logits, and distances as logarithms."""
_DOWNWARDS = np.array([-1, 1, 1], np.float32)[:, None]


def sigmoid(logits: NDArray) -> NDArray:
    return 1 / (1 + np.exp(-logits.clip(-30, 30)))


def heights_at(maps: Floats, rows: NDArray, columns: NDArray) -> Floats:
    """The top, baseline and bottom that these cells point to."""
    distances = np.exp(maps[DISTANCES, rows, columns].clip(max=7)) - DISTANCE_OFFSET
    return (rows + 0.5) * CELL + _DOWNWARDS * distances
