"""A directory's entries, with what stands above and beside them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from statistics import median

import regex

from offizin.page import Box, Kind, Line, Region
from offizin.page.hyphens import ends_in_hyphen, join_lines, text_of
from offizin.page.roles import FURNITURE, heading_level, running_titles
from offizin.page.tables import lines_by_row
from offizin.records.headings import Heading, OpenHeadings
from offizin.records.missed_headings import missed_headings
from offizin.records.tagger import Tagger
from offizin.volume.leaves import Leaf
from offizin.volume.page_files import Join

ENTRY_CLASSES = {"Paragraph", "NameEntry", "entry"}
_NO_ENTRIES = FURNITURE | {"footnote", "footnote-continued", "marginalia", "caption", "drop-capital"}
_DITTO = regex.compile(r"""(?:[-—–―⸗=„“”"»«〃]+|,,)\s*\p{Lu}""")
_INDENT = 0.5
"""In line heights."""


@dataclass
class Entry:
    page: str
    class_name: str
    lines: list[Line]
    headings: list[Heading]
    keyword: str
    opens_part: bool = False
    box: Box = field(init=False)
    """On the upright page."""
    place: Box = field(init=False)
    """On the scan."""

    def __post_init__(self) -> None:
        self.box = self.place = Box.hull(line.box for line in self.lines)

    @property
    def text(self) -> str:
        return join_lines(line.text for line in self.lines)


def whole_entries(leaves: Iterable[Leaf], tagger: Tagger) -> Iterator[Entry]:
    """Headings and unfinished entries carry over from page to page, within one work."""
    headings, opens_part = OpenHeadings(tagger), True
    last: Entry | None = None
    for leaf in leaves:
        name, page = leaf.name, leaf.upright
        if last and leaf.join is not Join.NEXT:
            yield last
            last = None
        if leaf.join is Join.NEW_PART:
            headings, opens_part = OpenHeadings(tagger), True
        titles = set(map(id, running_titles(page.regions)))
        entries = list(_entries(name, [r for r in page.regions if id(r) not in titles], headings))
        for entry in entries:
            entry.opens_part, opens_part = opens_part, False
            entry.place = leaf.on_scan(entry.box)
            if last and _continues(last, entry, entries):
                last.lines += entry.lines
                continue
            if last:
                yield last
            last = entry
    if last:
        yield last


def _entries(
    page: str, regions: Sequence[Region], headings: OpenHeadings, keyword: str = ""
) -> Iterator[Entry]:
    missed = missed_headings(list(filter(_holds_entries, regions)))
    for region in regions:
        if level := heading_level(region):
            if region.text:
                headings.add(text_of(region), region.box, None if region.label.name == "heading" else level)
        elif rows := lines_by_row(region):
            yield from (Entry(page, region.label.name, row, headings.for_entry(), keyword) for row in rows)
        elif region.label.page_type not in _NO_ENTRIES:
            for is_heading, lines in _blocks(region, missed):
                if is_heading:
                    for line in lines:
                        headings.add(line.text, line.box, None)
                else:
                    for own in _split(region, lines):
                        yield Entry(page, region.label.name, own, headings.for_entry(), keyword)
            # The heading inside a brace's group is its keyword, and stands above nothing.
            words = [child for child in region.children if heading_level(child)]
            others = [child for child in region.children if not heading_level(child)]
            yield from _entries(page, others, headings, " ".join(map(text_of, words)) or keyword)


def _holds_entries(region: Region) -> bool:
    is_other = region.label.page_type in _NO_ENTRIES or region.label.name == "BigParagraph"
    return not (is_other or heading_level(region) or region.label.kind is Kind.TABLE)


def _blocks(region: Region, missed: set[int]) -> Iterator[tuple[bool, list[Line]]]:
    """The region's lines in runs, and whether a run is a heading that the layout has `missed`."""
    lines = [line for line in region.lines if line.text]
    lines = lines or [Line(region.polygon, row) for row in region.unsegmented_text.splitlines() if row]
    for is_heading, run in groupby(lines, lambda line: id(line) in missed):
        yield is_heading, list(run)


def _split(region: Region, lines: list[Line]) -> list[list[Line]]:
    """A region may hold a whole column. Its entries then show by their hanging indent, or a full stop."""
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
        if is_complete and (stands_out or (indent <= 2 * _INDENT and _DITTO.match(line.text))):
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


def _continues(last: Entry, entry: Entry, page: Sequence[Entry]) -> bool:
    """Whether this is the rest of an entry that the end of a column or a page has cut."""
    if entry.headings != last.headings or entry.keyword or last.keyword:
        return False
    if ends_in_hyphen(last.lines[-1].text):
        return True
    if entry.page == last.page and entry.box.top > last.lines[-1].box.top:
        return False
    first = entry.lines[0]
    below = [other for other in page if other.box.top > first.box.centre[1] and _share_a_column(other, entry)]
    if below and "BigParagraph" not in (entry.class_name, below[0].class_name):
        is_indented = _indents([first, below[0].lines[0]])[0] > _INDENT
        return is_indented and (first.text[0].isalnum() or not last.text.endswith("."))
    return first.text[0].islower() or last.text.endswith(",")


def _share_a_column(first: Entry, second: Entry) -> bool:
    return first.box.left < second.box.right and second.box.left < first.box.right
