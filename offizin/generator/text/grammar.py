"""Word lists and the patterns that combine them, read from `data/*.txt`.

A file holds sections. `[name]` starts one whose alternatives stand one a row or apart by ` | `, and
`[name: words]` one whose alternatives are single words. `3* ` before a row triples its chance. In a pattern,

    {name}        is an alternative of that section
    {1-99}        is a number in that range
    <a|b|>        is a, b or nothing
    {bold:name}   sets a look (bold, italic, spaced, antiqua) or the case (capital, upper, lower)
    {=street}     says that what follows belongs to that field (only in `data/fields/`)
    ·             joins the parts of a compound, so that an s before it stays round
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from random import Random
from typing import NamedTuple, TypeAlias

from offizin.generator.text.languages import GERMAN, language_rows, locale_of
from offizin.generator.text.locales import faker_lists, faker_names
from offizin.generator.text.spans import LOOK_MARKS
from offizin.generator.text.spelling import JOINT


class Reference(NamedTuple):
    name: str
    change: Callable[[str], str] | None


Choice: TypeAlias = list["Pattern"]
Pattern: TypeAlias = "str | range | Reference | Choice | tuple[Pattern, ...]"

_HEADER = re.compile(r"\[(\w+)(: words)?\]")
_WEIGHT = re.compile(r"(\d+)\* ")
_TOKEN = re.compile(r"\{[^}]*\}|[<|>]|[^{<|>]+")
_RANGE = re.compile(r"\{(\d+)-(\d+)\}")
_FIRST_LETTER = re.compile(r"\w")


def _in_look(mark: str) -> Callable[[str], str]:
    plain = LOOK_MARKS["plain"]
    # Where a look within this one ends, this one resumes.
    return lambda text: mark + text.replace(plain, mark) + plain


_CHANGES: dict[str, Callable[[str], str]] = {
    "capital": lambda text: _FIRST_LETTER.sub(lambda letter: letter[0].upper(), text, count=1),
    "upper": str.upper,
    "lower": str.lower,
    **{look: _in_look(mark) for look, mark in LOOK_MARKS.items()},
}


class Grammar:
    """Expands sections by chance. `computed` holds the sections that are functions instead of lists.

    `supplements` names files below `data/`, whose sections are added in that order.
    """

    def __init__(
        self,
        random: Random,
        computed: Mapping[str, Callable[[], str]],
        language: str = GERMAN,
        supplements: Sequence[str] = (),
    ) -> None:
        self._chance = random.random
        self._computed = computed
        self._sections = _supplemented(language, tuple(supplements))

    def expand(self, name: str) -> str:
        """Unspelled text, with marks where the look changes."""
        if name in self._computed:
            return self._computed[name]()
        return self._fill(self._sections[name])

    def _fill(self, pattern: Pattern) -> str:
        while isinstance(pattern, list):
            pattern = pattern[int(self._chance() * len(pattern))]
        if isinstance(pattern, str):
            return pattern
        if isinstance(pattern, Reference):
            text = self.expand(pattern.name)
            return pattern.change(text) if pattern.change else text
        if isinstance(pattern, range):
            return str(pattern[int(self._chance() * len(pattern))])
        return "".join([part if isinstance(part, str) else self._fill(part) for part in pattern])


@cache
def load_sections() -> dict[str, Choice]:
    sections: dict[str, Choice] = {name: list(words) for name, words in faker_lists().items()}
    for file in files(__package__).joinpath("data").iterdir():
        if file.is_file():
            sections.update(_read_sections(file.read_text(encoding="utf-8")))
    return sections


@cache
def _supplemented(language: str, supplements: tuple[str, ...]) -> dict[str, Choice]:
    sections = _sections_of(language)
    for name in supplements:
        sections = sections | _read_sections(files(__package__).joinpath(f"data/{name}").read_text("utf-8"))
    return sections


def _sections_of(language: str) -> dict[str, Choice]:
    """The German sections, with those that the language has of its own in their place."""
    if language == GERMAN:
        return load_sections()
    names: dict[str, Choice] = {name: list(words) for name, words in faker_names(locale_of(language)).items()}
    rows = {name: _read_row(row.replace("·", JOINT)) for name, row in language_rows(language).items()}
    return load_sections() | names | rows


def _read_sections(text: str) -> dict[str, Choice]:
    sections: dict[str, Choice] = {}
    alternatives: Choice = []
    single_words = False
    for row in text.replace("·", JOINT).split("\n"):
        if not row or row.startswith("#"):
            continue
        if header := _HEADER.fullmatch(row):
            alternatives = sections[header[1]] = []
            single_words = bool(header[2])
        elif single_words:
            alternatives += row.split()
        elif weight := _WEIGHT.match(row):
            alternatives += _read_row(row[weight.end() :]) * int(weight[1])
        else:
            alternatives += _read_row(row)
    return sections


def _read_row(row: str) -> Choice:
    return [_read_choice(iter(_TOKEN.findall(pattern))) for pattern in row.split(" | ")]


def _read_choice(tokens: Iterator[str]) -> Pattern:
    """Read up to the closing `>`, or to the end."""
    alternatives: list[list[Pattern]] = [[]]
    for token in tokens:
        if token == ">":
            break
        if token == "|":
            alternatives.append([])
        else:
            alternatives[-1].append(_read_choice(tokens) if token == "<" else _read_part(token))
    choice: Choice = [parts[0] if len(parts) == 1 else tuple(parts) for parts in alternatives]
    return choice[0] if len(choice) == 1 else choice


def _read_part(token: str) -> Pattern:
    if limits := _RANGE.fullmatch(token):
        return range(int(limits[1]), int(limits[2]) + 1)
    if token.startswith("{"):
        change, _, name = token[1:-1].rpartition(":")
        return Reference(name, _CHANGES[change] if change else None)
    return token
