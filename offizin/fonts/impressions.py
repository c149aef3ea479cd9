"""From many printed impressions of each letter to one outline with its widths."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.fonts.outlines import Outline, Shape, fill, move, transform

X_HEIGHT = 32
"""Pixels of a small letter in an impression."""
SIDE, BASELINE = 4 * X_HEIGHT, round(2.7 * X_HEIGHT)

_MOST_COMPARED = 60
_ALIKE, _UNLIKE = 0.85, 0.6
_COMMON = 8
_SMOOTHING = 4
_USUAL_GAP = 0.14 * X_HEIGHT


@dataclass(frozen=True, eq=False)
class Impression:
    text: str
    ink: NDArray[np.uint8]
    """SIDE x SIDE, with the letter centred and standing on BASELINE."""
    gap_before: float | None
    """From the previous letter of its word, in the same pixels."""


Printed = Sequence[Impression]
"""A word."""


def typical_shapes(words: Sequence[Printed]) -> dict[str, Shape]:
    """In pixels, with y upwards from the baseline.

    A word whose common letters look wrong was cut wrongly, and so cannot be trusted for its rare ones.
    """
    looks = {letter: _look(letter) for word in words for letter in word}
    models = {
        text: _most_typical(some, looks) for text, some in _by_text(words).items() if len(some) >= _COMMON
    }
    sound = [
        word
        for word in words
        if all(looks[letter] @ looks[models.get(letter.text, letter)] > _UNLIKE for letter in word)
    ]
    shapes: dict[str, Shape] = {}
    for text, some in _by_text(sound).items():
        model = _most_typical(some, looks)
        alike = [letter for letter in some if looks[letter] @ looks[model] > _ALIKE][:_MOST_COMPARED]
        is_another = any(looks[model] @ looks[other] > 0.95 for key, other in models.items() if key != text)
        if len(some) >= _COMMON or (not is_another and (len(alike) > 1 or len(some) == 1)):
            shape = _traced(np.mean([_aligned(letter.ink, model.ink) for letter in alike], axis=0))
            shapes |= {} if shape.is_empty else {text: shape}
    return shapes


def with_widths(shapes: Mapping[str, Shape], words: Sequence[Printed], x_height: float) -> dict[str, Outline]:
    """In font units. Each gap in a word is one letter's right bearing plus the next one's left."""
    place = {text: 2 * index for index, text in enumerate(shapes)}
    pairs = [
        (place[word[index - 1].text] + 1, place[letter.text], letter.gap_before)
        for word in words
        for index, letter in enumerate(word)
        if letter.gap_before is not None and {letter.text, word[index - 1].text} <= place.keys()
    ]
    usual = float(np.median([gap for *_, gap in pairs] or [_USUAL_GAP]))
    # Rare letters are drawn towards the usual gap, and letter-spaced words are left out.
    products, sums = np.eye(2 * len(shapes)), np.zeros(2 * len(shapes))
    for right, left, gap in pairs:
        if gap < usual + 0.25 * X_HEIGHT:
            products[np.ix_([right, left], [right, left])] += 1
            sums[[right, left]] += gap - usual
    bearings, scale = usual / 2 + np.linalg.solve(products, sums), x_height / X_HEIGHT
    outlines = {}
    for text, shape in shapes.items():
        (left, _, right, _), (before, after) = shape.bounds, bearings[place[text] : place[text] + 2]
        advance = max(before + right - left + after, (right - left) / 2)
        outlines[text] = Outline(transform(move(shape, before - left, 0), scale, scale), advance * scale)
    return outlines


def _by_text(words: Sequence[Printed]) -> dict[str, list[Impression]]:
    found = defaultdict(list)
    for letter in (letter for word in words for letter in word):
        found[letter.text].append(letter)
    return found


def _look(letter: Impression) -> NDArray:
    small = cv2.resize(letter.ink, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    look = cv2.GaussianBlur(small.astype(np.float32), (0, 0), 0.6).ravel()
    return look / max(float(np.linalg.norm(look)), 1e-6)


def _most_typical(letters: Sequence[Impression], looks: Mapping[Impression, NDArray]) -> Impression:
    some = letters[:: len(letters) // _MOST_COMPARED + 1]
    table = np.array([looks[letter] for letter in some])
    # Cubed, so that of roman and italic one wins, and not something between them.
    return some[int(((table @ table.T) ** 3).sum(axis=0).argmax())]


def _aligned(ink: NDArray, model: NDArray, reach: int = 4) -> NDArray:
    padded = np.pad(ink, reach)
    left, top = cv2.minMaxLoc(cv2.matchTemplate(padded, model, cv2.TM_CCORR))[3]
    return padded[top : top + SIDE, left : left + SIDE]


def _traced(ink: NDArray) -> Shape:
    fine = cv2.resize(ink, None, fx=_SMOOTHING, fy=_SMOOTHING, interpolation=cv2.INTER_CUBIC)
    contours, _ = cv2.findContours((fine > 110).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    rings = [c[:, 0] * (1, -1) / _SMOOTHING for c in contours if cv2.contourArea(c) > 3 * _SMOOTHING**2]
    return move(fill(rings).simplify(0.15), 0, BASELINE)
