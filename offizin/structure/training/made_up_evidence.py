"""The boxes and beliefs of a detector and a recogniser that never saw the page, from good to useless."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.page import RegionClass
from offizin.structure.scene import Array, Proposals
from offizin.structure.training.examples import UNKNOWN, Example

_MISTAKEN_FOR = [
    *(
        RegionClass(name, page_type=name)
        for name in ("paragraph", "heading", "header", "footnote", "marginalia")
    ),
    *(
        RegionClass(name, page_type=name)
        for name in ("page-number", "catch-word", "signature-mark", "caption")
    ),
    RegionClass("entry", page_type="paragraph"),
]
_HOW_OFTEN = np.array([8, 4, 2, 1, 1, 1, 1, 1, 1, 5]) / 25


def without_evidence(example: Example) -> Example:
    scene, proposals = example.scene, example.scene.proposals
    none = replace(
        proposals, boxes=proposals.boxes[:0], scores=proposals.scores[:0], shares=proposals.shares[:0]
    )
    lines = replace(scene.lines, opens=np.full(len(scene.lines), np.nan))
    return replace(example, scene=replace(scene, lines=lines, proposals=none))


def with_boxes(example: Example, rng: Generator, are_given: bool = False) -> Example:
    lines, truth = example.scene.lines, example.truth
    rows = np.flatnonzero(truth.region != UNKNOWN)
    rows = rows[np.argsort(truth.line[rows], kind="stable")]
    boxes, opens = lines.boxes[rows], np.diff(truth.region[rows], prepend=UNKNOWN) != 0
    classes = list(dict.fromkeys([*_MISTAKEN_FOR, *(label.meaning for label in example.labels)]))
    right_class = np.array([classes.index(label.meaning) for label in example.labels])[truth.label[rows]]
    if are_given:
        shares = np.eye(len(classes))[right_class[opens]]
        proposals = Proposals(_hulls(boxes, opens), np.full(opens.sum(), 0.95), shares, classes)
        return replace(example, scene=replace(example.scene, proposals=proposals))
    error = rng.beta(1, 2.5)
    is_close = (abs(np.diff(lines.middle[rows], prepend=0)) < 2 * lines.size[rows]) & (
        np.arange(len(rows)) > 0
    )
    # On an unfamiliar volume a detector is as sure of its mistakes as of the rest.
    wrong_score = rng.uniform(0.35, 0.85)
    parts, all_starts = [], []
    for rate, keep, worth in ((error, 1 - error / 3, 1.0), (0.3, 0.1 + error / 2, 0.45)):
        draws = rng.random(len(rows))
        starts = np.where(opens, ~(is_close & (draws < rate)), draws < rate / 6)
        all_starts.append(starts)
        firsts = np.flatnonzero(starts)
        is_right = opens[firsts] & np.append(opens[firsts[1:]], True) & (np.add.reduceat(opens, firsts) == 1)
        scores = worth * rng.normal(np.where(is_right, 0.9 - 0.6 * error, wrong_score), 0.14).clip(0.1, 0.99)
        hulls = _hulls(boxes, starts)
        hulls += rng.normal(0, 0.1 + 0.3 * error, hulls.shape) * (2, 1, 3, 1) * lines.usual_size
        kept = (rng.random(len(firsts)) < keep) & (scores > 0.1)
        parts.append((hulls[kept], scores[kept], right_class[firsts][kept]))
    hulls, scores, labels = map(np.concatenate, zip(*parts, strict=True))
    proposals = Proposals(hulls, scores, _confused(labels, len(classes), rng), classes)
    # The same network tells whether a line opens a region, and so makes the same mistakes.
    lean, agreement = np.zeros(len(lines)), rng.uniform(0.2, 1)
    lean[rows] = 2 * (agreement * all_starts[0] + (1 - agreement) * opens) - 1
    logits = rng.normal(rng.normal(0, 1.5) + rng.uniform(0.5, 6) * lean, rng.uniform(1.5, 3.5))
    lines = replace(lines, opens=_sigmoid(logits))
    return replace(example, scene=replace(example.scene, lines=lines, proposals=proposals))


def _hulls(boxes: Array, starts: Array) -> Array:
    firsts = np.flatnonzero(starts)
    return np.hstack([np.minimum.reduceat(boxes[:, :2], firsts), np.maximum.reduceat(boxes[:, 2:], firsts)])


def _confused(labels: Array, classes: int, rng: Generator) -> Array:
    """A detector's mistakes on one page are alike: it takes one class for one other."""
    rivals = rng.choice(len(_MISTAKEN_FOR), classes, p=_HOW_OFTEN)
    logits, rows = rng.normal(0, 0.8, (len(labels), classes)), np.arange(len(labels))
    logits[rows, labels] += rng.normal(5.5, 1.2, len(labels))
    logits[rows, rivals[labels]] += rng.normal(rng.uniform(0, 6.5, classes)[labels], 1.2).clip(0)
    return np.exp(logits) / np.exp(logits).sum(axis=1, keepdims=True)


def with_beliefs(example: Example, rng: Generator) -> Example:
    """The detector's certainty of each line, and the recogniser's reading of it."""
    lines, is_noise = example.scene.lines, example.truth.noise == 1
    is_short, is_large = lines.width < 3 * lines.size, lines.size > 1.6 * lines.usual_size
    certainty = rng.normal(np.where(is_noise, 0.8, rng.uniform(3.5, 5.3) - 1.5 * is_short - is_large), 0.8)
    confidence = rng.normal(rng.uniform(0.3, 4.5) - 0.5 * is_short - 1.5 * is_large, 1 + 1.5 * is_short)
    confidence = np.where(is_noise, lines.confidence, _sigmoid(confidence))
    lines = replace(
        lines,
        certainty=_sigmoid(certainty).clip(0.42),
        opens=np.where(is_noise, _sigmoid(rng.normal(1, 2.5, len(lines))), lines.opens),
        confidence=confidence,
        text=_misread(lines.text, confidence, rng),
    )
    return replace(example, scene=replace(example.scene, lines=lines))


def _misread(texts: Array, confidence: Array, rng: Generator) -> Array:
    """The ends of a line, which tell most, are also misread most."""
    texts = texts.copy()
    for row in np.flatnonzero(rng.random(len(texts)) < 0.05 + 0.5 * (1 - confidence)):
        text, sign = texts[row], rng.choice(["", "", ".", ",", "-", "i", "I", "1", "|"])
        texts[row] = (sign + text[1:], text[:-1] + sign, text[:-1] + sign, text + sign)[rng.integers(4)]
    return texts


def _sigmoid(logits: Array) -> Array:
    return 1 / (1 + np.exp(-logits))
