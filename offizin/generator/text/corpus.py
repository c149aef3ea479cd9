"""A user's own text, which is printed word for word as it stands."""

import re
from dataclasses import dataclass
from pathlib import Path

from offizin.errors import InputError
from offizin.generator.text.languages import GERMAN
from offizin.storage.text_files import read_text

# Soft hyphens, joiners and direction marks and a terminal's colour codes put no ink on paper,
# so no label may hold them.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")
_GAP = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_SENTENCE_START = re.compile(r"\w{4}[.!?] (?=[A-ZÄÖÜ„])|\n")
_WORD = re.compile(r"\S+")
_LONGEST_SENTENCE = 400


@dataclass(frozen=True, slots=True)
class Corpus:
    text: str
    """Words with one space or line break after each. One string takes far less memory than a list."""
    language: str = GERMAN
    """That of the names, trades and streets that are printed beside it."""

    @property
    def word_count(self) -> int:
        return self.text.count(" ") + self.text.count("\n")

    def words(self, place: float, count: int, *, from_sentence_start: bool = False) -> list[str]:
        """`count` consecutive words from `place` (0 to 1) on, going round to the start after the last."""
        position = self._word_start(int(place * len(self.text)))
        if from_sentence_start:
            start = _SENTENCE_START.search(self.text, position, position + _LONGEST_SENTENCE)
            position = start.end() if start else position
        words: list[str] = []
        while len(words) < count:
            word = _WORD.search(self.text, position)
            if word:
                words.append(word[0])
            position = word.end() if word else 0
        return words

    def _word_start(self, position: int) -> int:
        while position and not self.text[position - 1].isspace():
            position -= 1
        return position


def load_corpus(path: Path | str, encoding: str | None = None) -> Corpus:
    """Read a plain text file. Its encoding is detected unless one is named."""
    rows = _INVISIBLE.sub("", read_text(Path(path), encoding)).split("\n")
    text = "".join(f"{words}\n" for row in rows if (words := _GAP.sub(" ", row).strip()))
    if not text:
        raise InputError(f"{path}: holds no words. Give --corpus a plain text file with the text to print.")
    return Corpus(text)
