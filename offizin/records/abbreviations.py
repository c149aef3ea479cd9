"""A volume's list of abbreviations, as a user typed it."""

import re
from collections.abc import Mapping
from pathlib import Path

from offizin.errors import InputError
from offizin.page.spelling import plain_spelling
from offizin.records.spreadsheets import read_sheet

_HEADER = re.compile(
    r"(abbrev\w+|abr[eé]viations?|abk(ü|ue)rzung(en)?|short( ?form)?|kurzform|kürzel)\W*", re.I
)
_FIX = "Type each abbreviation in one column, and its meaning in the next."


class Abbreviations:
    """Letter case counts only where it tells two apart. `-str.` is the end of a word."""

    def __init__(self, meanings: Mapping[str, str]) -> None:
        self._meanings = {_key(short): meaning for short, meaning in meanings.items()}
        self._any_case = {key.lower(): meaning for key, meaning in self._meanings.items()}
        patterns = [_pattern(plain_spelling(short)) for short in sorted(meanings, key=len, reverse=True)]
        self._short = re.compile("|".join(patterns), re.IGNORECASE)

    def expanded(self, text: str) -> str:
        return self._short.sub(self._meaning, plain_spelling(text))

    def _meaning(self, match: re.Match[str]) -> str:
        is_ending = match.string[: match.start()][-1:].isalpha() and match[0][0].isalpha()
        key = "-" * is_ending + _key(match[0])
        meaning = self._meanings.get(key) or self._any_case.get(key.lower(), match[0])
        if is_ending:
            return meaning.lstrip("-").lower()
        return meaning + " " * match.string[match.end() :][:1].isalnum()


def _key(short: str) -> str:
    return plain_spelling(short).replace(" ", "").rstrip(".")


def _pattern(short: str) -> str:
    start = r"(?<=[^\W\d_])" if short.startswith("-") else r"(?<!\w)"
    body = " ?".join(map(re.escape, re.findall(r"[^\s.]+\.?", short.lstrip("-").rstrip("."))))
    # A field's last word has lost its full stop if that also closed the entry.
    return start + body + (r"(?:\.|$)" if short.endswith(".") else r"(?!\w)\.?")


def read_abbreviations(path: Path) -> Abbreviations:
    meanings: dict[str, tuple[str, str]] = {}
    for number, short, meaning in _pairs(path):
        if meanings.setdefault(_key(short), (short, meaning))[1] != meaning:
            raise InputError(f"{path}: row {number} gives {short!r} a second meaning. Keep one.")
    if not meanings:
        raise InputError(f"{path}: holds no abbreviations. {_FIX}")
    return Abbreviations(dict(meanings.values()))


def _pairs(path: Path) -> list[tuple[int, str, str]]:
    pairs: list[tuple[int, str, str]] = []
    for number, row in read_sheet(path):
        cells = [cell for cell in row if cell]
        if len(pairs) < 3 and any(map(_HEADER.fullmatch, cells)):
            pairs.clear()  # what stood above the header was a title
        elif len(cells) > 1:
            pairs.append((number, cells[0], cells[1]))
        elif (
            pairs and len(cells[0].rstrip(".")) > 1 and not cells[0].startswith("#")
        ):  # a letter heads a part
            raise InputError(f"{path}: row {number} has {cells[0]!r} and nothing beside it. {_FIX}")
    if 2 * sum(len(first) > len(second) for _, first, second in pairs) > len(pairs):
        pairs = [(number, second, first) for number, first, second in pairs]
    return [pair for pair in pairs if _key(pair[1]).strip("-.")]
