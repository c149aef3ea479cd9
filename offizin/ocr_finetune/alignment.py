"""Finding the text of a line that was read, within the transcription of its entry or page."""

from collections.abc import Sequence

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from offizin.page.spelling import plain_spelling

_LEAST_LIKENESS = 0.7
_LEAST_LENGTH = 12
"""A shorter part of a row could be found anywhere."""


def find_transcription(reading: str, rows: Sequence[str]) -> str | None:
    """A whole row if one is much like the reading, or else a run of whole words within one."""
    row = max(rows, key=lambda row: _likeness(reading, row), default="")
    if _likeness(reading, row) >= _LEAST_LIKENESS and abs(len(row) - len(reading)) <= 2 + len(reading) // 12:
        return row
    if len(reading) < _LEAST_LENGTH or not rows:
        return None
    words, read = max(rows, key=lambda row: _fit_within(reading, row)).split(), reading.split()
    runs = [
        words[start : start + count]
        for count in range(max(len(read) - 2, 1), len(read) + 3)
        for start in range(len(words) - count + 1)
    ]
    run = max(runs, key=lambda run: _likeness(reading, " ".join(run)), default=None)
    if run is None or _likeness(reading, " ".join(run)) < _LEAST_LIKENESS:
        return None
    # A word that the transcription has joined across two lines belongs to neither.
    ends_agree = all(abs(len(run[end]) - len(read[end])) <= 1 for end in (0, -1))
    return " ".join(run) if ends_agree and run[-1].endswith(("-", "=", "⸗")) == _is_divided(reading) else None


def _is_divided(reading: str) -> bool:
    return reading.endswith(("-", "⸗"))


def _fit_within(reading: str, row: str) -> float:
    return fuzz.partial_ratio(plain_spelling(reading), plain_spelling(row)) * min(len(row) / len(reading), 1)


def _likeness(reading: str, text: str) -> float:
    return Levenshtein.normalized_similarity(plain_spelling(reading), plain_spelling(text))
