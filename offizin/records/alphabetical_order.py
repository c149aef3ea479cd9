"""Surnames that break the order of an alphabetical list."""

from bisect import bisect_right
from collections.abc import Sequence

from offizin.page.spelling import plain_spelling
from offizin.records.words import letters_of, word_spans

_FEWEST_NAMES = 6
_SHARE_IN_ORDER = 0.75
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def out_of_order(surnames: Sequence[str]) -> set[int]:
    """Their indices. None where the list as a whole is not alphabetical."""
    names = {at: _first_word(name) for at, name in enumerate(surnames) if letters_of(name)}
    # Some lists file ä as a and others as ae. The oldest heed only a name's first letters.
    for length in (None, 3):
        filings = [
            {at: letters_of(name.translate(table))[:length].replace("j", "i") for at, name in names.items()}
            for table in ({}, _UMLAUTS)
        ] + [{at: letters_of(name)[:length] for at, name in names.items()}]
        strays = min(map(_strays, filings), key=len)
        distinct = len(set(names.values()))
        if (
            distinct >= _FEWEST_NAMES
            and len({names[at] for at in strays}) <= (1 - _SHARE_IN_ORDER) * distinct
        ):
            return strays
    return set()


def _first_word(name: str) -> str:
    """Short words, as in Le Blanc, are filed together with the next."""
    end = next((end for start, end in word_spans(name) if end - start > 2), len(name))
    return plain_spelling(name[:end]).lower()


def _strays(keys: dict[int, str]) -> set[int]:
    """What is left out of the longest run that never steps back."""
    tails: list[int] = []
    before: dict[int, int | None] = {}
    for at, key in keys.items():
        length = bisect_right(tails, key, key=keys.__getitem__)
        before[at] = tails[length - 1] if length else None
        tails[length : length + 1] = [at]
    strays, last = set(keys), tails[-1] if tails else None
    while last is not None:
        strays.remove(last)
        last = before[last]
    return strays
