"""Names in the order of a directory."""

import re
import unicodedata
from collections.abc import Iterable
from random import Random

# A name up to the end of its first vowels, and the rest.
_HALVES = re.compile(r"(.*?[aeiouyäöüáéíóúåæø]+)(.*)", re.IGNORECASE)
_SHARE_AS_LISTED = 0.3


def alphabetical(words: Iterable[str]) -> list[str]:
    return sorted(words, key=_sort_key)


def filed_under(word: str) -> str:
    """The capital that heads the word's part of a list: A for Äpfel, D for de Vries."""
    return (_sort_key(word)[0] or word)[0].upper()


def surname_run(random: Random, stock: list[str], count: int, share: float) -> list[str]:
    """`count` names from a stretch of the sorted `stock`. Namesakes follow each other.

    A page of a large directory has a hundred names that begin alike, which no list holds. So most are
    the beginning of a name within the stretch and the end of any other.
    """
    length = min(max(round(len(stock) * share), 1), len(stock))
    start = random.randint(0, len(stock) - length)
    namesakes = random.uniform(0, 0.7) if share < 1 else 0.05
    names: list[str] = []
    while len(names) < count:
        if names and random.random() < namesakes:
            names.append(names[-1])
            continue
        name = stock[start + random.randrange(length)]
        first, second = _HALVES.match(name), _HALVES.match(random.choice(stock))
        is_spliced = random.random() > _SHARE_AS_LISTED * min(length * 4 / count, 1)
        names.append(first[1] + second[2] if first and second and is_spliced else name)
    return alphabetical(names)


def _sort_key(word: str) -> tuple[str, str]:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", word.casefold()))), word
