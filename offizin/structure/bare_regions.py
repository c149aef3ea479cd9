"""Stand-in lines for regions that mark none, so that the model can order those too."""

import numpy as np

from offizin.structure.scene import Array

_LINES_A_PAGE = 45
_LEADING = 0.1
_LEAST_PITCH = 4


def guessed_pitch(boxes: Array, page_side: float) -> float:
    return max(min(page_side / _LINES_A_PAGE, float(np.median(boxes[:, 3] - boxes[:, 1]))), _LEAST_PITCH)


def filled(boxes: Array, pitch: float) -> tuple[Array, Array]:
    """The boxes of the lines, and for each the box that it fills."""
    heights = boxes[:, 3] - boxes[:, 1]
    counts = np.rint(heights / max(pitch, _LEAST_PITCH)).clip(1).astype(int)
    owners = np.repeat(np.arange(len(boxes)), counts)
    places, steps = np.arange(len(owners)) - (counts.cumsum() - counts)[owners], (heights / counts)[owners]
    left, top, right, _ = boxes[owners].T
    return np.column_stack([left, top + places * steps, right, top + (places + 1 - _LEADING) * steps]), owners
