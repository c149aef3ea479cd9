"""From a reading to a Line whose words have boxes and confidences."""

import math
import re
import unicodedata
from collections import defaultdict
from itertools import groupby, pairwise
from statistics import fmean

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Box, Image, Line, TypeStyle, Word
from offizin.page.model import UNREADABLE, Alternative
from offizin.recognizer.decoding import SURE_WORD, Reading, variants
from offizin.recognizer.foreign_words import with_foreign_words
from offizin.recognizer.word_list import WordList

_LEAST_ODDS, _MOST_ALTERNATIVES = 40, 7
_UNREADABLE_SURENESS = 0.8
"""What such a word counts for in its line, which must not be taken for noise."""
_FIRST_TO_LAST_MARK = re.compile(f"{UNREADABLE}.*{UNREADABLE}")


def assemble_line(reading: Reading, image: Image, rows: slice, word_list: WordList | None = None) -> Line:
    """`rows` are those of the image that the network saw."""
    outline = Box(0, 0, image.shape[1], image.shape[0]).polygon
    groups = (
        list(places) for is_space, places in groupby(reading, lambda p: p.symbol == " ") if not is_space
    )
    spelled = [places for places in with_foreign_words(list(groups)) if any(place.symbol for place in places)]
    if not spelled:
        return Line(outline)
    boxes = _word_boxes(spelled, image, rows)
    if word_list:
        spelled = [word_list.correct(places) for places in spelled]
    words = list(map(_word, spelled, boxes))
    for word, places in zip(words, spelled, strict=True):
        if word.confidence and word.confidence < SURE_WORD and not (word_list and word.text in word_list):
            word.alternatives = _alternatives(places, word.text, word.confidence)
    confidence = fmean(
        _UNREADABLE_SURENESS if UNREADABLE in word.text else word.confidence or 0 for word in words
    )
    return Line(outline, " ".join(word.text for word in words), words=words, confidence=confidence)


def _word(places: Reading, box: Box) -> Word:
    text = unicodedata.normalize("NFC", "".join(place.symbol for place in places))
    if UNREADABLE in text:
        return Word(box.polygon, _FIRST_TO_LAST_MARK.sub(UNREADABLE, text), 0.0)
    confidence = math.prod(place.confidence for place in places)
    return Word(box.polygon, text, confidence, style=_style(places))


def _alternatives(places: Reading, text: str, confidence: float) -> tuple[Alternative, ...]:
    chances: dict[str, float] = defaultdict(float)
    for ratio, symbols in variants(places, _LEAST_ODDS, _MOST_ALTERNATIVES + 1):
        chances[unicodedata.normalize("NFC", "".join(symbols))] += ratio * confidence
    others = (other for other in chances if other and other != text)
    return tuple(Alternative(other, min(chances[other], 1)) for other in others)


def _style(places: Reading) -> TypeStyle | None:
    logits = [place.styles for place in places if place.styles and place.symbol[:1].isalnum()]
    if not logits:
        return None
    shown = (
        style for style, column in zip(TypeStyle, zip(*logits, strict=True), strict=True) if sum(column) > 0
    )
    return TypeStyle(sum(style.value for style in shown))


def _word_boxes(words: list[Reading], image: Image, rows: slice) -> list[Box]:
    """CTC places a symbol only roughly, so words are parted at gaps in the ink and shrunk to it."""
    _, ink = cv2.threshold(image[rows], 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    height, width = ink.shape
    # The middle rows only, since ascenders overhang the gaps and neighbouring lines reach into them.
    inked = ink[height // 4 : height - height // 5].any(axis=0)
    gaps = np.flatnonzero(np.diff(inked, prepend=True, append=True)).reshape(-1, 2)
    spans = [(xs[0], xs[-1]) for xs in ([place.x for place in word if place.symbol] for word in words)]
    cuts = [_widest_gap(gaps, end, start, height) for (_, end), (start, _) in pairwise(spans)]
    edges = np.maximum.accumulate([spans[0][0] - 1.5 * height, *cuts, spans[-1][1] + 1.5 * height])
    boxes = []
    for start, end in pairwise(np.clip(edges, 0, width).astype(int).tolist()):
        start = min(start, width - 1)
        part = ink[:, start : max(end, start + 1)]
        left, top, across, down = cv2.boundingRect(part) if part.any() else (0, 0, part.shape[1], height)
        boxes.append(Box(start + left, rows.start + top, start + left + across, rows.start + top + down))
    return boxes


def _widest_gap(gaps: NDArray[np.intp], after: float, before: float, height: int) -> float:
    if len(gaps):
        starts, ends = np.maximum(gaps[:, 0], after - height / 4), np.minimum(gaps[:, 1], before)
        widest = np.argmax(ends - starts)
        if ends[widest] > starts[widest]:
            return float(starts[widest] + ends[widest]) / 2
    return (after + before) / 2
