"""From a network's marks for letters of another script to whole words that are unreadable."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from offizin.page.model import UNREADABLE
from offizin.recognizer.decoding import SURE_WORD, Place, Reading

# The mean chance of the mark over the letters.
_FOREIGN_WORD, _FOREIGN_LINE = 0.8, 0.3


def with_foreign_words(words: Sequence[Reading]) -> Iterator[Reading]:
    """Small capitals look Cyrillic and many foreign letters Latin, so a word is marked as a whole."""
    is_foreign_line = _foreign_share([place for places in words for place in places]) > _FOREIGN_LINE
    for places in words:
        share = _foreign_share(places)
        is_unsure = math.prod(place.confidence for place in places) < SURE_WORD
        is_foreign = share > _FOREIGN_WORD or (is_foreign_line and (share > _FOREIGN_LINE or is_unsure))
        yield list(map(_marked if is_foreign else _unmarked, places))


def _marked(place: Place) -> Place:
    return Place(UNREADABLE, {UNREADABLE: 1.0}, place.x) if _is_letter(place) else place


def _unmarked(place: Place) -> Place:
    return place.without(UNREADABLE, " ") if UNREADABLE in place.choices else place


def _foreign_share(places: Reading) -> float:
    return fmean([place.choices.get(UNREADABLE, 0) for place in places if _is_letter(place)] or [0])


def _is_letter(place: Place) -> bool:
    return place.symbol == UNREADABLE or place.symbol[:1].isalpha()
