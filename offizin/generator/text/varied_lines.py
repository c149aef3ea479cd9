"""`gen lines --vary`: a corpus as old printers set it, among names, figures and other scripts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from importlib import import_module
from random import Random

from offizin.generator.text.corpus import Corpus
from offizin.generator.text.fielded_entries import entry_grammar
from offizin.generator.text.languages import GERMAN, list_languages
from offizin.generator.text.period_spelling import PeriodSpelling
from offizin.generator.text.spans import LOOK_MARKS, Look, Span
from offizin.generator.text.spelling import JOINT, Spelling
from offizin.page.spelling import plain_spelling

_TYPED = str.maketrans("„“”»«‚‘’—–", '"""""\'\'\'--')
_LOWERED = str.maketrans("ᵉʳᵒᵐ", "erom")
_KINDS = {"prose": 52, "entry": 20, "rare": 8, "figures": 7, "capitals": 4, "short": 6, "foreign": 3}
_FOREIGN_LOCALES = ("el_GR", "el_GR", "ru_RU", "ru_RU", "he_IL")
_NO_MARKS = re.compile(f"[{''.join(LOOK_MARKS.values())}\U000f0000-\U000f00ff]")
_SYLLABLE_END = re.compile(r"\w[aeiouyäöüáéíóú][lnrm]?(?=[^\W\daeiouy][aeiouyäöüáéíóú]\w)")
_S_WITHIN_A_WORD = re.compile(r"s(?=[^\W\d_])")
_RARE_LETTER = re.compile(r"[^\W\x00-\x7f]|[qxyQXY]")
_SHARE_BEFORE_1800 = {"la": 0.85, "fr": 0.5, GERMAN: 0.3, "it": 0.3}
_LAST_YEAR_OF_LONG_S = 1800


class VariedLines:
    """One sheet's lines, in the language of the corpus and the habits of one print shop."""

    def __init__(self, random: Random, spelling: Spelling, corpus: Corpus) -> None:
        self._random, self._corpus = random, corpus
        is_early = random.random() < _SHARE_BEFORE_1800.get(corpus.language, 0.15)
        # Only the Germans and their northern neighbours kept blackletter for long.
        last = 1850 if spelling.blackletter and corpus.language == "cs" else 1930
        self.year = random.randint(1500, 1800) if is_early else random.randint(1800, last)
        self._spelling = spelling
        self._period = PeriodSpelling(random, corpus.language, self.year)

    def line(self, length: int, is_typed: bool = False) -> list[Span]:
        """Each word is a span. A typewriter has no old spellings and only letter-spacing to stress with."""
        (kind,) = self._random.choices(list(_KINDS), list(_KINDS.values()))
        text = _NO_MARKS.sub("", getattr(self, f"_{kind}")(length))
        words = self._fitted(self._spelled(text).replace(JOINT, "").split(), length)
        if is_typed:
            words = self._fitted(plain_spelling(text).replace(JOINT, "").translate(_TYPED).split(), length)
            words[-1] = plain_spelling(words[-1])
        looks: list[Look] = ["spaced"] if is_typed else ["bold", "spaced", "italic", "italic"]
        if self._spelling.blackletter and not is_typed:
            looks = ["bold", "bold", "spaced", "spaced", "antiqua"]
        return list(self._stressed(words, looks, leads=kind == "entry"))

    def _spelled(self, text: str) -> str:
        text, spelling = self._period.apply(text), self._spelling
        has_long_s = spelling.blackletter or self.year < _LAST_YEAR_OF_LONG_S
        if self._corpus.language == GERMAN:
            if not has_long_s:
                text = text.replace("ſ", "s").replace("ꝛc", "etc").replace("⸗", "-")
            return replace(spelling, long_s=has_long_s, e_above=self.year < 1820).apply(text)
        text = _S_WITHIN_A_WORD.sub("ſ", text) if has_long_s else text
        return text.replace("-", spelling.hyphen)

    def _fitted(self, words: list[str], length: int) -> list[str]:
        """As many as fit, and now and then the first syllables of the next."""
        count, room = 1, length - len(words[0])
        while count < len(words) and len(words[count]) < room:
            count, room = count + 1, room - len(words[count]) - 1
        cut = _SYLLABLE_END.search(words[count]) if count < len(words) else None
        if cut and self._random.random() < 0.6:
            return [*words[:count], words[count][: cut.end()] + self._spelling.hyphen]
        return words[:count]

    def _stressed(self, words: list[str], looks: list[Look], leads: bool) -> Iterator[Span]:
        chance, left = self._random.choice((0, 0, 0, 0.1, 0.2)), 0
        look: Look = "plain"
        for number, word in enumerate(words):
            if not left and self._random.random() < (0.5 if leads and not number else chance):
                look, left = self._random.choice(looks), self._random.choice((1, 1, 1, 2, 3))
            if left and look == "antiqua":
                word = word.replace("ſ", "s").replace("⸗", "-")
            yield Span(word, look if left else "plain")
            left = max(left - 1, 0)

    def _prose(self, length: int) -> str:
        return " ".join(self._corpus.words(self._random.random(), length // 3 + 2))

    def _short(self, _length: int) -> str:
        kind = self._random.choice((self._prose, self._figures, self._figures, self._capitals, self._initial))
        return " ".join(kind(9).split()[: self._random.choice((1, 1, 2))])

    def _initial(self, _length: int) -> str:
        """As it heads the part of an index, or signs a sheet."""
        return self._expand(self._language(), "initial_line")

    def _entry(self, length: int) -> str:
        language = self._language()
        kinds = self._random.choices(("surname_first", "surname_last"), (4, 1), k=2)
        words = " ".join(self._expand(language, kind) for kind in kinds).split()
        start = self._random.randrange(len(words) // 2) if self._random.random() < 0.3 else 0
        return " ".join(words[start : start + self._random.randint(4, max(length // 3, 4))])

    def _rare(self, length: int) -> str:
        """Every accented letter is as likely as any other, so that the network looks instead of guessing."""
        by_letter = _words_by_rare_letter(self._corpus)
        words = []
        for _ in range(length // 5 + 1):
            if by_letter and self._random.random() < 0.6:
                word = self._random.choice(self._random.choice(by_letter))
            else:
                word = self._expand(self._random.choice(list_languages()), "rare_item")
            words.append(self._random.choice((word, word, word, word[0].upper() + word[1:])))
        return " ".join(words)

    def _figures(self, length: int) -> str:
        return " ".join(self._expand(self._language(), "figure_item") for _ in range(length // 4 + 1))

    def _capitals(self, length: int) -> str:
        text = self._random.choice((self._prose, self._rare))(length * 2 // 3)
        return text.title() if self._spelling.blackletter else text.upper()

    def _foreign(self, length: int) -> str:
        foreign = _foreign_words(self._random.choice(_FOREIGN_LOCALES))
        words, is_whole = self._prose(length).split(), self._random.random() < 0.6
        start = 0 if is_whole else self._random.randrange(len(words) // 2)
        for at in range(
            start, len(words) if is_whole else min(start + self._random.randint(1, 3), len(words))
        ):
            word = self._random.choice(foreign) + self._random.choice(("", "", "", "", ",", "."))
            words[at] = self._random.choice((word, word, word, word, word.capitalize()))
        return " ".join(words)

    def _language(self) -> str:
        """One entry in six is a foreigner's."""
        own = self._random.random() > 1 / 6
        return self._corpus.language if own else self._random.choice(list_languages())

    def _expand(self, language: str, section: str) -> str:
        text = entry_grammar(self._random, language).expand(section)
        return _NO_MARKS.sub("", text).replace("..", ".").translate(_LOWERED)


@lru_cache(maxsize=32)
def _words_by_rare_letter(corpus: Corpus) -> list[list[str]]:
    by_letter = defaultdict(list)
    for word in sorted(set(corpus.text.split())):
        for letter in set(_RARE_LETTER.findall(word)):
            by_letter[letter].append(word)
    return [words for _, words in sorted(by_letter.items()) if len(words) >= 20]


@cache
def _foreign_words(locale: str) -> list[str]:
    return sorted(import_module(f"faker.providers.lorem.{locale}").Provider.word_list)
