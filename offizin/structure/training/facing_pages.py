"""Scans that show two pages: a whole spread, or a strip of the facing page, which is noise."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.scene import Proposals, Scene
from offizin.structure.training.examples import WHOLE_PAGE, Example, Truth, parts_of_text

_WIDEST_STRIP = 0.55
"""As a share of a full line."""


def side_by_side(left: Example, right: Example, rng: Generator) -> Example:
    """Two pages with their own lines as one spread, read left page first."""
    one, first, second = left.scene, left.truth, right.truth
    fold = rng.uniform(min(one.lines.right.max(), one.width), one.width)
    other = _moved(right.scene, fold, rng.normal(0, one.lines.usual_size), one.height / right.scene.height)
    second = Truth(
        second.noise,
        second.line + first.line.max() + 1,
        np.where(second.sequence == WHOLE_PAGE, WHOLE_PAGE, second.sequence + first.sequence.max()),
        second.region + first.region.max() + 1,
        second.label + len(left.labels),
    )
    scene = replace(_joined(one, other), width=other.width)
    return replace(left, scene=scene, truth=first.followed_by(second), labels=[*left.labels, *right.labels])


def with_facing_strip(example: Example, rng: Generator) -> Example:
    """The page's own lines stand in for its neighbour's, with all that the detector says of them."""
    scene, text = example.scene, example.scene.lines[example.truth.noise != 1]
    if len(text) < 5:
        return example
    unit, left, right = text.usual_size, text.left.min(), text.right.max()
    shown = rng.uniform(unit, max(_WIDEST_STRIP * np.percentile(text.width, 85), unit))
    gap, drop = unit * rng.uniform(1.5, 9), rng.normal(0, unit)
    neighbour = replace(scene, lines=text)
    if rng.random() < 0.5:
        own = _moved(scene, shown + gap - left, 0)
        strip = _cropped(_moved(neighbour, shown - right, drop), 0, shown, rng)
    else:
        own = replace(scene, width=right + gap + shown)
        strip = _cropped(_moved(neighbour, right + gap - left, drop), right + gap, own.width, rng)
    truth = example.truth.followed_by(Truth.of_noise(len(strip.lines)))
    return replace(example, scene=_joined(own, strip), truth=truth)


def _moved(scene: Scene, across: float, down: float, scale: float = 1) -> Scene:
    lines, shift = scene.lines, np.array([across, down, across, down])
    lines = replace(
        lines,
        left=lines.left * scale + across,
        right=lines.right * scale + across,
        start=lines.start * scale + down,
        end=lines.end * scale + down,
        ascent=lines.ascent * scale,
        descent=lines.descent * scale,
    )
    return replace(
        scene,
        width=scene.width * scale + across,
        lines=lines,
        spaces=scene.spaces * (1, scale, scale, 1) + (0, across, across, 0),
        proposals=replace(scene.proposals, boxes=scene.proposals.boxes * scale + shift),
        rules=scene.rules * scale + shift,
        pictures=scene.pictures * scale + shift,
    )


def _cropped(scene: Scene, left: float, right: float, rng: Generator) -> Scene:
    starts, ends = scene.lines.left.clip(left, right), scene.lines.right.clip(left, right)
    is_found = (ends - starts > scene.lines.size / 2) & (rng.random(len(ends)) < rng.uniform(0.4, 1.5))
    rows = np.flatnonzero(is_found)
    whole, lines = scene.lines[rows], scene.lines.between(rows, starts[rows], ends[rows])
    lines = replace(
        lines, text=parts_of_text(whole, lines), end=lines.end + rng.normal(0, 0.03) * lines.width
    )
    boxes = scene.proposals.boxes.clip((left, -np.inf) * 2, (right, np.inf) * 2)
    proposals = replace(scene.proposals, boxes=boxes, scores=scene.proposals.scores * rng.random() ** 0.3)
    nothing = scene.rules[:0]
    return replace(scene, lines=lines, spaces=nothing, proposals=proposals, rules=nothing, pictures=nothing)


def _joined(one: Scene, other: Scene) -> Scene:
    """The boxes of both have the same classes."""
    ours, theirs = one.proposals, other.proposals
    boxes, shares = np.vstack([ours.boxes, theirs.boxes]), np.vstack([ours.shares, theirs.shares])
    return replace(
        one,
        lines=one.lines + other.lines,
        spaces=np.vstack([one.spaces, other.spaces + np.array([len(one.lines), 0, 0, 0])]),
        proposals=Proposals(boxes, np.append(ours.scores, theirs.scores), shares, ours.classes),
        rules=np.vstack([one.rules, other.rules]),
        pictures=np.vstack([one.pictures, other.pictures]),
    )
