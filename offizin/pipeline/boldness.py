"""Bold is heavier than the rest of its page. A recogniser sees one line, where thick ink looks the same."""

from collections.abc import Sequence
from statistics import median

import cv2
import numpy as np

from offizin.page import Image, Line, TypeStyle, Word

_FEWEST_WORDS, _MOST_SAMPLED, _FEWEST_LETTERS = 30, 60, 3
_HEAVIER = 1.2


def unmark_heavy_ink(scan: Image, lines: Sequence[Line]) -> None:
    """A word stays bold only if its stems are thicker than the usual ones."""
    words = [word for line in lines for word in line.words]
    bold = [word for word in words if word.style and TypeStyle.BOLD in word.style]
    spelt = [word for word in words if len(word.text) >= _FEWEST_LETTERS]
    if not bold or len(spelt) < _FEWEST_WORDS:
        return
    usual = median(_stem_width(scan, word) for word in spelt[:: len(spelt) // _MOST_SAMPLED + 1])
    for word in bold:
        if word.style and _stem_width(scan, word) < _HEAVIER * usual:
            word.style &= ~TypeStyle.BOLD


def _stem_width(scan: Image, word: Word) -> float:
    """The mean length of a run of ink along a row."""
    patch = scan[word.box.slices()]
    if min(patch.shape) < 2:
        return 0
    _, is_ink = cv2.threshold(patch, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    runs = np.count_nonzero(is_ink[:, 1:] > is_ink[:, :-1]) + np.count_nonzero(is_ink[:, 0])
    return np.count_nonzero(is_ink) / max(runs, 1)
