"""The forward-backward algorithm of a linear-chain conditional random field, over many texts at once."""

import numpy as np


def posteriors(
    scores: np.ndarray,
    transitions: np.ndarray,
    gaps: np.ndarray,
    lengths: np.ndarray,
    pair_counts: np.ndarray | None = None,
) -> np.ndarray:
    """The chance of each label for each word. The texts' words follow each other in `scores`.

    `transitions` has one matrix for each kind of gap. The expected use of each is added to `pair_counts`.
    """
    starts = np.cumsum(lengths) - lengths
    steps = [starts[lengths > step] + step for step in range(1, int(lengths.max(initial=0)))]
    moves = np.exp(transitions)
    emissions = np.exp(np.maximum(scores - scores.max(1, keepdims=True), -50))
    forward, backward = _normalised(emissions), np.ones_like(emissions)
    for at in steps:
        forward[at] = _normalised((forward[at - 1, None] @ moves[gaps[at]])[:, 0] * emissions[at])
    for at in reversed(steps):
        backward[at - 1] = _normalised((moves[gaps[at]] @ (emissions[at] * backward[at])[..., None])[..., 0])
    if pair_counts is not None and steps:
        later = np.concatenate(steps)
        for kind, move in enumerate(moves):
            at = later[gaps[later] == kind]
            left, right = forward[at - 1], emissions[at] * backward[at]
            pair_counts[kind] += move * (left.T @ (right / ((left @ move) * right).sum(1, keepdims=True)))
    return _normalised(forward * backward)


def _normalised(rows: np.ndarray) -> np.ndarray:
    return rows / rows.sum(1, keepdims=True)
