"""Showing the table model each example anew: cropped, thinned, bent, and with the detector's faults."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.neighbours import NONE, RIGHT, find_neighbours
from offizin.structure.tables.judgement import Same
from offizin.structure.training.distortion import bent, jittered, with_broken_rules
from offizin.structure.training.tables.examples import Example

_MOST_OF_A_PAGE, _MOST_OF_A_TABLE = 260, 130
_LEAST_PIECES = 4


def varied(example: Example, rng: Generator) -> Example:
    example = _thinned(_cropped(example, rng), rng)
    if not example.sheet.is_one_table and rng.random() < 0.3:
        example = _run_together(example, rng)
    scene = with_broken_rules(jittered(bent(example.sheet.scene, rng), rng, rng.uniform(0.2, 1.3)), rng)
    if rng.random() < 0.05:
        scene = replace(scene, lines=replace(scene.lines, text=np.full(len(example), "", object)))
    return replace(example, sheet=replace(example.sheet, scene=scene))


def _cropped(example: Example, rng: Generator) -> Example:
    """Of a long table, the head and the first rows are shown most: the others are alike."""
    lines, places = example.sheet.scene.lines, example.places
    if example.sheet.is_one_table:
        rows = places[:, Same.FIRST_ROW]
        first = rng.choice(rows) if len(example) > _MOST_OF_A_TABLE and rng.random() < 0.4 else 0
        last = np.sort(rows[rows >= first])[:_MOST_OF_A_TABLE][-1]
        is_kept = (rows >= min(first, last - 2)) & (rows <= max(last, 3))
    else:
        middle = rng.integers(len(example))
        across, down = abs(lines.centre - lines.centre[middle]), abs(lines.middle - lines.middle[middle])
        distance = np.maximum(across * rng.uniform(0.4, 1.2), down)
        is_kept = distance <= np.sort(distance)[:_MOST_OF_A_PAGE][-1]
    return example.at(np.flatnonzero(is_kept)) if is_kept.sum() >= _LEAST_PIECES else example


def _thinned(example: Example, rng: Generator) -> Example:
    """Short pieces get lost, and a table may lack a column or its first rows."""
    lines, places = example.sheet.scene.lines, example.places
    is_kept = (rng.random(len(example)) > rng.choice([0, 0, 0.05, 0.2])) | (lines.width > 3 * lines.size)
    if example.sheet.is_one_table and rng.random() < 0.25 and places[:, Same.FIRST_COLUMN].max() > 2:
        is_kept &= places[:, Same.FIRST_COLUMN] < places[:, Same.FIRST_COLUMN].max()
    return example.at(np.flatnonzero(is_kept)) if is_kept.sum() >= _LEAST_PIECES else example


def _run_together(example: Example, rng: Generator) -> Example:
    """Where a rule fills the space between two cells, they may be read as one piece."""
    lines, tables = example.sheet.scene.lines, example.places[:, Same.TABLE]
    beside = find_neighbours(lines)[:, RIGHT]
    joins = (beside != NONE) & (tables >= 0) & (tables == tables[beside]) & (rng.random(len(tables)) < 0.3)
    joins &= ~joins[beside] & (lines.left[beside] - lines.right < 4 * lines.size) & ~example.sheet.is_turned
    lines = replace(
        lines,
        right=np.where(joins, lines.right[beside], lines.right),
        end=np.where(joins, lines.end[beside], lines.end),
        text=np.where(joins, lines.text + " " + lines.text[beside], lines.text),
    )
    joined = replace(example, sheet=replace(example.sheet, scene=replace(example.sheet.scene, lines=lines)))
    return joined.at(np.setdiff1d(np.arange(len(tables)), beside[joins]))
