"""Entries and headings of directories, with the field that each piece of their text belongs to."""

import re
from collections.abc import Iterator
from functools import cache, partial
from random import Random
from typing import NamedTuple

from offizin import fonts
from offizin.generator.text.grammar import Grammar
from offizin.generator.text.languages import GERMAN, list_languages
from offizin.generator.text.spans import LOOK_MARKS
from offizin.generator.text.spelling import Spelling

FIELDS = (
    *("rest", "surname", "partners", "forenames", "addition", "title", "widow", "widow_of", "honour"),
    *("occupation", "firm", "street", "house_number", "district", "authority"),
    *("ditto", "same_occupation", "same_address"),
)
_FIRST_MARK = 0xF0000  # a private plane, which no order sign uses
_PIECE = re.compile("([\U000f0000-\U000f00ff])([^\U000f0000-\U000f00ff]+)")
_NO_LOOKS = str.maketrans(dict.fromkeys(LOOK_MARKS.values()))
# The languages with grammars of their own, and their shares. All others share what is left.
_OWN_GRAMMARS = {GERMAN: 0.52, "fr": 0.24, "en": 0.06}
_KINDS = {"surname_first": 0.7, "surname_last": 0.2, "heading": 0.1}


class FieldedEntry(NamedTuple):
    pieces: list[tuple[str, str]]
    """Text and field. Punctuation has the field of the word before it."""
    kind: str
    """`surname_first`, `surname_last` or `heading`."""
    language: str


def entry_grammar(random: Random, language: str) -> Grammar:
    computed = {f"={name}": partial(chr, _FIRST_MARK + number) for number, name in enumerate(FIELDS)}
    files = ["fields/common.txt", *([f"fields/{language}.txt"] if language in _OWN_GRAMMARS else [])]
    return Grammar(random, {**computed, "sign": lambda: random.choice(_signs())}, language, files)


@cache
def _signs() -> list[str]:
    return [sign.character for sign in fonts.list_signs()]


def fielded_entries(seed: int) -> Iterator[FieldedEntry]:
    """An endless run, in all languages."""
    random = Random(seed)
    grammars = {code: entry_grammar(random, code) for code in list_languages()}
    other_share = (1 - sum(_OWN_GRAMMARS.values())) / (len(grammars) - len(_OWN_GRAMMARS))
    shares = [_OWN_GRAMMARS.get(code, other_share) for code in grammars]
    while True:
        (language,) = random.choices(list(grammars), shares)
        (kind,) = random.choices(list(_KINDS), list(_KINDS.values()))
        spelling = Spelling(early=language == GERMAN and random.random() < 0.15)
        marked = spelling.apply(grammars[language].expand(kind).translate(_NO_LOOKS))
        pieces = _PIECE.findall(chr(_FIRST_MARK) + re.sub(r"\.\.", ".", marked))
        yield FieldedEntry([(text, FIELDS[ord(mark) - _FIRST_MARK]) for mark, text in pieces], kind, language)
