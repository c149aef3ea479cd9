"""What a volume's surely read words say about its doubtful ones."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from offizin.language.languages import find_languages, letter_models, log_chances, rarity
from offizin.language.letters import LetterModel, Runs, bare_word
from offizin.page import Line, Word
from offizin.page.model import Alternative
from offizin.page.spelling import plain_spelling

Doubt = tuple[Alternative, ...]
"""All readings of one word, the network's favourite first."""

_SURE = 0.9
_MOST_SAMPLED, _MOST_LEARNT, _DOUBTS_AT_ONCE = 300, 15_000, 5000
_FOREIGN_SHARE = 0.03
"""Of words in any other language, so that a foreign name is not taken for an error."""
# In nats, against the network's log-probability. Fitted to training lines that a network had not seen.
_LETTERS_WEIGHT, _RARITY_WEIGHT, _REPETITION_WEIGHT, _MARGIN = 0.37, 0.47, 0.6, 1.75
_bare_word = lru_cache(maxsize=1 << 16)(bare_word)


@dataclass(frozen=True)
class Evidence:
    """What some lines hold. It is the same before and after their doubts are settled."""

    passages: list[str]
    """Each line's sure words."""
    doubts: list[tuple[Doubt, str]]
    """Each with the reading that stands in the text."""

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "Evidence":
        passages, doubts = [], []
        for line in lines:
            sure = (word.text for word in line.words if not word.alternatives and _confidence(word) > _SURE)
            passages.append(" ".join(sure))
            doubts += [(doubt_of(word), word.text) for word in line.words if word.alternatives]
        return cls(list(filter(None, passages)), doubts)


def doubt_of(word: Word) -> Doubt:
    """Rounded as in a PAGE file, so that a page counts the same whether it was read now or earlier."""
    readings = [(word.text, _confidence(word)), *word.alternatives]
    rounded = (Alternative(text, round(confidence, 4)) for text, confidence in readings)
    return tuple(sorted(rounded, key=lambda reading: (-reading.confidence, reading.text)))


def _confidence(word: Word) -> float:
    return 1 if word.confidence is None else round(word.confidence, 4)


class Vocabulary:
    def __init__(self, passages: Sequence[str], languages: Sequence[str] = ()) -> None:
        """Without `languages`, they are found from the passages. `self.languages` has their shares."""
        self._repeats: Counter[str] = Counter()
        for word, count in Counter(word for passage in passages for word in passage.split()).items():
            self._repeats[plain_spelling(word)] += count
        self._letters = LetterModel.learn(_bare_words(" ".join(_thinned(passages, _MOST_LEARNT))))
        if languages:
            self.languages = dict.fromkeys(languages, 1 / len(languages))
        else:
            # Figures and initials would speak for whichever language was counted in lists.
            rows = map(_bare_words, _thinned(passages, _MOST_SAMPLED))
            sample = ([word for word in row if word.isalpha() and len(word) > 2] for row in rows)
            self.languages = find_languages(list(filter(None, sample)))

    def settle(self, doubts: Sequence[Doubt]) -> list[str]:
        """The likeliest reading of each."""
        choices = []
        for start in range(0, len(doubts), _DOUBTS_AT_ONCE):
            part = doubts[start : start + _DOUBTS_AT_ONCE]
            merits = self._merits(sorted({reading.text for doubt in part for reading in doubt}))
            choices += [_likeliest(doubt, merits) for doubt in part]
        return choices

    def _merits(self, words: Sequence[str]) -> dict[str, float]:
        bare = list(map(_bare_word, words))
        shares = np.array([self.languages.get(code, 0) for code in letter_models()])
        shares = shares + _FOREIGN_SHARE / len(shares)
        by_language = log_chances(bare) + np.log(shares / shares.sum())[:, None]
        letters = np.logaddexp.reduce([*by_language, self._letters.log_chances(Runs(bare))])
        # The network has already held it against a letter that it is rare.
        merits = _LETTERS_WEIGHT * letters + _RARITY_WEIGHT * np.array(list(map(rarity, bare)))
        # A house number is no likelier for standing in other entries.
        repeats = [
            0 if "0" in own else self._repeats[plain_spelling(word)]
            for word, own in zip(words, bare, strict=True)
        ]
        return dict(zip(words, (merits + _REPETITION_WEIGHT * np.log1p(repeats)).tolist(), strict=True))


def _likeliest(doubt: Doubt, merits: dict[str, float]) -> str:
    scores = [math.log(confidence + 1e-5) + merits[text] for text, confidence in doubt]
    scores[0] += _MARGIN
    return doubt[scores.index(max(scores))].text


def _bare_words(passage: str) -> list[str]:
    return list(filter(None, map(_bare_word, passage.split())))


def _thinned(items: Sequence[str], most: int) -> Sequence[str]:
    return items[:: len(items) // most + 1]
