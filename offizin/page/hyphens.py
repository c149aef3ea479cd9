"""Words that the end of a line, a column or a page has broken."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from offizin.page.model import Kind, Line, Page, Region
from offizin.page.roles import Role, roles_of

# A letter may end in a combining mark, or be a ligature from the private-use area.
_BROKEN_WORD = re.compile(r"(?:[^\W\d_]|[\u0300-\u036f\ue000-\uf8ff])[-⸗=¬\u00ad\u2010]")
# In "Haus- und Hofkanzlei" the hyphen stands for a word, at a line's end too.
_AFTER_SUSPENSION = re.compile(r"(und|oder|u\.|od\.|and|et)(\s|$)")
_PUNCTUATION = ".,;:!?()[]„“”‚‘’«»\"'/*"


def ends_in_hyphen(text: str) -> bool:
    return bool(_BROKEN_WORD.fullmatch(text[-2:]))


def breaks_a_word(before: str, after: str) -> bool:
    return ends_in_hyphen(before) and not _AFTER_SUSPENSION.match(after)


def loses_hyphen(before: str, after: str) -> bool:
    """A hyphen at a line's end goes, unless a capital follows it, as in a double name."""
    is_small = after[:1].islower() or "\ue000" <= after[:1] <= "\uf8ff"
    return breaks_a_word(before, after) and (is_small or (before[-3:-1].isupper() and after[:2].isupper()))


def join_lines(texts: Iterable[str]) -> str:
    rows = [row for text in texts if (row := " ".join(text.split()))]
    pieces = [
        row[:-1] if loses_hyphen(row, after) else row if breaks_a_word(row, after) else f"{row} "
        for row, after in pairwise(rows)
    ]
    return "".join([*pieces, *rows[-1:]])


def text_of(region: Region) -> str:
    return join_lines(region.text.split("\n"))


class Row(NamedTuple):
    """A row of a page's text."""

    text: str
    region: Region
    line: Line | None


def rows_of(page: Page) -> list[Row]:
    """One for each printed line, in reading order."""
    rows = []
    for region in page.all_regions():
        lines = [Row(line.text, region, line) for line in region.lines if line.text]
        rows += lines or [Row(text, region, None) for text in region.text.split("\n") if region.text]
    return rows


class BrokenWord(NamedTuple):
    first: str
    """With its hyphen."""
    second: str

    @property
    def keeps_hyphen(self) -> bool:
        return not loses_hyphen(self.first, self.second)

    @property
    def whole(self) -> str:
        return (self.first[: None if self.keeps_hyphen else -1] + self.second).strip(_PUNCTUATION)


@dataclass
class BrokenWords:
    """By the index of the row that holds their beginning or their end."""

    beginnings: dict[int, BrokenWord] = field(default_factory=dict)
    ends: dict[int, BrokenWord] = field(default_factory=dict)


def broken_words(page: Page, before: Page | None = None, after: Page | None = None) -> BrokenWords:
    """`before` and `after` are the neighbouring pages, from and into which the text runs."""
    rows, found = rows_of(page), BrokenWords()
    body = _body(page, rows)
    pairs = {
        index: index + 1
        for index, (row, following) in enumerate(pairwise(rows))
        if row.region is following.region and row.region.label.kind is not Kind.TABLE
    }
    pairs |= {
        first: second for first, second in pairwise(body) if body[first] is body[second] is not Role.TABLE
    }
    for first, second in pairs.items():
        if word := _broken_word(rows[first].text, rows[second].text):
            found.beginnings[first] = found.ends[second] = word
    if body and before and (word := _word_between(before, page)):
        found.ends[min(body)] = word
    if body and after and (word := _word_between(page, after)):
        found.beginnings[max(body)] = word
    return found


def _body(page: Page, rows: list[Row]) -> dict[int, Role]:
    roles = {
        id(part): role
        for region, role in roles_of(page)
        if not role.is_aside
        for part in _parts(region, role)
    }
    return {index: roles[id(row.region)] for index, row in enumerate(rows) if id(row.region) in roles}


def _parts(region: Region, role: Role) -> Iterable[Region]:
    return region.walk() if role is Role.TABLE else [region]


def _word_between(first: Page, second: Page) -> BrokenWord | None:
    ending, opening = ([part for part in roles_of(page) if not part[1].is_aside] for page in (first, second))
    if ending and opening and ending[-1][1] is opening[0][1] is Role.PARAGRAPH:
        return _broken_word(ending[-1][0].text, opening[0][0].text)
    return None


def _broken_word(before: str, after: str) -> BrokenWord | None:
    if not breaks_a_word(before, after) or not (after[:1].isalpha() or loses_hyphen(before, after)):
        return None
    return BrokenWord(before.split()[-1], after.split()[0])
