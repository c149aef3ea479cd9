"""A list of known words, which settles doubts between the symbols that a network considered."""

import unicodedata
from collections.abc import Iterable
from pathlib import Path

import regex

from offizin.errors import InputError
from offizin.recognizer.decoding import Reading, variants
from offizin.storage.text_files import read_text

_WORD = regex.compile(r"[\p{L}\p{M}\p{N}\p{Co}]+(?:[-⸗=.'’][\p{L}\p{M}\p{N}]+)*\.?")
_EDGES = regex.compile(r"^\p{P}+|[\p{P}=]+$")
_PLAIN = str.maketrans({"ſ": "s", "ꝛ": "r", "\u0364": "\u0308", "⸗": "-", "=": "-", "’": "'"})
# A listed word wins against an unlisted reading that is up to this many times as likely.
_TRUST = 12
_MOST_VARIANTS = 32


def read_words(path: Path) -> list[str]:
    """The distinct words of a text file, whether it is a list, a table or running text."""
    words = sorted(set(_WORD.findall(read_text(path))))
    if not words:
        raise InputError(f"{path}: holds no words. Give --words a text file with one word a row.")
    return words


class WordList:
    """Long s, the shape of umlauts and a capital initial make no difference to a match."""

    def __init__(self, words: Iterable[str]) -> None:
        keys = set(map(_key, words))
        self._keys = frozenset(keys | {key[:1].upper() + key[1:] for key in keys})

    def __contains__(self, word: str) -> bool:
        return _key(word) in self._keys

    def correct(self, word: Reading) -> Reading:
        """The likeliest listed variant of a doubtful word; otherwise the word as it was."""
        text = "".join(place.symbol for place in word)
        # Numbers and the halves of broken words are in no list.
        if text.endswith(("-", "⸗", "=")) or not any(map(str.isalpha, text)) or text in self:
            return word
        for _, symbols in variants(word, _TRUST, _MOST_VARIANTS):
            if "".join(symbols) in self:
                return [place._replace(symbol=symbol) for place, symbol in zip(word, symbols, strict=True)]
        return word


def _key(word: str) -> str:
    return unicodedata.normalize("NFC", _EDGES.sub("", word).translate(_PLAIN))
