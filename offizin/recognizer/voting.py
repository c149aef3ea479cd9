"""Several readings of one line: their vote by confidence over aligned characters, and their disagreement."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean

from rapidfuzz.distance import Levenshtein

from offizin.recognizer.decoding import NOTHING, Place, Reading, text_of


def vote(readings: Sequence[Reading]) -> Reading:
    """At each aligned place, the symbol with the highest mean confidence wins."""
    if len(readings) == 1:
        return readings[0]
    texts = [text_of(reading) for reading in readings]
    central_first = sorted(
        range(len(texts)), key=lambda i: sum(Levenshtein.distance(texts[i], t) for t in texts)
    )
    columns: list[list[Place]] = []
    for voter in central_first:
        columns = _align(columns, readings[voter])
    return [_count(column, len(readings)) for column in columns]


def disagreement(readings: Sequence[Reading]) -> float:
    """The mean edit distance between two voters' texts, over the longer text: 0 if all agree."""
    pairs = combinations(map(text_of, readings), 2)
    return fmean([Levenshtein.normalized_distance(one, other) for one, other in pairs] or [0])


def _align(columns: list[list[Place]], reading: Reading) -> list[list[Place]]:
    """Add each place to the column that it matches, or give it a column of its own."""
    known = [Counter(map(_guess, column)).most_common(1)[0][0] for column in columns]
    merged: list[list[Place]] = []
    for step in Levenshtein.opcodes(known, [_guess(place) for place in reading]):
        old, new = columns[step.src_start : step.src_end], reading[step.dest_start : step.dest_end]
        if old and new:
            merged += [[*column, place] for column, place in zip(old, new, strict=True)]
        else:
            merged += old or [[place] for place in new]
    return merged


def _guess(place: Place) -> str:
    return place.symbol or max(filter(None, place.choices), key=place.choices.__getitem__, default=NOTHING)


def _count(column: list[Place], voters: int) -> Place:
    totals: dict[str, float] = defaultdict(float, {NOTHING: voters - len(column)})
    for place in column:
        for symbol, confidence in place.choices.items():
            totals[symbol] += confidence
    styles = next((place.styles for place in column if place.styles), ())
    return Place.likeliest({symbol: total / voters for symbol, total in totals.items()}, column[0].x, styles)
