"""What the reading knows of a record's words: how sure it is, and their type styles."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from statistics import fmean

from offizin.page import Line, Word
from offizin.page.spelling import plain_spelling
from offizin.records.words import Span, word_spans


def mean_confidence(lines: Iterable[Line]) -> float | None:
    rated = [line for line in lines if line.confidence is not None and line.text]
    if not rated:
        return None
    return round(fmean([line.confidence or 0 for line in rated], [len(line.text) for line in rated]), 4)


def word_confidences(lines: Iterable[Line], text: str, spans: Sequence[Span]) -> list[float]:
    """Of the words of `text`, which is the lines joined. Text without a confidence counts as sure."""
    # Joining changes spaces and hyphens, but the letters and figures stay.
    by_letter: list[float] = []
    for line in lines:
        words = [(word.text, _of_letters(word)) for word in line.words]
        if sum(_size(own) for own, _ in words) != _size(line.text):
            words = [(own, line.confidence) for own in line.text.split()]
        for own, confidence in words:
            if size := _size(own):
                by_letter += [(1 if confidence is None else max(confidence, 0)) ** (1 / size)] * size
    letters = iter(by_letter)
    return [math.prod(islice(letters, _size(text[start:end]))) for start, end in spans]


def word_styles(lines: Iterable[Line], text: str) -> list[int]:
    """The value of each word's TypeStyle, or none at all if the lines' words do not spell the text."""
    by_letter = [
        w.style.value if w.style else 0 for line in lines for w in line.words for _ in range(_size(w.text))
    ]
    if not any(by_letter) or len(by_letter) != _size(text):
        return []
    letters = iter(by_letter)
    return [max(islice(letters, _size(text[start:end])), default=0) for start, end in word_spans(text)]


def _of_letters(word: Word) -> float | None:
    """A doubt between a comma and a full stop, or between ſ and s, changes no field."""
    if word.confidence is None:
        return None
    alike = (other.confidence for other in word.alternatives if _letters(other.text) == _letters(word.text))
    return min(word.confidence + sum(alike), 1)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, plain_spelling(text).casefold()))


def _size(text: str) -> int:
    return sum(map(str.isalnum, text))
