"""How likely a word's letters are, from counts of runs of up to five."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from offizin.page.spelling import plain_spelling

_LONGEST_RUN, _SHORTEST_RUN_PRUNED = 5, 4
_SMOOTHING = 6
"""A run's count is backed by so many sightings that follow the next shorter run."""
_ALPHABET, _LAST_LETTER = 300, 0x3000
_LEVELS_A_NAT = 16
_COUNTS = np.exp(np.arange(256) / _LEVELS_A_NAT)
_PRIME = np.uint32(16777619)
_EDGES = re.compile(r"^\W+|\W+$|\s")
_FIGURE = re.compile(r"\d")


def bare_word(word: str) -> str:
    """Without what tells nothing of a language: case, old shapes, punctuation, and which figures it has."""
    return _FIGURE.sub("0", _EDGES.sub("", plain_spelling(word).lower()))


class Runs:
    """For each letter of some bare words and for each word's end, the hashes of the runs that end there."""

    def __init__(self, words: Sequence[str]) -> None:
        codes = np.frombuffer(f" {' '.join(words)} ".encode("utf-32-le", "replace"), np.uint32)
        self.spaces = np.flatnonzero(codes == ord(" "))
        self.hashes = np.empty((_LONGEST_RUN, len(codes)), np.uint32)
        self.hashes[0] = codes
        for length in range(1, _LONGEST_RUN):
            self.hashes[length] = (self.before(self.hashes, length) + np.uint32(length)) * _PRIME ^ codes
        self.distinct, places = np.unique(self.hashes, return_inverse=True)
        self.places = places.reshape(self.hashes.shape)

    def before(self, values: NDArray, length: int) -> NDArray:
        """The values of the runs of this length that end one letter earlier. None reaches past a space."""
        earlier = values[length - 1].copy()
        earlier[self.spaces] = values[0, self.spaces]
        return np.roll(earlier, 1)


@dataclass(frozen=True)
class LetterModel:
    hashes: NDArray[np.uint32]
    """In order."""
    levels: NDArray[np.uint8]
    """The logarithms of their counts."""

    @classmethod
    def learn(cls, words: Iterable[str], prune: bool = False) -> "LetterModel":
        """`prune` leaves out the long runs that occur once, which halves the size."""
        runs = Runs(list(words))
        counts = np.bincount(runs.places.ravel())
        kept = (counts > 1) | (not prune)
        kept[runs.places[: _SHORTEST_RUN_PRUNED - 1]] = True
        levels = np.rint(np.log(counts[kept]) * _LEVELS_A_NAT).clip(max=255).astype(np.uint8)
        return cls(runs.distinct[kept], levels)

    @cached_property
    def letters(self) -> dict[str, float]:
        """The count of each single one. Such a run's hash is its code point."""
        singles = slice(np.searchsorted(self.hashes, _LAST_LETTER))
        return dict(
            zip(map(chr, self.hashes[singles].tolist()), _COUNTS[self.levels[singles]].tolist(), strict=True)
        )

    def log_chances(self, runs: Runs) -> NDArray[np.float64]:
        """One for each word."""
        found = np.searchsorted(self.hashes, runs.distinct).clip(max=len(self.hashes) - 1)
        counts = np.where(self.hashes[found] == runs.distinct, _COUNTS[self.levels[found]], 0)[runs.places]
        chances = (counts[0] + 1) / (sum(self.letters.values()) + _ALPHABET)
        for length in range(1, _LONGEST_RUN):
            chances = (counts[length] + _SMOOTHING * chances) / (runs.before(counts, length) + _SMOOTHING)
        return np.add.reduceat(np.log(np.minimum(chances[1:], 1)), runs.spaces[:-1])
