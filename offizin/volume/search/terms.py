"""Words in the one spelling in which they are compared."""

import re
import unicodedata
from dataclasses import dataclass

from offizin.errors import InputError
from offizin.page.spelling import plain_spelling

MOST_ERRORS = 2
_WORD = r"[^\W_](?:[^\W_]|[\u0300-\u036f])*"
_TERMS = re.compile(_WORD)
_TYPED = re.compile(rf"({_WORD})(\*?)")
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue"}
_SPELL_OUT = str.maketrans({**_UMLAUTS, "\u00ad": ""})


@dataclass(frozen=True)
class Wanted:
    term: str
    is_prefix: bool


def terms_of(text: str) -> list[str]:
    return _TERMS.findall(_folded(text))


def parse_query(words: str) -> list[Wanted]:
    if re.search(r"\*\w", words):
        raise InputError(f"{words!r}: a * stands for the end of a word only. Write it last, as in Först*.")
    wanted = [Wanted(term, bool(star)) for term, star in _TYPED.findall(_folded(words))]
    if not wanted:
        raise InputError(f"{words!r} holds no letter or digit. Give a word to search for.")
    return wanted


def with_umlauts(text: str) -> str:
    """In this spelling, a misread umlaut is one error and not two."""
    for letter, pair in _UMLAUTS.items():
        text = text.replace(pair, letter)
    return text


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", plain_spelling(text).casefold()).translate(_SPELL_OUT)
