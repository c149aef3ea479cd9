"""The text of one page or line: what a template asks for, already spelled."""

import re
from functools import cached_property
from random import Random

import numpy as np

from offizin import fonts
from offizin.errors import InputError
from offizin.generator.text.alphabet import alphabetical, filed_under, surname_run
from offizin.generator.text.corpus import Corpus
from offizin.generator.text.grammar import Grammar, load_sections
from offizin.generator.text.languages import GERMAN
from offizin.generator.text.spans import Look, Span, join_spans, slice_spans, split_looks
from offizin.generator.text.spelling import Spelling
from offizin.generator.text.varied_lines import VariedLines

_SIGNED_SHARE = 0.2
# The other training lines: a section, its weight, and whether it runs on over many lines.
_LINE_KINDS = (
    ("sentence", 50, True),
    ("swedish_sentence", 5, True),
    ("latin_sentence", 2, True),
    ("french_sentence", 2, True),
    ("entry", 20, False),
    ("display_line", 6, False),
    ("figures", 6, False),
    ("capitals", 4, False),
    ("rarities", 5, False),
)
_SYLLABLE_END = re.compile(r"\w[aeiouäöüyͤ][lnrm]?(?=(?:ſch|ch|ſt|[bdfgklmnprſstwz])[aeiouäöü]\w)")
_SENTENCE_END = re.compile(r"\w{4}[.!?]$")
_DOUBLED_STOP = re.compile(r"(?<!\.)\.\.(?!\.)")
_PUNCTUATION_AT_ENDS = re.compile(r"^\W+|[^\w\u0300-\u036f]+$")
_NAMES_TO_CHOOSE_FROM = 300
_STRAY_SPACE = re.compile(r" +(?=[ ,.;](?!\.))")


class Writer:
    """Draws period text. The same state of `rng` and the same calls give the same text.

    With a corpus, words, sentences, paragraphs, titles, verse and training lines are taken from it and
    are never respelled. Names, offices and the like still come from the lists of its language.
    """

    def __init__(self, rng: np.random.Generator, spelling: Spelling, corpus: Corpus | None = None) -> None:
        self.spelling = spelling
        self._antiqua_spelling = spelling.for_antiqua()
        self._corpus = corpus
        # One draw from Python's generator is some thirty times cheaper than one from numpy's.
        self._random = Random(int(rng.integers(2**63)))
        language = corpus.language if corpus else GERMAN
        self._is_german = language == GERMAN
        self._grammar = Grammar(self._random, {"signs": self.signs}, language)

    def spell(self, text: str) -> str:
        """Any text in this writer's spelling."""
        return self.spelling.apply(text)

    def surname(self) -> str:
        return self._text("surname")

    def surnames(self, count: int, share: float = 1) -> list[str]:
        """Names in alphabetical order, from a stretch that is about that share of the alphabet."""
        return [self.spell(name) for name in surname_run(self._random, self._name_stock, count, share)]

    def headwords(self, count: int, share: float = 1) -> list[str]:
        """Words in alphabetical order, from a stretch that is about that share of the alphabet."""
        drawn = (_PUNCTUATION_AT_ENDS.sub("", self.word()) for _ in range(round(count / share)))
        words = alphabetical(word[0].upper() + word[1:] for word in drawn if word) or [self.word()]
        start = self._random.randint(0, max(len(words) - count, 0))
        return words[start : start + count]

    def letter(self, word: str) -> str:
        """The letter that a word is filed under."""
        return filed_under(word)

    def initials(self) -> str:
        return self._text("initials")

    def honorific(self) -> str:
        return self._text("honorific")

    def house(self) -> str:
        """A street and a number."""
        return self._text("house").rstrip(".")

    def origin(self) -> str:
        """Where somebody lives or comes from, as in “aus Linz”."""
        return self._text("origin")

    def roman(self) -> str:
        return self._text("roman_numeral")

    def first_name(self) -> str:
        return self._text("first_name")

    def rank(self) -> str:
        return self._text("rank")

    def office(self) -> str:
        return self._text("office")

    def signs(self, count: int | None = None) -> str:
        """Order signs with spaces between them, one to three unless `count` says otherwise."""
        count = self._random.choice((1, 1, 2, 2, 3)) if count is None else count
        return " ".join(self._random.choices(self._sign_characters, k=count))

    def place(self) -> str:
        return self._text("place")

    def street(self) -> str:
        return self._text("street")

    def occupation(self) -> str:
        return self._text("occupation")

    def date(self) -> str:
        return self._text("date")

    def price(self) -> str:
        return self._text("price")

    def number(self, low: int | None = None, high: int | None = None) -> str:
        """A whole number from `low` to `high`; without limits, also decimals and fractions."""
        if low is None and high is None:
            return self._text("number")
        low = 1 if low is None else low
        return str(self._random.randint(low, low + 999 if high is None else high))

    def page_numbers(self) -> str:
        return self._text("page_numbers")

    def keyword(self) -> str:
        """The office that the people within a brace share."""
        return self._text("keyword")

    def masthead(self) -> str:
        return self._text("masthead")

    def artwork(self) -> str:
        return self._text("artwork") if self._is_german else self.phrase(self._random.randint(1, 7))

    def word(self) -> str:
        return self.words(1) if self._corpus else self._text("word")

    def words(self, count: int) -> str:
        """Exactly `count` words of running text."""
        if self._corpus:
            return " ".join(self._corpus.words(self._random.random(), count))
        return " ".join(join_spans(self.paragraph(count + 1)).split()[:count])

    def phrase(self, words: int, capital: bool = True) -> str:
        """About that many words of running text, without punctuation at either end."""
        text = _PUNCTUATION_AT_ENDS.sub("", self.words(words)) or self.surname()
        return text[0].upper() + text[1:] if capital else text

    def title(self) -> str:
        return self.words(self._random.randint(2, 5)) if self._corpus else self._text("title")

    def heading(self, kind: str = "article") -> str:
        """`kind` is h1 to h4 (the Schematismus's levels), article, chapter, advert, caption or table."""
        section = f"heading_{kind.lower()}"
        if section not in load_sections():
            kinds = sorted(name[8:] for name in load_sections() if name.startswith("heading_"))
            raise InputError(f"There is no heading of the kind {kind!r}. Use one of {', '.join(kinds)}.")
        has_own_chapters = section == "heading_chapter" and not self._is_german
        if self._corpus and section in ("heading_article", "heading_chapter") and not has_own_chapters:
            return self.title()
        return self._text(section)

    def official(self) -> list[Span]:
        """A Schematismus entry after the name: often order signs, then ranks, offices and honours."""
        signs = f"{self.signs()}, " if self._random.random() < 0.35 else ""
        return self._spans(signs + self._grammar.expand("official"))

    def address(self) -> list[Span]:
        """A directory entry after the surname and its comma."""
        return self._spans(self._grammar.expand("address"))

    def casualty(self) -> list[Span]:
        return self._spans(self._grammar.expand("casualty"))

    def advert_line(self) -> list[Span]:
        return self._spans(self._grammar.expand("advert_line"))

    def sentence(self) -> list[Span]:
        if not self._corpus:
            return self._spans(self._grammar.expand("sentence"))
        words = self._corpus.words(self._random.random(), 30, from_sentence_start=True)
        count = next((at for at, word in enumerate(words, 1) if _SENTENCE_END.search(word)), len(words))
        return [Span(" ".join(words[:count]))]

    def paragraph(self, words: int = 60) -> list[Span]:
        """Running text of about that many words."""
        words = max(int(words), 1)
        if self._corpus:
            return [
                Span(" ".join(self._corpus.words(self._random.random(), words, from_sentence_start=True)))
            ]
        text = self._grammar.expand("german_sentence")
        while text.count(" ") < words:
            text += " " + self._grammar.expand("sentence")
        spans = self._spans(text)
        taken = join_spans(spans).split(" ")
        if len(taken) <= words * 1.15:
            return spans
        spans = slice_spans(spans, 0, len(" ".join(taken[:words]).rstrip(" ,/;:.—")))
        return [*spans[:-1], Span(spans[-1].text + ".", spans[-1].look)]

    def passage(self, words: int = 60) -> list[Span]:
        """A paragraph that ends as a sentence does, even where a corpus is cut in the middle of one."""
        *spans, (last, look) = self.paragraph(words)
        if last.endswith((".", "!", "?", "“", "”", "»")):
            return [*spans, Span(last, look)]
        return [*spans, Span(last.rstrip(" ,/;:—–") + ".", look)]

    def verse(self, lines: int = 4) -> list[str]:
        if self._corpus:
            words = self._corpus.words(self._random.random(), 5 * lines, from_sentence_start=True)
            return [" ".join(words[start : start + 5]) for start in range(0, len(words), 5)]
        return [self._text("verse_line") for _ in range(lines)]

    def training_line(self, max_characters: int = 60) -> list[Span]:
        """One line for a recogniser. Only a single word that is longer can exceed `max_characters`."""
        if self._corpus:
            words = self._corpus.words(self._random.random(), max_characters // 2 + 1)
            return _cut([Span(" ".join(words))], max_characters)
        if self._random.random() < _SIGNED_SHARE:
            return self._signed_line(max_characters)
        section, _, runs_on = self._random.choices(_LINE_KINDS, [kind[1] for kind in _LINE_KINDS])[0]
        if runs_on:
            return self._running_line(section, max_characters)
        return _cut(self._spans(self._grammar.expand(section)), max_characters)

    def varied_lines(self) -> VariedLines:
        if not self._corpus:
            raise InputError("Varied lines need text to vary. Give --corpus.")
        return VariedLines(self._random, self.spelling, self._corpus)

    def _signed_line(self, max_characters: int) -> list[Span]:
        line = _cut(self._spans(self._grammar.expand("signed_entry")), max_characters)
        if set(join_spans(line)).isdisjoint(self._sign_characters):
            return _cut([Span(self.signs() + " "), *line], max_characters)
        return line

    def _running_line(self, section: str, max_characters: int) -> list[Span]:
        """A line from the middle of a column: it starts anywhere, and either end may divide a word."""
        skipped = self._random.randrange(50)
        text = self._grammar.expand(section)
        while len(text) < skipped + max_characters + 40:
            text += " " + self._grammar.expand(section)
        spans = self._spans(text)
        text = join_spans(spans)
        start = text.rfind(" ", 0, skipped) + 1
        if self._random.random() < 0.2 and (syllable := _SYLLABLE_END.search(text, start, start + 25)):
            start = syllable.end()
        if self._random.random() < 0.3:
            last = start + max_characters - 1
            syllables = _SYLLABLE_END.finditer(text, max(start, last - 12), last + 5)
            if ends := [syllable.end() for syllable in syllables if syllable.end() <= last]:
                *line, (divided, look) = slice_spans(spans, start, ends[-1])
                return [*line, Span(divided + self._spelling_of(look).hyphen, look)]
        return _cut(slice_spans(spans, start, len(text)), max_characters)

    @cached_property
    def _sign_characters(self) -> list[str]:
        return [sign.character for sign in fonts.list_signs()]

    @cached_property
    def _name_stock(self) -> list[str]:
        return alphabetical(self._grammar.expand("surname") for _ in range(_NAMES_TO_CHOOSE_FROM))

    def _spelling_of(self, look: Look) -> Spelling:
        return self._antiqua_spelling if look == "antiqua" else self.spelling

    def _text(self, section: str) -> str:
        return join_spans(self._spans(self._grammar.expand(section)))

    def _spans(self, marked: str) -> list[Span]:
        # Patterns meet blindly: an abbreviation may end a sentence, and a choice may be empty.
        marked = _STRAY_SPACE.sub("", _DOUBLED_STOP.sub(".", marked)).strip(" ")
        # Blackletter has no italic and stresses by letter-spacing.
        swapped: dict[Look, Look] = (
            {"italic": "spaced"} if self.spelling.blackletter else {"antiqua": "plain"}
        )
        return [
            Span(self._spelling_of(look).apply(text), swapped.get(look, look))
            for text, look in split_looks(marked)
        ]


def _cut(spans: list[Span], max_characters: int) -> list[Span]:
    """As many whole words as fit, and at least one."""
    text = join_spans(spans) + " "
    end = text.rfind(" ", 0, max_characters + 1)
    return slice_spans(spans, 0, end if end > 0 else text.index(" ", 1))
