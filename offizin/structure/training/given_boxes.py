"""A page as `order_regions` sees it: boxes that were given, not found."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.bare_regions import filled, guessed_pitch
from offizin.structure.neighbours import offsets
from offizin.structure.scene import ASCENT, Array, Lines, Scene
from offizin.structure.training.examples import Example
from offizin.structure.training.made_up_evidence import with_boxes


def as_given(example: Example, rng: Generator) -> Example:
    """Perhaps with the regions, and perhaps with nothing else."""
    lines, grow = example.scene.lines, rng.uniform(0.9, 1.35)
    unknown = np.full(len(lines), np.nan)
    lines = replace(lines, ascent=grow * lines.ascent, descent=grow * lines.descent, confidence=unknown)
    example = replace(example, scene=replace(example.scene, lines=lines))
    if rng.random() < 0.3:
        return example
    example = with_boxes(_regrouped(example, rng), rng, are_given=True)
    return example if rng.random() < 0.25 else _with_bare_regions(example, rng)


def _regrouped(example: Example, rng: Generator) -> Example:
    """Other tools draw several paragraphs as one region, and a price apart from its line."""
    truth, lines = example.truth, example.scene.lines
    rows = np.arange(1, len(lines))
    gap, drop, _ = offsets(lines, rows - 1, rows)
    is_part = np.diff(truth.line) == 0
    is_alike = (np.diff(truth.label) == 0) & (gap < 0) & (drop > 0) & (drop < 2.5 * lines.size[rows])
    is_alike &= np.diff(truth.sequence) == 0
    begins = (np.diff(truth.region) != 0) & ~(is_alike & (rng.random(len(rows)) < rng.choice([0, 0.7, 1])))
    regions = np.append(0, (begins | is_part | np.append(False, is_part)[:-1]).cumsum())
    return replace(example, truth=truth._replace(region=regions, line=np.arange(len(lines))))


def _with_bare_regions(example: Example, rng: Generator) -> Example:
    scene = example.scene
    boxes, rules = scene.proposals.boxes, scene.rules if rng.random() < 0.5 else scene.rules[:0]
    frame = np.array([[0, 0, scene.width, scene.height]])
    stretched = _stretched(np.vstack([frame, boxes, rules]), rng)
    (*_, width, height), boxes, rules = (
        stretched[0],
        stretched[1 : 1 + len(boxes)],
        stretched[1 + len(boxes) :],
    )
    rows, owners = filled(boxes, guessed_pitch(boxes, max(width, height)) * rng.uniform(0.7, 1.5))
    left, top, right, bottom = rows.T
    ascent, unknown = ASCENT * (bottom - top), [np.full(len(rows), np.nan)] * 4
    shapes = [left, right, top + ascent, top + ascent, ascent, bottom - top - ascent]
    lines = Lines(*[*shapes, *unknown, np.full(len(rows), "", object)])
    firsts = np.unique(example.truth.region, return_index=True)[1]
    truth = example.truth.at(firsts[owners])._replace(line=np.arange(len(rows)))
    scene = Scene(
        width, height, lines, scene.spaces[:0], replace(scene.proposals, boxes=boxes), rules, rules[:0]
    )
    return replace(example, scene=scene, truth=truth)


def _stretched(boxes: Array, rng: Generator) -> Array:
    """Unevenly, and most where little stands. What lies beside or above what stays the same."""
    boxes = boxes.copy()
    for axis, gap_growth in enumerate((rng.choice([1, 3, 12]), rng.choice([1, 1, 3]))):
        starts, ends = boxes[:, axis], boxes[:, axis + 2]
        knots = np.unique([starts, ends])
        middles = (knots[1:] + knots[:-1]) / 2
        cover = ((starts[1:, None] < middles) & (middles < ends[1:, None])).T @ (
            boxes[1:, 3 - axis] - boxes[1:, 1 - axis]
        )
        growth = np.interp(middles, np.linspace(knots[0], knots[-1], 5), rng.lognormal(0, 0.4, 5))
        is_gap = (cover < 0.2 * cover.max()) & (middles > starts[1:].min()) & (middles < ends[1:].max())
        moved = np.append(knots[0], np.diff(knots) * growth * np.where(is_gap, gap_growth, 1)).cumsum()
        boxes[:, axis::2] = np.interp(boxes[:, axis::2], knots, moved)
    return boxes
