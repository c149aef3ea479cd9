"""The headings that stand above an entry, and what each names."""

import re
from dataclasses import dataclass, replace

from offizin.page import Box
from offizin.page.hyphens import ends_in_hyphen, join_lines
from offizin.records.features import Context
from offizin.records.tagger import Tagger

HOUSE = re.compile(r"\W*(?:Nro?|No|N°|№)\W*\d+ ?[a-z]?\W*")
_KINDS = ("street", "house_number", "occupation", "authority")
_SURE = 0.6


@dataclass(frozen=True)
class Heading:
    text: str
    level: int
    fields: dict[str, str]
    """By the tagger's label."""

    @property
    def kind(self) -> str | None:
        return next(iter(self.fields), None)


class OpenHeadings:
    def __init__(self, tagger: Tagger) -> None:
        self._tagger = tagger
        self._open: list[Heading] = []
        self._has_entries = False
        self._last_box = Box(0, 0, 0, 0)

    def add(self, text: str, box: Box, level: int | None) -> None:
        """`level` is None where the heading's class states none."""
        last = self._open[-1] if self._open and not self._has_entries else None
        if last and level in (None, last.level) and self._is_unfinished(box) and not HOUSE.fullmatch(text):
            text, level = join_lines([last.text, text]), last.level
        heading = Heading(text, 0, self._fields(text))
        heading = replace(heading, level=level or self._level(heading.kind))
        self._open = [*(above for above in self._open if above.level < heading.level), heading]
        self._has_entries, self._last_box = False, box

    def for_entry(self) -> list[Heading]:
        self._has_entries = True
        return self._open

    def _fields(self, text: str) -> dict[str, str]:
        if HOUSE.fullmatch(text):
            return {"house_number": text.strip(" .,")}
        (tagged,) = self._tagger.tag([text], Context.HEADING)
        marked = {kind: tagged.marked([kind]) for kind in _KINDS}
        if marked["house_number"][:1] < marked["street"][:1] and marked["house_number"]:
            return {}  # as in "Between 33 and 34, Mill Lane", which is a crossing
        # A figure alone is a year or a page's number, and a word or two of a long heading say little.
        return {
            kind: tagged.printed(words)
            for kind, words in marked.items()
            if (marked["street"] if kind == "house_number" else 2 * len(words) >= len(tagged.spans))
            and words
            and tagged.chances[words].mean() > _SURE
        }

    def _level(self, kind: str | None) -> int:
        """One street ends another, and so on. Otherwise the first of two stands above the second."""
        if not self._open:
            return 1
        last = self._open[-1]
        if not self._has_entries and last.kind != "house_number":
            return last.level + 1
        if alike := [above.level for above in self._open if kind and above.kind == kind]:
            return alike[0] if kind == "street" else alike[-1]
        is_below = kind == "house_number" or (kind == "occupation" and last.kind == "authority")
        return last.level + is_below

    def _is_unfinished(self, following: Box) -> bool:
        """A heading of two lines may have been found as two regions, which then all but touch."""
        gap = following.top - self._last_box.bottom
        return self._open[-1].kind != "house_number" and (
            ends_in_hyphen(self._open[-1].text)
            or abs(gap) < 0.3 * min(following.height, self._last_box.height)
        )
