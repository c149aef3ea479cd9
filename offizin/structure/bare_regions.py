"""Stand-in lines for regions that mark none, so that the model can order those too."""

import numpy as np

from offizin.structure.scene import Array

_LINES_A_PAGE = 45
_LEADING = 0.1
_LEAST_PITCH = 4
_SHORT_END = 0.25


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


def row_ends(boxes: Array, pitch: float) -> list[tuple[int, int]]:
    """Pairs of a single row and the short one at its right, such as its price. No text tells the model so."""
    left, top, right, bottom = boxes.T
    is_row, pairs = bottom - top < 1.5 * pitch, []
    for end in np.flatnonzero(is_row).tolist():
        beside = np.flatnonzero((right <= left[end]) & (top < bottom[end]) & (bottom > top[end]))
        row = int(beside[right[beside].argmax()]) if len(beside) else end
        is_level = abs(boxes[row, 1::2] - boxes[end, 1::2]).max() < pitch / 3
        if is_row[row] and is_level and right[end] - left[end] < _SHORT_END * (right[row] - left[row]):
            pairs.append((row, end))
    return pairs
