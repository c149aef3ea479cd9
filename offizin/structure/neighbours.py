"""The lines around each line, in fixed slots. The network's messages and links go only between these."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from offizin.structure.scene import Array, Lines

_QUOTAS = (3, 3, 2, 2, 2, 2, 1, 1)
"""Below, above, right, left; then aslant: below right, below left, above right, above left."""
SLOTS = sum(_QUOTAS)
BELOW, ABOVE, RIGHT, LEFT = 0, 3, 6, 8
"""The slot of the nearest line in each direction."""
NONE = -1
_ROWS_AT_ONCE = 256


class Offsets(NamedTuple):
    """From some lines to others."""

    gap: Array
    """Sideways; negative where they overlap."""
    drop: Array
    """Between the baselines, where the lines come closest. This does not mind a curled page."""
    same_row: Array


def offsets(lines: Lines, rows: Array, others: Array) -> Offsets:
    start = np.maximum(lines.left[rows], lines.left[others])
    end = np.minimum(lines.right[rows], lines.right[others])
    meeting = (start + end) / 2
    drop = lines.baseline_at(others, meeting) - lines.baseline_at(rows, meeting)
    small, large = (extreme(lines.size[rows], lines.size[others]) for extreme in (np.minimum, np.maximum))
    return Offsets(start - end, drop, abs(drop) <= np.minimum(0.45 * large, 0.9 * small))


def in_chunks(count: int) -> Iterator[Array]:
    """Row numbers, so few at a time that comparing them with all lines takes little memory."""
    return (np.arange(row, min(row + _ROWS_AT_ONCE, count)) for row in range(0, count, _ROWS_AT_ONCE))


def find_neighbours(lines: Lines) -> Array:
    """Lines x slots, with NONE for an empty slot."""
    return np.concatenate([_neighbours_of(rows, lines) for rows in in_chunks(len(lines))])


def _neighbours_of(rows: Array, lines: Lines) -> Array:
    others = np.arange(len(lines))
    gap, drop, same_row = offsets(lines, rows[:, None], others)
    upwards, leftwards = drop < 0, lines.centre < lines.centre[rows, None]
    direction = np.where(same_row, 2 + leftwards, np.where(gap < 0, upwards, 4 + 2 * upwards + leftwards))
    direction[np.arange(len(rows)), rows] = NONE
    # Of two lines in the next row, the one that overlaps more is nearer.
    distance = np.where(same_row, gap, 3 * abs(drop) + np.maximum(gap, 0.02 * gap))
    slots = []
    for side, quota in enumerate(_QUOTAS):
        candidates = np.where(direction == side, distance, np.inf)
        for _ in range(quota):
            nearest = np.arange(len(rows)), candidates.argmin(axis=1)
            slots.append(np.where(np.isfinite(candidates[nearest]), nearest[1], NONE))
            candidates[nearest] = np.inf
    return np.column_stack(slots)
