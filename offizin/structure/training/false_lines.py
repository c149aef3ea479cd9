"""What a detector takes for lines: specks, rules and ornaments, and the book's edge."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.scene import Array, Lines, Scene
from offizin.structure.training.examples import Example, Truth

_MISREADINGS = list("......,,,,----——''|||:;;1111IIiiilll()*„“»5427 8SEeenrtuaMWV  ")


def with_false_lines(example: Example, rng: Generator) -> Example:
    scene = example.scene
    false = _junk(np.vstack([_specks(scene, rng), _edge(scene, rng), _on_figures(scene, rng)]), rng)
    # The detector finds no second line on top of a true one.
    ours, theirs = false.boxes[:, None], scene.lines.boxes
    overlaps = (np.minimum(ours[..., 2:], theirs[:, 2:]) > np.maximum(ours[..., :2], theirs[:, :2])).all(
        axis=2
    )
    false = false[np.flatnonzero(~overlaps.any(axis=1))]
    truth = example.truth.followed_by(Truth.of_noise(len(false)))
    return replace(example, scene=replace(scene, lines=scene.lines + false), truth=truth)


def _specks(scene: Scene, rng: Generator) -> Array:
    """Rows of left, baseline, width and size."""
    count, unit = rng.poisson(rng.choice([0, 1, 6])), scene.lines.usual_size
    sizes = unit * rng.lognormal(-0.15, 0.3, count)
    places = rng.beta(0.6, 0.6, (count, 2)) * (scene.width, scene.height)
    return np.column_stack([places, sizes * rng.lognormal(0, 0.7, count), sizes])


def _edge(scene: Scene, rng: Generator) -> Array:
    count, unit = rng.integers(3, 25) * (rng.random() < 0.15), scene.lines.usual_size
    x = rng.choice(
        [
            rng.uniform(0, 1) * scene.lines.left.min(),
            rng.uniform(0, 1) * (scene.width - scene.lines.right.max()) + scene.lines.right.max(),
        ]
    )
    sizes = unit * rng.lognormal(0, 0.25, (2, count))
    return np.column_stack([rng.normal(x, unit / 3, count), rng.uniform(0, scene.height, count), *sizes])


def _on_figures(scene: Scene, rng: Generator) -> Array:
    rules = scene.rules[scene.rules[:, 2] - scene.rules[:, 0] > scene.rules[:, 3] - scene.rules[:, 1]]
    boxes = np.vstack(
        [
            rules[rng.random(len(rules)) < 0.04],
            np.repeat(scene.pictures, rng.poisson(1, len(scene.pictures)), axis=0),
        ]
    )
    sides, sizes = boxes[:, 2:] - boxes[:, :2], scene.lines.usual_size * rng.lognormal(0, 0.35, len(boxes))
    places, shares = rng.random((len(boxes), 2)), rng.random(len(boxes))
    left, baseline = (boxes[:, :2] + places * sides).T
    return np.column_stack([left, baseline + sizes / 3, sizes / 2 + shares * (boxes[:, 2] - left), sizes])


def _junk(rows: Array, rng: Generator) -> Lines:
    left, baseline, width, size = rows.T
    lengths = rng.poisson((width / size).clip(max=30) * rng.uniform(0.3, 1.8, len(rows)))
    texts = np.array(["".join(rng.choice(_MISREADINGS, length)).strip() for length in lengths], object)
    unknown, confidence = np.full(len(rows), np.nan), np.where(lengths, rng.beta(0.7, 1.2, len(rows)), np.nan)
    return Lines(
        left,
        left + width,
        baseline,
        baseline,
        0.8 * size,
        0.2 * size,
        unknown,
        unknown,
        confidence,
        unknown,
        texts,
    )
