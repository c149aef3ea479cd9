"""Where found lines lie among the labelled outlines."""

from collections.abc import Sequence

import numpy as np
import shapely

from offizin.structure.neighbours import NONE, RIGHT, find_neighbours
from offizin.structure.reading_order import chains
from offizin.structure.scene import Array, Lines
from offizin.structure.training.examples import UNKNOWN

_PROBES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
"""Places along a found line at which it is asked what is labelled there."""


def holders_among(lines: Lines, outlines: Sequence[Array]) -> Array:
    """For each line, the outline that most of it lies in. Of several, the one whose middle is nearest."""
    usable = [number for number, outline in enumerate(outlines) if len(outline) > 2]
    if not usable:
        return np.full(len(lines), UNKNOWN)
    rows = np.arange(len(lines))[:, None]
    xs = lines.left[rows] + _PROBES * lines.width[rows]
    ys = lines.baseline_at(rows, xs) - 0.35 * lines.ascent[rows]
    shapes = shapely.make_valid([shapely.Polygon(outlines[number]) for number in usable])
    probes, hits = shapely.STRtree(shapes).query(shapely.points(xs.ravel(), ys.ravel()), "intersects")
    votes = np.zeros((len(lines), len(usable)), np.float32)
    np.add.at(votes, (probes // len(_PROBES), hits), 1)
    _, top, _, bottom = np.nan_to_num(shapely.bounds(shapes)).T
    distance = np.maximum(abs(ys[:, 2:3] - top), abs(ys[:, 2:3] - bottom)) / (bottom - top + 1)
    best = (votes.clip(max=4) - np.tanh(distance)).argmax(axis=1)
    return np.where(votes[rows[:, 0], best] >= 2, np.array(usable)[best], UNKNOWN)


def row_numbers(lines: Lines, regions: Array) -> Array:
    """Numbers that rise from top to bottom, and that the fragments in one row of a region share."""
    beside = find_neighbours(lines)[:, RIGHT]
    links = [
        (a, b) for a, b in enumerate(beside.tolist()) if b != NONE and regions[a] == regions[b] != UNKNOWN
    ]
    numbers = np.zeros(len(lines), int)
    for number, row in enumerate(sorted(chains(range(len(lines)), links), key=lambda r: lines.middle[r[0]])):
        numbers[row] = number
    return numbers


def are_doubles(lines: Lines, true_lines: Array) -> Array:
    """Whether it is a stray piece, such as a row of accents, over or under a longer part of its line."""
    is_over = (lines.left < lines.centre[:, None]) & (lines.centre[:, None] < lines.right)
    is_same = (true_lines == true_lines[:, None]) & (true_lines != UNKNOWN)
    return (is_same & is_over & (lines.width > 2 * lines.width[:, None])).any(axis=1)
