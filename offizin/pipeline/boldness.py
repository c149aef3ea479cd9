"""Bold is heavier than the rest of its page. A recogniser sees one line, where thick ink looks the same."""

from collections.abc import Sequence

import cv2
import numpy as np

from offizin.page import Image, Line, TypeStyle, Word

_FEWEST_WORDS, _FEWEST_LETTERS = 30, 3
# In standard deviations of the page's stems: to stay bold, and to become so.
_HEAVIER, _MUCH_HEAVIER = 2, 3.8
_LEAST_DEVIATION = 0.075
_LARGER_TYPE, _THICKEST_PLAIN = 1.25, 1.35
# Halving one normal group of stems parts the halves by 2.7 of their deviations.
_TWO_WEIGHTS, _SHARE_IN_AN_INDEX = 3.3, (0.2, 0.6)
_PLAIN = TypeStyle(0)


def mark_bold(scan: Image, lines: Sequence[Line]) -> None:
    """Mend the recogniser's verdicts by each word's stems. Those of larger type are thicker anyway."""
    styled = [word for line in lines for word in line.words if word.style is not None]
    widths = np.array([_stem_width(scan, word) for word in styled])
    is_long = np.array([sum(map(str.isalpha, word.text)) >= _FEWEST_LETTERS for word in styled], bool)
    if is_long.sum() < _FEWEST_WORDS:
        return
    heights = np.array([word.box.height for word in styled])
    is_body_type = heights < _LARGER_TYPE * np.percentile(heights, 90)
    is_seen = np.array([TypeStyle.BOLD in (word.style or _PLAIN) for word in styled])
    is_comparable = is_long & is_body_type
    if border := _border_between_weights(widths[is_comparable]):
        is_bold = (widths > border) & (is_seen | is_comparable)
    else:
        excess = _excess(widths, widths[is_long])
        is_bold = np.where(is_seen, excess > _HEAVIER, is_comparable & (excess > _MUCH_HEAVIER))
    for word, own in zip(styled, is_bold, strict=True):
        style = word.style or _PLAIN
        word.style = style | TypeStyle.BOLD if own else style & ~TypeStyle.BOLD


def _excess(widths: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """Over the sample's plain stems, in their standard deviations."""
    plain = sample[sample <= _THICKEST_PLAIN * np.percentile(sample, 35)]
    thin, usual, thick = np.percentile(plain, [31, 50, 69])  # one deviation apart
    return (widths - usual) / max(thick - thin, _LEAST_DEVIATION * usual, 1e-6)


def _border_between_weights(widths: np.ndarray) -> float | None:
    """Otsu's threshold, if the stems form two groups. In an index of names, bold is no rare excess."""
    widths = widths[widths > 0]
    if len(widths) < _FEWEST_WORDS or np.ptp(logs := np.log(widths)) == 0:
        return None
    levels = (255 * (logs - logs.min()) / np.ptp(logs)).astype(np.uint8)
    is_heavy = levels > cv2.threshold(levels[None], 0, 1, cv2.THRESH_OTSU)[0]
    light, heavy = logs[~is_heavy].mean(), logs[is_heavy].mean()
    deviation = max(np.std(logs - np.where(is_heavy, heavy, light)), _LEAST_DEVIATION / 2)
    fewest, most = _SHARE_IN_AN_INDEX
    is_split = heavy - light > _TWO_WEIGHTS * deviation and fewest < is_heavy.mean() < most
    return float(widths[~is_heavy].max()) if is_split else None


def _stem_width(scan: Image, word: Word) -> float:
    """The mean length of a run of ink along a row."""
    patch = scan[word.box.slices()]
    if min(patch.shape) < 2:
        return 0
    _, is_ink = cv2.threshold(patch, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    runs = np.count_nonzero(is_ink[:, 1:] > is_ink[:, :-1]) + np.count_nonzero(is_ink[:, 0])
    return int(np.count_nonzero(is_ink)) / max(int(runs), 1)
