"""The labels that the tagger gives to words, and the columns that are made of them."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from offizin.records.words import Span

MAIN_COLUMNS = {
    "surname": ("surname", "partners"),
    "given_names": ("forenames", "addition"),
    "occupation": ("occupation", "widow_of", "same_occupation"),
    "address": ("street", "house_number", "district", "same_address"),
}
FINER_COLUMNS = {
    "forenames": ("forenames",),
    "title": ("title",),
    "honours": ("honour",),
    "widow": ("widow", "widow_of"),
    "firm": ("firm",),
    "street": ("street",),
    "house_number": ("house_number",),
    "district": ("district",),
    "rest": ("rest", "authority"),
}
BRACKETED_NAME = ("title", "widow")
"""In brackets after the surname, as in Martin (Mme), these take the place of given names."""
_BRACKET = re.compile(r"[()\[\]]")
_ABBREVIATION = re.compile(r"(?<!\w)[^\W\d_]{1,3}$|[sſ]tr$")


def own_label(column: str) -> str:
    """Of a column that a user added."""
    return f"own {column}"


@dataclass
class Tagged:
    text: str
    spans: list[Span]
    labels: list[str]
    chances: np.ndarray
    """By word, the chance that its label is right, or is another of the same main column."""

    def marked(self, labels: Collection[str]) -> list[int]:
        return [index for index, label in enumerate(self.labels) if label in labels]

    def words_of(self, column: str) -> list[int]:
        words = self.marked(MAIN_COLUMNS.get(column) or FINER_COLUMNS.get(column) or [own_label(column)])
        if column == "given_names":
            return sorted([*words, *filter(self.is_bracketed, self.marked(BRACKETED_NAME))])
        return words

    def is_bracketed(self, word: int) -> bool:
        start, end = self.spans[word]
        # One of the two brackets may be unread.
        reach = self.spans[word + 2][0] if word + 2 < len(self.spans) else len(self.text)
        before, after = _BRACKET.findall(self.text, 0, start), _BRACKET.findall(self.text, end, reach)
        return before[-1:] in (["("], ["["]) or after[:1] in ([")"], ["]"])

    def printed(self, words: Iterable[int], joint: str = ", ") -> str:
        """Neighbouring words keep the punctuation between them."""
        runs = [[word for _, word in run] for _, run in groupby(enumerate(words), lambda at: at[1] - at[0])]
        return joint.join(self._run(run[0], run[-1]) for run in runs)

    def _run(self, first: int, last: int) -> str:
        start, end = self.spans[first][0], self.spans[last][1]
        text = self.text[start:end]
        if self.text.startswith(".", end) and self._is_abbreviated(last):
            text += "."
        for opening, closing in ("()", "[]"):
            if closing in text.partition(opening)[0]:
                text = opening + text
            if opening in text.rpartition(closing)[2]:
                text += closing
        return text

    def _is_abbreviated(self, word: int) -> bool:
        """Whether the full stop after it is its own, and does not only close the entry."""
        start, end = self.spans[word]
        if self.labels[word] == "surname" or not self.text[end - 1].isalpha():
            return False
        return word + 1 < len(self.spans) or bool(_ABBREVIATION.search(self.text[start:end]))
