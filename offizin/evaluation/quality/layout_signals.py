"""Signs in a page's lines that its layout was misread, of which confidence knows nothing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from offizin.page import Line

_NARROW = 1 / 3  # of the usual line's width
_TALL = 1.5  # times the usual line's height
_WIDE_GAP = 2.0  # in line heights: more than any space between words
_HOLE = 2.0  # times the usual distance between lines


class LineLayout:
    """Each signal is 0 for a plain column of text, and for lines without outlines."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = lines
        self._words = np.array([max(len(line.text.split()), 1) for line in lines])
        left, self._tops, right, self._bottoms = np.array([line.box for line in lines]).T
        self._middles = (self._tops + self._bottoms) / 2
        self._height = np.median(self._bottoms - self._tops)
        self._is_narrow = right - left < _NARROW * np.median((right - left).repeat(self._words))

    def narrow_lines(self) -> float:
        """For each word. They are specks read as text, or pieces of longer lines."""
        return self._is_narrow.sum() / self._words.sum()

    def torn_lines(self) -> float:
        """For each word: narrow lines that are read far from the line they stand beside."""
        torn = 0
        for place in np.flatnonzero(self._is_narrow):
            beside = np.flatnonzero(abs(self._middles - self._middles[place]) < self._height / 2)
            torn += bool(np.any(abs(beside - place) > 1))
        return torn / self._words.sum()

    def tall_lines(self) -> float:
        """The share of words in lines that may be two lines taken for one."""
        return np.average(self._bottoms - self._tops > _TALL * self._height, weights=self._words)

    def gapped_lines(self) -> float:
        """The share of lines that may have been read across two columns."""
        return sum(map(_has_wide_gap, self._lines)) / len(self._lines)

    def holes(self) -> float:
        """The share of the text's height in which lines may have been lost."""
        steps = np.diff(np.sort(self._middles))
        steps = steps[steps > self._height / 2]
        return np.maximum(steps - _HOLE * np.median(steps), 0).sum() / steps.sum() if steps.size else 0.0

    def steps_back(self) -> float:
        """How often the order jumps up the page, as it does in a layout cut to pieces."""
        return np.sum(self._bottoms[1:] < self._tops[:-1]) / len(self._lines)


def _has_wide_gap(line: Line) -> bool:
    boxes, widest = [word.box for word in line.words if word.polygon], _WIDE_GAP * line.box.height
    return any(right.left - left.right > widest for left, right in pairwise(boxes))
