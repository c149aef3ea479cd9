"""A directory's entries, with what stands above and beside them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median

from offizin.fonts import list_signs
from offizin.page import Box, Kind, Line, Region
from offizin.page.hyphens import ends_in_hyphen, join_lines, text_of
from offizin.page.roles import FURNITURE, heading_level, running_titles
from offizin.records.confidence import mean_confidence
from offizin.records.surnames import begins_with_ditto, puts_surname_last, surname_of
from offizin.volume.leaves import Leaf
from offizin.volume.page_files import Join

ENTRY_CLASSES = {"Paragraph", "NameEntry", "entry"}
COLUMNS = ("surname", "text", "headings", "keyword", "signs", "class")
_NO_ENTRIES = FURNITURE | {"footnote", "footnote-continued", "marginalia", "caption", "drop-capital"}
_INDENT = 0.5
"""In line heights."""


@dataclass
class _Entry:
    page: str
    class_name: str
    lines: list[Line]
    headings: list[str]
    keyword: str
    surname_last: bool = False
    opens_part: bool = False
    box: Box = field(init=False)

    def __post_init__(self) -> None:
        self.box = Box.hull(line.box for line in self.lines)

    @property
    def text(self) -> str:
        return join_lines(line.text for line in self.lines)


def entry_records(leaves: Iterable[Leaf], surname_last: bool | None) -> Iterator[dict[str, object]]:
    """Headings, surnames and unfinished entries carry over from page to page, within one work."""
    signs, surname = dict(list_signs()), ""
    for entry in _whole_entries(leaves):
        surname = "" if entry.opens_part else surname
        text = entry.text
        is_last = entry.surname_last if surname_last is None else surname_last
        is_prose = entry.class_name == "BigParagraph"
        surname = surname if is_prose else surname_of(text, surname, is_last)
        yield {
            "surname": "" if is_prose else surname,
            "text": text,
            "headings": entry.headings,
            "keyword": entry.keyword,
            "signs": [signs[character] for character in text if character in signs],
            "class": entry.class_name,
            "page": entry.page,
            "box": entry.box,
            "confidence": mean_confidence(entry.lines),
        }


def _whole_entries(leaves: Iterable[Leaf]) -> Iterator[_Entry]:
    headings, opens_part = _Headings(), True
    last: _Entry | None = None
    for leaf in leaves:
        name, page = leaf.name, leaf.page
        if last and leaf.join is not Join.NEXT:
            yield last
            last = None
        if leaf.join is Join.NEW_PART:
            headings, opens_part = _Headings(), True
        titles = set(map(id, running_titles(page.regions)))
        entries = list(_entries(name, [r for r in page.regions if id(r) not in titles], headings))
        surname_last = puts_surname_last(entry.text for entry in entries)
        for entry in entries:
            entry.surname_last, entry.opens_part, opens_part = surname_last, opens_part, False
            if last and _continues(last, entry, entries):
                last.lines += entry.lines
                continue
            if last:
                yield last
            last = entry
    if last:
        yield last


class _Headings:
    def __init__(self) -> None:
        self._open: list[tuple[int, str]] = []
        self._has_entries = False
        self._last_box = Box(0, 0, 0, 0)

    def add(self, region: Region, level: int) -> None:
        """Headings without a stated level rank by their order: the first of two stands above the second."""
        text = text_of(region)
        if (
            self._open
            and not self._has_entries
            and self._open[-1][0] == level
            and self._is_unfinished(region)
        ):
            text = join_lines([self._open[-1][1], text])
        elif region.label.name == "heading":
            deepest = self._open[-1][0] if self._open else 1
            level = deepest if self._has_entries or not self._open else deepest + 1
        self._open = [*((rank, text) for rank, text in self._open if rank < level), (level, text)]
        self._has_entries, self._last_box = False, region.box

    def _is_unfinished(self, following: Region) -> bool:
        """A heading of two lines may have been found as two regions, which then all but touch."""
        gap = following.box.top - self._last_box.bottom
        return ends_in_hyphen(self._open[-1][1]) or abs(gap) < 0.3 * min(
            following.box.height, self._last_box.height
        )

    def for_entry(self) -> list[str]:
        self._has_entries = True
        return [text for _, text in self._open]


def _entries(
    page: str, regions: Sequence[Region], headings: _Headings, keyword: str = ""
) -> Iterator[_Entry]:
    for region in regions:
        if level := heading_level(region):
            if region.text:
                headings.add(region, level)
        elif region.label.page_type not in _NO_ENTRIES:
            for lines in _split(region):
                yield _Entry(page, region.label.name, lines, headings.for_entry(), keyword)
            # The heading inside a brace's group is its keyword, and stands above nothing.
            words = [child for child in region.children if heading_level(child)]
            others = [child for child in region.children if not heading_level(child)]
            yield from _entries(page, others, headings, " ".join(map(text_of, words)) or keyword)


def _split(region: Region) -> list[list[Line]]:
    """A region may hold a whole column. Its entries then show by their hanging indent, or a full stop."""
    lines = [line for line in region.lines if line.text]
    lines = lines or [Line(region.polygon, row) for row in region.unsegmented_text.splitlines() if row]
    if len(lines) < 2 or region.label.name == "BigParagraph":
        return [lines] if lines else []
    if region.label.kind is Kind.TABLE:
        return [[line] for line in lines]
    indents = _indents(lines)
    is_hanging = any(indent > _INDENT for indent in indents[1:])
    is_list = 3 * sum(line.text.endswith(".") for line in lines) > 2 * len(lines)
    entries = [[lines[0]]]
    for line, indent in zip(lines[1:], indents[1:], strict=True):
        before = entries[-1][-1].text
        is_complete = before.endswith(".") or before[-1].isdigit()
        stands_out = indent <= _INDENT and (is_hanging or is_list) and not line.text[0].islower()
        if is_complete and (stands_out or (indent <= 2 * _INDENT and begins_with_ditto(line.text))):
            entries.append([])
        entries[-1].append(line)
    return entries


def _indents(lines: Sequence[Line]) -> list[float]:
    """From the leftmost line's beginning, in line heights, on the straightened page."""
    ends = [(line.baseline[0], line.baseline[-1]) for line in lines if len(line.baseline) > 1]
    skew = median([math.atan2(y1 - y0, x1 - x0) for (x0, y0), (x1, y1) in ends] or [0])
    lefts = [line.box.left + line.box.centre[1] * math.tan(skew) for line in lines]
    height = median(max(line.box.height - line.box.width * abs(math.tan(skew)), 1) for line in lines)
    return [(left - min(lefts)) / height for left in lefts]


def _continues(last: _Entry, entry: _Entry, page: Sequence[_Entry]) -> bool:
    """Whether this is the rest of an entry that the end of a column or a page has cut."""
    if entry.headings != last.headings or entry.keyword or last.keyword:
        return False
    if ends_in_hyphen(last.lines[-1].text):
        return True
    if entry.page == last.page and entry.box.top > last.lines[-1].box.top:
        return False
    first = entry.lines[0]
    below = [other for other in page if other.box.top > first.box.centre[1] and _share_a_column(other, entry)]
    if below and entry.class_name == below[0].class_name != "BigParagraph":
        is_indented = _indents([first, below[0].lines[0]])[0] > _INDENT
        return is_indented and (first.text[0].isalnum() or not last.text.endswith("."))
    return first.text[0].islower()


def _share_a_column(first: _Entry, second: _Entry) -> bool:
    return first.box.left < second.box.right and second.box.left < first.box.right
