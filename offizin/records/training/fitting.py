"""Fitting the tagger's weights by AdaGrad, to the likelihood of all labellings that an example allows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse import csr_matrix

from offizin.progress import progress_bar
from offizin.records.chain import posteriors
from offizin.records.features import GAP_KINDS, LEXICAL, Context, Sequences
from offizin.records.tagger import Description, Tagger
from offizin.records.training.examples import Choices, Example
from offizin.records.words import word_spans

_BATCH = 128
_DROPOUT, _WORD_DROPOUT = 0.15, 0.25
"""Words are hidden more often, so that their shape and place learn to stand in for unknown ones."""
_WITHOUT_CONTEXT = 0.4


def blank_tagger(labels: Sequence[str]) -> Tagger:
    weights, transitions = np.zeros((2, len(labels)), np.float32), np.zeros((GAP_KINDS, *[len(labels)] * 2))
    return Tagger(Description(list(labels)), np.zeros(1, np.uint32), weights, transitions)


def fit(
    start: Tagger, examples: Sequence[Example], *, epochs: int, rate: float, new_features: int, seed: int
) -> Tagger:
    """`new_features` is how many of the commonest features that `start` lacks are added to it."""
    rng = np.random.default_rng(seed)
    spans = [word_spans(example.text) for example in examples]
    words = Sequences.of([example.text for example in examples], spans)
    contexts = [
        Context.UNKNOWN if e.context is not Context.HEADING and rng.random() < _WITHOUT_CONTEXT else e.context
        for e in examples
    ]
    of_styles, styles_count = words.style_features([example.styles for example in examples])
    hashes = np.hstack([words.features(), words.context_features(contexts), of_styles])
    tagger = _with_features(start, hashes, new_features)
    rows, barred = tagger.rows_of(hashes), _barred(examples, spans, tagger.description.labels)
    rows[~styles_count, -of_styles.shape[1] :] = len(tagger.keys)
    ends, learner = np.cumsum(words.lengths), _Learner(tagger, rate)
    with progress_bar("Training", epochs) as advance:
        for epoch in range(epochs):
            learner.rate = rate * min(2 * (1 - epoch / epochs), 1)
            for batch in np.array_split(rng.permutation(len(examples)), -(-len(examples) // _BATCH)):
                at = np.concatenate([np.arange(ends[i] - words.lengths[i], ends[i]) for i in batch])
                hidden = rng.random((len(at), len(LEXICAL)), np.float32) < _DROPOUT
                hidden |= LEXICAL & (rng.random((len(at), 1)) < _WORD_DROPOUT)
                seen = np.where(hidden, len(tagger.keys), rows[at])
                learner.step(seen, barred[at], words.gaps[at], words.lengths[batch])
            advance(1)
    return tagger


class _Learner:
    def __init__(self, tagger: Tagger, rate: float) -> None:
        self._tagger, self.rate = tagger, rate
        self._squares, self._pair_squares = np.ones_like(tagger.weights), np.ones_like(tagger.transitions)

    def step(self, rows: np.ndarray, barred: np.ndarray, gaps: np.ndarray, lengths: np.ndarray) -> None:
        weights, transitions = self._tagger.weights, self._tagger.transitions
        used, columns = np.unique(rows, return_inverse=True)
        starts = np.arange(0, rows.size + 1, rows.shape[1])
        present = csr_matrix(
            (np.ones(rows.size, np.float32), columns.ravel(), starts), (len(rows), len(used))
        )
        scores = (present @ weights[used]).astype(np.float64)
        expected, wanted = np.zeros_like(transitions), np.zeros_like(transitions)
        error = posteriors(scores, transitions, gaps, lengths, expected)
        error -= posteriors(scores - 1000 * barred, transitions, gaps, lengths, wanted)
        gradient = present.T @ error.astype(np.float32)
        self._squares[used] += gradient**2
        weights[used] -= self.rate * gradient / np.sqrt(self._squares[used])
        weights[-1] = 0
        self._pair_squares += (expected - wanted) ** 2
        transitions -= 2 * self.rate * (expected - wanted) / np.sqrt(self._pair_squares)


def _with_features(start: Tagger, hashes: np.ndarray, count: int) -> Tagger:
    found, counts = np.unique(hashes, return_counts=True)
    counts[np.isin(found, start.keys)] = 0
    keys = np.union1d(start.keys, found[np.argsort(-counts, kind="stable")[:count]])
    weights = start.weights[np.append(start.rows_of(keys), len(start.keys))]
    return replace(start, keys=keys, weights=weights, transitions=start.transitions.copy())


def _barred(
    examples: Sequence[Example], spans: Sequence[Sequence[tuple[int, int]]], labels: Sequence[str]
) -> np.ndarray:
    @cache
    def row(choices: Choices) -> bytes:
        return bytes(bool(choices) and label not in choices for label in labels)

    rows = (row(e.choices[start]) for e, own in zip(examples, spans, strict=True) for start, _ in own)
    return np.frombuffer(b"".join(rows), bool).reshape(-1, len(labels))
