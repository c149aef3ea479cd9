"""The places of a spelling in all pages, and the words and letters that are doubted most.

Unlike `offizin search`, this goes by the exact letters, because they are to be replaced.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from threading import Lock
from typing import Any, NamedTuple

import regex

from offizin import files
from offizin.errors import InputError
from offizin.formats.coordinates import line_outline
from offizin.page import Box, Line, Page
from offizin.page.turns import quarter_turns
from offizin.review.edits import is_doubtful
from offizin.review.folder import Folder, NoSuchPageError

_HITS_AT_ONCE = 100
_DOUBTS_LISTED = 30
_WORD = regex.compile(r"\w+")
_LETTER = regex.compile(r"\S\p{M}*")

_Span = tuple[int, int]


class _Row(NamedTuple):
    id: str
    text: str
    doubts: tuple[_Span, ...]


class _Entry(NamedTuple):
    stamp: str
    reading: str
    rows: list[_Row]


class Concordance:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._entries: dict[str, _Entry] = {}
        self._page = lru_cache(4)(self._read_page)
        self._one_at_a_time = Lock()

    def find(self, text: str, whole: bool, doubtful: bool, skip: int) -> dict[str, Any]:
        literal = regex.escape(unicodedata.normalize("NFC", text))
        pattern = regex.compile(rf"(?<!\w){literal}(?!\w)" if whole else rf"{literal}(?!\p{{M}})")
        entries, problems = self._current()
        hits, total = [], 0
        for name, entry in entries.items():
            for row in entry.rows:
                for start, end in (match.span() for match in pattern.finditer(row.text)):
                    if doubtful and not any(left < end and start < right for left, right in row.doubts):
                        continue
                    total += 1
                    if skip < total <= skip + _HITS_AT_ONCE:
                        place = {"page": name, "reading": entry.reading, "line": row.id}
                        hits.append(place | {"text": row.text, "start": start, "end": end})
        return {"hits": hits, "total": total, "problems": problems}

    def doubts(self) -> dict[str, list[tuple[str, int]]]:
        """Words by how often they are doubted; letters by how much of their use is in such words."""
        words, letters, everywhere = Counter[str](), Counter[str](), Counter[str]()
        for row in (row for entry in self._current()[0].values() for row in entry.rows):
            everywhere.update(_LETTER.findall(row.text))
            for start, end in row.doubts:
                words.update(word for word in _WORD.findall(row.text[start:end]) if len(word) > 1)
                letters.update(_LETTER.findall(row.text[start:end]))
        ranked = sorted(letters.items(), key=lambda pair: -pair[1] / (everywhere[pair[0]] + 5))
        return {"words": words.most_common(_DOUBTS_LISTED), "letters": ranked[:_DOUBTS_LISTED]}

    def locate(self, name: str, line_id: str, span: _Span | None) -> tuple[tuple[int, int], Box, int]:
        """The page's size, the box of the words that the span touches or else of the line, and the turns."""
        with self._one_at_a_time:
            page = self._page(name, files.file_stamp(self._folder.path(name)))
        line = next((line for line in page.lines() if line.id == line_id), None)
        if line is None:
            raise NoSuchPageError(f"{name}: no longer has the line {line_id!r}. Search again.")
        boxes = [
            word.box
            for word, (start, end) in zip(line.words, _word_spans(line), strict=False)
            if span and word.polygon and start < span[1] and span[0] < end
        ]
        box = Box.hull(boxes) if boxes else Box.around(line_outline(line))
        return (page.width, page.height), box, quarter_turns(page)

    def _read_page(self, name: str, _stamp: str) -> Page:
        return self._folder.document(name)[0].page()

    def _current(self) -> tuple[dict[str, _Entry], list[str]]:
        entries, problems = {}, []
        for name in self._folder.names():
            try:
                stamp, known = files.file_stamp(self._folder.path(name)), self._entries.get(name)
                entries[name] = known if known and known.stamp == stamp else self._entry(name, stamp)
            except InputError as error:
                problems.append(str(error))
        self._entries = entries
        return entries, problems

    def _entry(self, name: str, stamp: str) -> _Entry:
        document = self._folder.document(name)[0]
        checked = document.checked.line_ids if document.checked else frozenset()
        rows = [
            _Row(str(line.id), line.text, () if line.id in checked else tuple(_doubtful_spans(line)))
            for line in document.page().lines()
        ]
        return _Entry(stamp, document.reading, rows)


def _word_spans(line: Line) -> list[_Span]:
    """Empty unless the words spell the text."""
    if [word.text for word in line.words] != line.text.split():
        return []
    return [match.span() for match in regex.finditer(r"\S+", line.text)]


def _doubtful_spans(line: Line) -> Iterator[_Span]:
    return (span for word, span in zip(line.words, _word_spans(line), strict=False) if is_doubtful(word))
