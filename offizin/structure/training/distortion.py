"""Distorting a page's geometry as the scanner and the detector do."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.scene import Array, Scene

_DESCENT = 0.3
"""As a share of the ascent, in the lines that the detector draws."""


def bent(scene: Scene, rng: Generator) -> Scene:
    """Stretched, sheared and curled, and often with other margins."""
    lines, unit = scene.lines, scene.lines.usual_size
    stretch, shear, tilt = rng.uniform(0.88, 1.14), rng.normal(0, 0.004), rng.normal(0, 0.002)
    curl, spine = rng.normal(0, 0.5) * unit * (rng.random() < 0.4), rng.integers(2)
    corner, far = np.zeros(2), np.array([scene.width, scene.height])
    if rng.random() < 0.5:
        margins = rng.exponential(4 * unit, (2, 2))
        corner, far = lines.boxes[:, :2].min(axis=0) - margins[0], lines.boxes[:, 2:].max(axis=0) + margins[1]

    def across(x: Array, y: Array) -> Array:
        return (x - corner[0] + shear * (y - scene.height / 2)) * stretch

    def down(x: Array, y: Array) -> Array:
        return y - corner[1] + tilt * (x - scene.width / 2) + curl * (x / scene.width - spine) ** 4

    def moved(boxes: Array) -> Array:
        x, y = (boxes[:, :2] + boxes[:, 2:]).T / 2
        left, top, right, bottom = boxes.T
        return np.column_stack([across(left, y), down(x, top), across(right, y), down(x, bottom)])

    spaces = scene.spaces.copy()
    spaces[:, 1:3] = across(spaces[:, 1:3], lines.middle[spaces[:, :1].astype(int)])
    lines = replace(
        lines,
        left=across(lines.left, lines.middle),
        right=across(lines.right, lines.middle),
        start=down(lines.left, lines.start),
        end=down(lines.right, lines.end),
    )
    width, height = (far - corner) * (stretch, 1)
    proposals = replace(scene.proposals, boxes=moved(scene.proposals.boxes))
    figures = moved(scene.rules), moved(scene.pictures)
    return Scene(width, height, lines, spaces, proposals, *figures, scene.has_fragments)


def jittered(scene: Scene, rng: Generator, strength: float) -> Scene:
    lines = scene.lines

    def noise(spread: float) -> Array:
        return (
            strength * rng.uniform(0.3, 1) * spread * lines.size * rng.standard_t(5, len(lines)).clip(-6, 6)
        )

    # The detector draws lines of one type alike, whatever letters they hold.
    is_body = abs(np.log(lines.size / lines.usual_size)) < 0.3
    evening = strength * rng.uniform(0.2, 0.9) * is_body
    ascent, descent = (
        (part + evening * (np.median(part[is_body]) - part)) * (1 + strength * rng.uniform(-0.05, 0.25))
        for part in (lines.ascent, lines.descent)
    )
    descent = descent + strength * rng.uniform(0.5, 1) * (_DESCENT * ascent - descent)
    room, rise = lines.width / 4, noise(0.04)
    lines = replace(
        lines,
        left=lines.left + noise(0.1).clip(-room, room),
        right=lines.right + noise(0.12).clip(-room, room),
        start=lines.start + rise + noise(0.03),
        end=lines.end + rise + noise(0.03),
        ascent=(ascent + noise(0.04)).clip(1),
        descent=(descent + noise(0.015)).clip(0),
    )
    rows = scene.spaces[:, 0].astype(int)
    inside = (scene.spaces[:, 1] > lines.left[rows] + 1) & (scene.spaces[:, 2] < lines.right[rows] - 1)
    return replace(scene, lines=lines, spaces=scene.spaces[inside])


def with_broken_rules(scene: Scene, rng: Generator) -> Scene:
    rules = scene.rules[rng.random(len(scene.rules)) > rng.choice([0, 0, 0.1, 0.3, 1])]
    is_broken = rng.random(len(rules)) < rng.choice([0, 0.5])
    first, second = rules[is_broken].copy(), rules[is_broken].copy()
    sides, rows = first[:, 2:] - first[:, :2], np.arange(len(first))
    along = sides.argmax(axis=1)
    cut = first[rows, along] + sides[rows, along] * rng.uniform(0.1, 0.9, len(first))
    first[rows, along + 2] = cut
    second[rows, along] = cut + (second[rows, along + 2] - cut) * rng.beta(1, 5, len(first))
    pictures = scene.pictures[rng.random(len(scene.pictures)) > 0.2]
    return replace(scene, rules=np.vstack([rules[~is_broken], first, second]), pictures=pictures)
