"""Cutting the letters of transcribed lines out of their images."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import median

import cv2
import numpy as np
import regex
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from offizin.fonts.impressions import BASELINE, SIDE, X_HEIGHT, Impression, Printed
from offizin.fonts.repertoire import LIGATURES
from offizin.page import Box, Image, Line

_SMALL_LETTERS = set("acemnorsuw")
_WORKING_HEIGHT = 96
_BODY_TYPE = 0.12
"""How far a line's small letters may differ from the usual size."""
_MOST_LIGATURES = 3
_LIGATURE = regex.compile("|".join(sorted(LIGATURES, key=len, reverse=True)))


@dataclass
class _Blob:
    """Connected ink with the dots and accents above it."""

    box: Box
    labels: list[int]


@dataclass
class _CutLine:
    ink: NDArray[np.uint8]
    labels: NDArray
    words: list[list[tuple[str, _Blob]]]
    baseline: np.polynomial.Polynomial
    x_height: float
    scale: float


def cut_letters(images: Sequence[Image], texts: Sequence[str], readings: Sequence[Line]) -> list[Printed]:
    """The words of body type that fall into as many blobs as they have letters.

    `readings` are a recogniser's, and tell where the words stand.
    """
    words, sizes = [], []
    for line in filter(None, map(_cut_line, images, texts, readings)):
        words += [_impressions(word, line) for word in line.words]
        sizes += [line.x_height / line.scale] * len(line.words)
    # The size that most words are near, where a median might fall between two.
    usual = max(
        set(sizes), key=lambda size: (abs(np.log(np.divide(sizes, size))) < _BODY_TYPE).sum(), default=1
    )
    return [word for word, size in zip(words, sizes, strict=True) if abs(np.log(size / usual)) < _BODY_TYPE]


def _cut_line(image: Image, text: str, reading: Line) -> _CutLine | None:
    if not reading.words:
        return None
    scale = _WORKING_HEIGHT / max(median(word.box.height for word in reading.words), 1) / 1.5
    large = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
    level, mask = cv2.threshold(large, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    _, labels, statistics, _ = cv2.connectedComponentsWithStats(mask)
    parts = [
        _Blob(Box(left, top, left + width, top + height), [label])
        for label, (left, top, width, height, area) in enumerate(statistics.tolist())
        if label and area > (_WORKING_HEIGHT / 24) ** 2
    ]
    words = []
    for spelling, box in _placed_words(text, reading):
        box = Box(*(edge * scale for edge in box)).padded(0.1 * _WORKING_HEIGHT)
        blobs = _stacked([part for part in parts if box.intersection(part.box).area > 0.7 * part.box.area])
        if sorts := _sorts(spelling, len(blobs)):
            words.append(list(zip(sorts, blobs, strict=True)))
    small = np.array([blob.box for word in words for sort, blob in word if sort in _SMALL_LETTERS])
    if len(small) < 3:
        return None
    heights = small[:, 3] - small[:, 1]
    x_height = float(np.percentile(heights, 50, method="nearest"))
    left, _, right, feet = small[abs(heights - x_height) < 0.15 * x_height].T
    is_long = len(feet) > 5 and np.ptp(left) > large.shape[1] / 2
    baseline = np.polynomial.Polynomial(np.polyfit((left + right) / 2, feet, int(is_long))[::-1])
    contrast = max(float(large[mask == 0].mean() - large[mask == 1].mean()), 1)
    ink = (128 + (level - large.astype(np.float32)) * 255 / contrast).clip(0, 255).astype(np.uint8)
    return _CutLine(ink, labels, words, baseline, x_height, scale)


def _placed_words(text: str, reading: Line) -> Iterator[tuple[str, Box]]:
    true, read = text.split(), [word.text for word in reading.words]
    for step in Levenshtein.opcodes(true, read):
        if step.src_end - step.src_start == step.dest_end - step.dest_start:
            for spelling, word in zip(
                true[step.src_start : step.src_end], reading.words[step.dest_start :], strict=False
            ):
                if Levenshtein.normalized_similarity(spelling, word.text) >= 0.5:
                    yield spelling, word.box


def _stacked(parts: Sequence[_Blob]) -> list[_Blob]:
    blobs: list[_Blob] = []
    for part in sorted(parts, key=lambda part: -part.box.area):
        shares = [
            (min(b.box.right, part.box.right) - max(b.box.left, part.box.left)) / part.box.width
            for b in blobs
        ]
        if max(shares, default=0) > 0.6:
            blob = blobs[shares.index(max(shares))]
            blob.box, blob.labels = Box.hull([blob.box, part.box]), blob.labels + part.labels
        else:
            blobs.append(_Blob(part.box, part.labels))
    return sorted(blobs, key=lambda blob: blob.box.centre[0])


def _sorts(word: str, count: int) -> list[str] | None:
    """The word as `count` letters and ligatures, if there is just one way."""
    candidates = list(_LIGATURE.finditer(word))[:_MOST_LIGATURES]
    ways = []
    for chosen in (some for size in range(len(candidates) + 1) for some in combinations(candidates, size)):
        sorts, start = [], 0
        for ligature in chosen:
            sorts += [*regex.findall(r"\X", word[start : ligature.start()]), ligature[0]]
            start = ligature.end()
        ways.append(sorts + regex.findall(r"\X", word[start:]))
    fitting = [way for way in ways if len(way) == count]
    return fitting[0] if len(fitting) == 1 else None


def _impressions(word: Sequence[tuple[str, _Blob]], line: _CutLine) -> Printed:
    factor, letters, follows = X_HEIGHT / line.x_height, [], -1
    sorts = ["", *(text for text, _ in word), ""]
    for index, (text, blob) in enumerate(word):
        # A worn ch breaks into two blobs that are no c and no h, and a faint dot gets lost.
        may_be_tied = any("".join(sorts[start : start + 2]) in LIGATURES for start in (index, index + 1))
        has_mark = text in "ij" or (len(unicodedata.normalize("NFD", text)) > 1 and text not in LIGATURES)
        if may_be_tied or (has_mark and len(blob.labels) < 2):
            continue
        rows, columns = blob.box.padded(3).slices()
        own = cv2.dilate(np.isin(line.labels[rows, columns], blob.labels).astype(np.uint8), np.ones((3, 3)))
        x = blob.box.centre[0]
        shift = SIDE / 2 - factor * (x - columns.start), BASELINE - factor * (line.baseline(x) - rows.start)
        matrix = np.column_stack([factor * np.eye(2), shift])
        ink = cv2.warpAffine(line.ink[rows, columns] * own, matrix, (SIDE, SIDE))
        gap = factor * (blob.box.left - word[index - 1][1].box.right) if follows == index else None
        follows = index + 1
        letters.append(Impression(text, ink, gap))
    return letters
