"""The network's input: numbers for each line, and for each line with each of its neighbours.

Lengths are in line heights, so that neither the scan's resolution nor the size of the type matters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from offizin.page import RegionClass
from offizin.structure.box_features import BoxEvidence
from offizin.structure.neighbours import NONE, find_neighbours, in_chunks, offsets
from offizin.structure.scene import Array, Lines, Scene
from offizin.structure.text_features import text_features

LINE_FEATURES, PAIR_FEATURES = 141, 32
_NEAR = 6.5
_FAR = 60.0


class Graph(NamedTuple):
    lines: Array
    neighbours: Array
    pairs: Array
    votes: Array
    """The detector's, for each of the model's classes."""


def graph_of(scene: Scene, classes: Sequence[RegionClass], neighbours: Array | None = None) -> Graph:
    lines = scene.lines
    neighbours = find_neighbours(lines) if neighbours is None else neighbours
    others = np.where(neighbours == NONE, np.arange(len(lines))[:, None], neighbours)
    evidence = BoxEvidence(lines, scene.proposals)
    text, letters = text_features(lines.text)
    surroundings = [np.column_stack(_surroundings(scene, rows)) for rows in in_chunks(len(lines))]
    own = [*_place(scene), *_beliefs(lines), np.concatenate(surroundings), text, evidence.of_lines()]
    pairs = [*_pair_geometry(lines, others), *_between(scene, others), *evidence.of_pairs(others)]
    pairs += _alphabet(letters, others)
    return Graph(
        np.column_stack(own).astype(np.float32),
        neighbours,
        np.stack(pairs, axis=-1, dtype=np.float32),
        evidence.votes(classes).astype(np.float32),
    )


def squashed(lengths: Array) -> Array:
    """Linear near 0 and logarithmic far from it."""
    return np.arcsinh(lengths) / 2


def _place(scene: Scene) -> list[Array]:
    lines, unit = scene.lines, scene.lines.usual_size
    long = lines.boxes[lines.width >= 0.5 * np.median(lines.width)]
    (left, top), (right, bottom) = (
        np.percentile(long[:, :2], 2, axis=0),
        np.percentile(long[:, 2:], 98, axis=0),
    )
    to_text = lines.boxes - (left, top, right, bottom)
    to_paper = lines.boxes - (0, 0, scene.width, scene.height)
    characters = np.array([len(text) for text in lines.text])
    letter_width = np.log(lines.width / unit / characters.clip(1)) * (characters > 0)
    usual_letter = np.median(letter_width[characters >= np.median(characters)])
    return [
        2 * np.log(lines.size / unit),
        np.tanh(5 * np.log(lines.ascent / np.median(lines.ascent))),
        3 * lines.descent / lines.size,
        np.log(lines.width / lines.size) / 2,
        lines.width / (right - left + unit),
        np.log(lines.width / np.percentile(lines.width, 75)) / 2,
        np.tanh(10 * (lines.end - lines.start) / lines.width),
        squashed((lines.centre - (left + right) / 2) / unit),
        np.tanh((lines.middle - (top + bottom) / 2) / (bottom - top + unit)),
        squashed(to_text / unit),
        squashed(to_paper / unit),
        letter_width,
        np.tanh(3 * (letter_width - usual_letter)) * (characters > 0),
        np.tile([np.log(len(lines)) / 4, scene.has_fragments], (len(lines), 1)),
    ]


def _beliefs(lines: Lines) -> list[Array]:
    features = []
    for belief in (lines.certainty, lines.opens, lines.confidence):
        known = np.nan_to_num(belief, nan=0.5).clip(0.002, 0.998)
        features += [np.isnan(belief), 2 * known - 1, np.log(known / (1 - known)) / 4]
    return features


def _surroundings(scene: Scene, rows: Array) -> list[Array]:
    """How the line lies among the lines near it, and among rules and pictures."""
    lines = scene.lines
    left, right, middle, size = (v[rows, None] for v in (lines.left, lines.right, lines.middle, lines.size))
    drop = (lines.middle - middle) / np.minimum(size, 2 * lines.usual_size)
    overlaps = (lines.left < right) & (lines.right > left)
    slack = 0.35 * np.minimum(size, lines.usual_size)
    alignments = (
        abs(lines.left - left) < slack,
        abs(lines.right - right) < slack,
        (lines.left < left - 3 * slack) & (lines.right > left),
        (lines.right > right + 3 * slack) & (lines.left < right),
    )
    above, below = drop < -0.5, drop > 0.5
    near = abs(drop) < _NEAR
    sides = above & near, below & near
    counts = [(side & aligned).sum(axis=1) for side in (*sides, above | below) for aligned in alignments]
    counts += [
        mask.sum(axis=1) for mask in (above & overlaps, below & overlaps, above, below, ~above & ~below)
    ]
    column = overlaps & (abs(drop) < _NEAR / 2) | (drop == 0) & (lines.left == left)
    indent = (left - np.where(column, lines.left, np.inf).min(axis=1, keepdims=True)) / size
    rest = (np.where(column, lines.right, -np.inf).max(axis=1, keepdims=True) - right) / size
    margins = [squashed(2 * indent), squashed(rest), squashed(indent - rest)]
    return [*(np.log1p(count) / 2 for count in counts), *margins, *_figures_around(scene, rows)]


def _figures_around(scene: Scene, rows: Array) -> list[Array]:
    lines = scene.lines
    x, y, size, width = (v[rows, None] for v in (lines.centre, lines.middle, lines.size, lines.width))
    far_away = np.full((1, 4), -1e6, np.float32)
    left, top, right, bottom = np.vstack([scene.rules, far_away]).T
    is_level = right - left > bottom - top
    over, beside = (
        is_level & (left < x + width / 2) & (right > x - width / 2),
        ~is_level & (top < y) & (y < bottom),
    )
    features = []
    for side in (-1, 1):
        down, across = side * ((top + bottom) / 2 - y) / size, (side * ((left + right) / 2 - x)) / size
        down = np.where(over & (down > 0), down, _FAR).clip(max=_FAR)
        across = np.where(beside & (across > 0), across - width / size / 2, _FAR).clip(max=_FAR)
        length = (right - left)[down.argmin(axis=1)] * (down.min(axis=1) < _FAR)
        features += [squashed(v) for v in (down.min(axis=1), across.min(axis=1), length / size[:, 0])]
    left, top, right, bottom = np.vstack([scene.pictures, far_away]).T
    aside, off = np.maximum(left - x, x - right) / size, np.maximum(top - y, y - bottom) / size
    return [*features, squashed(np.maximum(aside, off).min(axis=1).clip(max=_FAR))]


def _pair_geometry(lines: Lines, others: Array) -> list[Array]:
    rows = np.arange(len(lines))[:, None]
    gap, drop, same_row = offsets(lines, rows, others)
    unit = np.sqrt(np.minimum(lines.size[rows], lines.size[others]) * lines.usual_size)
    steps = [(values[others] - values[rows]) / unit for values in (lines.left, lines.right, lines.centre)]
    pitches = drop[:, 0][drop[:, 0] > 0]
    pitch = np.median(pitches) if len(pitches) else unit
    leading = abs(lines.middle[others] - lines.middle[rows]) - (lines.size[others] + lines.size[rows]) / 2
    return [
        *map(squashed, (*steps, gap / unit, drop / unit, 2 * leading / unit)),
        *(np.tanh(2 * step) for step in steps),
        np.tanh(gap / unit),
        np.tanh(3 * drop / unit),
        np.tanh(3 * (abs(drop) / pitch - 1)),
        same_row,
        (-gap / lines.width[rows]).clip(0),
        (-gap / lines.width[others]).clip(0),
        np.tanh(3 * np.log(lines.ascent[others] / lines.ascent[rows])),
        np.log(lines.size[others] / lines.size[rows]),
        np.log(lines.width[others] / lines.width[rows]) / 2,
    ]


def _between(scene: Scene, others: Array) -> list[Array]:
    """The rules between two lines, and the seam if they were found as one."""
    lines, rows = scene.lines, np.arange(len(others))[:, None]
    x, y = (
        np.sort([np.broadcast_to(v[rows], others.shape), v[others]], axis=0)
        for v in (lines.centre, lines.middle)
    )
    start = np.minimum(lines.left[rows], lines.left[others])
    end = np.maximum(lines.right[rows], lines.right[others])
    level, upright = np.zeros((2, *others.shape), np.float32)
    for left, top, right, bottom in scene.rules.tolist():
        if right - left > bottom - top:
            share = (np.minimum(end, right) - np.maximum(start, left)) / (end - start + 1)
            np.maximum(level, share * (y[0] < (top + bottom) / 2) * ((top + bottom) / 2 < y[1]), out=level)
        else:
            parts = (x[0] < (left + right) / 2) & ((left + right) / 2 < x[1]) & (top < y[1]) & (y[0] < bottom)
            np.maximum(upright, parts, out=upright)
    seam = np.where(abs(others - rows) == 1, lines.seam[np.maximum(others, rows)], np.nan)
    return [level, level > 0, upright, np.isfinite(seam), np.nan_to_num(seam), np.nan_to_num(seam) ** 8]


def _alphabet(letters: Array, others: Array) -> list[Array]:
    """How many first letters two lines share, and which sorts first."""
    difference = letters[others] - letters[:, None]
    shared = (difference == 0).cumprod(axis=2) * (letters[:, None] > 0)
    first = np.take_along_axis(difference, (difference != 0).argmax(axis=2)[:, :, None], axis=2)[:, :, 0]
    return [*np.moveaxis(shared, 2, 0), np.sign(first), np.tanh(first / 3)]
