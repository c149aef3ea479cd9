"""The end of `offizin read`: doubtful words are settled by the languages and the words of all pages.

A page keeps every reading of such a word, so the result is the same however the pages came about.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from offizin.errors import InputError
from offizin.formats.outputs import output_path
from offizin.formats.page_xml import read_page
from offizin.formats.volume_file import listed_pages
from offizin.language.vocabulary import Doubt, Evidence, Vocabulary, doubt_of
from offizin.page import Page
from offizin.scans.inputs import Scan
from offizin.storage.notes import Notes

_MOST_JOBS_TOGETHER = 500
"""A longer run is settled in equal parts, which bounds the memory."""
_MOST_OTHER_PAGES = 100


class Change(NamedTuple):
    scan: Scan
    name: str
    choices: Mapping[Doubt, str]

    def apply(self, page: Page) -> None:
        for line in page.lines():
            is_spelt_by_words = line.text == " ".join(word.text for word in line.words)
            for word in line.words if is_spelt_by_words else ():
                doubt = doubt_of(word)
                if chosen := next((one for one in doubt if one.text == self.choices.get(doubt)), None):
                    word.text, word.confidence = chosen
                    word.alternatives = tuple(other for other in doubt if other is not chosen)
                    line.text = " ".join(word.text for word in line.words)


class Settler:
    """Takes each job's evidence, in any order, and works out the `changes`."""

    def __init__(self, jobs: Sequence[Sequence[Scan]], languages: Sequence[str], out: Path | None) -> None:
        """The other pages in `out` are heard too."""
        parts = math.ceil(len(jobs) / _MOST_JOBS_TOGETHER)
        self._part_of = {job[0].stem: number * parts // len(jobs) for number, job in enumerate(jobs)}
        self._waiting = Counter(self._part_of.values())
        self._pages: dict[int, dict[str, tuple[Scan, Evidence]]] = {part: {} for part in self._waiting}
        self._languages, self._out = languages, out if parts == 1 else None
        self._shares: dict[int, dict[str, float]] = {}
        self.changes: list[Change] = []

    def add(self, job: Sequence[Scan], evidence: Mapping[str, Evidence]) -> None:
        part, scans = self._part_of[job[0].stem], {scan.stem: scan for scan in job}
        self._pages[part] |= {name: (scans.get(name, job[0]), own) for name, own in evidence.items()}
        self._waiting[part] -= 1
        if not self._waiting[part] and (pages := self._pages.pop(part)):
            self._shares[part] = self._settle(pages)

    @property
    def languages(self) -> dict[str, float]:
        """Their shares, the largest first."""
        totals: dict[str, float] = {}
        for _, shares in sorted(self._shares.items()):
            totals |= {code: totals.get(code, 0) + share for code, share in shares.items()}
        ranked = sorted(totals, key=totals.__getitem__, reverse=True)
        return {code: round(totals[code] / sum(totals.values()), 2) for code in ranked}

    def _settle(self, pages: Mapping[str, tuple[Scan, Evidence]]) -> dict[str, float]:
        heard = dict(self._other_pages(pages)) | {name: own for name, (_, own) in pages.items()}
        vocabulary = Vocabulary(
            [row for name in sorted(heard) for row in heard[name].passages], self._languages
        )
        doubts = list({doubt for _, own in pages.values() for doubt, _ in own.doubts})
        settled = dict(zip(doubts, vocabulary.settle(doubts), strict=True))
        for name, (scan, own) in sorted(pages.items()):
            if choices := {doubt: settled[doubt] for doubt, text in own.doubts if settled[doubt] != text}:
                self.changes.append(Change(scan, name, choices))
        return vocabulary.languages

    def _other_pages(self, own: Mapping[str, object]) -> Iterator[tuple[str, Evidence]]:
        if self._out:
            names = [page.name for page in listed_pages(self._out) if page.name not in own]
            for name in names[:: len(names) // _MOST_OTHER_PAGES + 1]:
                with suppress(InputError):
                    yield name, Evidence.of(read_page(output_path(self._out, name, "page"), Notes()).lines())
