"""Mending a word that the recogniser doubted, and that is nearly a known word of its field."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import extract

from offizin.page.spelling import plain_spelling
from offizin.records.fields import Tagged
from offizin.records.words import folded

MENDED_COLUMNS = ("given_names", "occupation", "address")
"""No list holds all surnames, so these are never mended."""
_SURE_LETTERS, _SURE_ACCENTS = 0.8, 0.97
_SIGHTINGS = 2
"""A word that the volume has this often, read with confidence, is known too."""
_SHORTEST_RESPELT = 5
_MENDED_CONFIDENCE = 0.8
_USUAL_ACCENTS = set("éèäöü")
_FIGURES = str.maketrans("oOlI", "0011")


class Speller:
    def __init__(self, vocabulary: Mapping[str, str]) -> None:
        self._words: dict[str, set[str]] = {column: set() for column in MENDED_COLUMNS}
        self._spellings: dict[str, dict[str, str]] = {column: {} for column in MENDED_COLUMNS}
        self._sightings = Counter[tuple[str, str]]()
        for column in MENDED_COLUMNS:
            for word in vocabulary.get(column, "").split():
                self._add(column, word)

    def _add(self, column: str, word: str) -> None:
        self._words[column].add(word.lower())
        self._spellings[column].setdefault(folded(word), word)

    def note(self, tagged: Tagged, confidences: Sequence[float]) -> None:
        for column in MENDED_COLUMNS:
            for at in tagged.words_of(column):
                word = tagged.text[slice(*tagged.spans[at])]
                if confidences[at] > _SURE_ACCENTS and word[0].isalpha():
                    self._sightings[column, word] += 1
                    if self._sightings[column, word] == _SIGHTINGS:
                        self._add(column, plain_spelling(word))

    def mend(self, tagged: Tagged, confidences: Sequence[float]) -> tuple[Tagged, list[float], list[str]]:
        """The entry, its words' confidences, and each change as `read > mended`."""
        columns = {at: column for column in MENDED_COLUMNS for at in tagged.words_of(column)}
        text, spans, sure, changes, done = "", [], list(confidences), [], 0
        for at, (start, end) in enumerate(tagged.spans):
            word = tagged.text[start:end]
            if (
                at in columns
                and sure[at] < _SURE_ACCENTS
                and (better := self._known(columns[at], word, sure[at]))
            ):
                changes.append(f"{word} > {better}")
                word, sure[at] = better, max(sure[at], _MENDED_CONFIDENCE)
            text += tagged.text[done:start] + word
            spans.append((len(text) - len(word), len(text)))
            done = end
        return replace(tagged, text=text + tagged.text[done:], spans=spans), sure, changes

    def _known(self, column: str, word: str, confidence: float) -> str | None:
        if word[0].isdigit():
            return figures if (figures := word.translate(_FIGURES)) != word and "o" in word.lower() else None
        if len(word) < 3 or plain_spelling(word).lower() in self._words[column]:
            return None
        spellings, key = self._spellings[column], folded(word)
        if key not in spellings and (with_f := folded(word.replace("ſ", "f"))) in spellings:
            key = with_f
        if key not in spellings:
            if confidence >= _SURE_LETTERS or len(key) < _SHORTEST_RESPELT:
                return None
            found = extract(key, spellings.keys(), scorer=Levenshtein.distance, score_cutoff=1, limit=2)
            near = [own for own, *_ in found]
            # Two near words leave it open. Another ending may be an abbreviation or a plural.
            if len(near) != 1 or key.startswith(near[0]) or near[0].startswith(key):
                return None
            key = near[0]
        known = spellings[key]
        if known.isascii() and key == folded(word) and _USUAL_ACCENTS & set(plain_spelling(word).lower()):
            return None  # the lists lack accents more often than a recogniser invents these
        return known.upper() if word.isupper() else known.capitalize() if word[0].isupper() else known.lower()
