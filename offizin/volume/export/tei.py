"""TEI P5: sections and paragraphs, with the pages, lines and spelling of the print."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple
from urllib.parse import quote

from offizin.files import atomic_path
from offizin.formats.type_styles import names_of
from offizin.page import Region, Word
from offizin.page.hyphens import breaks_a_word, loses_hyphen
from offizin.page.respelling import styles_of
from offizin.page.roles import Role, heading_level
from offizin.page.tables import table_of
from offizin.storage.xml_files import DECLARATION, escape
from offizin.version import VERSION
from offizin.volume.export.job import Job
from offizin.volume.leaves import Leaf
from offizin.volume.outline import printed_number
from offizin.volume.page_files import Join
from offizin.volume.running_text import Block, running_text

_FORME_WORK = {"page-number": "pageNum", "catch-word": "catch", "signature-mark": "sig", "footer": "footer"}
_NOTE_PLACES = {"marginalia": "margin", "endnote": "end"}
_UNTITLED = 99
"""The rank of a division without a heading, which any heading ends."""


def write_tei(job: Job) -> None:
    with atomic_path(job.out) as partial, partial.open("w", encoding="utf-8") as file:
        file.write(_header(escape(job.title)))
        file.writelines(_Body().pieces(job.pages()))
        file.write("</body></text>\n</TEI>\n")


def _header(title: str) -> str:
    return f"""{DECLARATION}
<TEI xmlns="http://www.tei-c.org/ns/1.0">
<teiHeader>
  <fileDesc>
    <titleStmt><title>{title}</title></titleStmt>
    <publicationStmt><p>Unpublished</p></publicationStmt>
    <sourceDesc><bibl><title>{title}</title></bibl></sourceDesc>
  </fileDesc>
  <encodingDesc>
    <appInfo><application ident="Offizin" version="{VERSION}"><label>Offizin</label></application></appInfo>
  </encodingDesc>
</teiHeader>
<text><body>
"""


class _Row(NamedTuple):
    text: str
    words: Sequence[Word] = ()

    def markup(self, has_weak_hyphen: bool = False) -> str:
        """Neighbouring words of one style share an element."""
        tokens = re.findall(r"\s*\S+", self.text)
        pieces = list(map(escape, tokens))
        if has_weak_hyphen:
            pieces[-1] = f'{escape(tokens[-1][:-1])}<pc force="weak">{self.text[-1]}</pc>'
        if not any(word.style for word in self.words):
            return "".join(pieces)
        renditions = (" ".join(names_of(style)) for style in styles_of(self.text.split(), self.words))
        runs = groupby(zip(renditions, pieces, strict=True), key=itemgetter(0))
        return "".join(_highlighted("".join(map(itemgetter(1), run)), rendition) for rendition, run in runs)


def _highlighted(markup: str, rendition: str) -> str:
    words = markup.lstrip()
    return f'{markup.removesuffix(words)}<hi rend="{rendition}">{words}</hi>' if rendition else markup


def _rows(region: Region) -> list[_Row]:
    rows = [_Row(line.text, line.words) for line in region.lines if line.text]
    return rows or [_Row(text) for text in region.text.split("\n")]


class _Body:
    """Page breaks and notes wait for the next text, which shows whether they stand inside a paragraph."""

    def __init__(self) -> None:
        self._ranks: list[int] = []
        self._element = ""
        self._last_row = _Row("")
        self._waiting: list[str] = []

    def pieces(self, leaves: Iterable[Leaf]) -> Iterator[str]:
        for number, (leaf, blocks) in enumerate(running_text(leaves), 1):
            if leaf.join is Join.NEW_PART:
                yield from self._close(from_rank=-1)
                self._ranks = [0]
                yield f'<div type="part" n="{escape(leaf.part_title)}">\n'
            self._waiting.append(_page_break(leaf, number))
            for block in blocks:
                if block.role.is_aside:
                    self._waiting.append(_aside(block))
                else:
                    yield from self._continue(block) if block.continues else self._begin(block)
        yield from self._close(from_rank=-1)

    def _continue(self, block: Block) -> Iterator[str]:
        rows = _rows(block.region)
        if block.follows_initial:
            yield f'<hi rend="initial">{escape(self._last_row.text)}</hi>{"".join(self._waiting)}'
        else:
            yield _line_end(self._last_row, rows[0], self._waiting)
        self._waiting = []
        yield self._all_but_last(rows)

    def _begin(self, block: Block) -> Iterator[str]:
        rank = (heading_level(block.region) or 1) if block.role is Role.HEADING else None
        yield from self._close(rank)
        if rank or len(self._ranks) == 1:
            self._ranks.append(rank or _UNTITLED)
            yield "<div>\n"
        if block.role is Role.TABLE:
            yield _table(block.region)
        else:
            self._element = "head" if rank else "p"
            yield f"<{self._element}><lb/>" + self._all_but_last(_rows(block.region))

    def _all_but_last(self, rows: list[_Row]) -> str:
        self._last_row = rows[-1]
        return "".join(_line_end(row, following) for row, following in pairwise(rows))

    def _close(self, from_rank: int | None) -> Iterator[str]:
        if self._element:
            yield f"{self._last_row.markup()}</{self._element}>\n"
        yield from (f"{piece}\n" for piece in self._waiting)
        self._element, self._waiting = "", []
        while from_rank is not None and self._ranks and self._ranks[-1] >= from_rank:
            self._ranks.pop()
            yield "</div>\n"


def _line_end(row: _Row, following: _Row, between: Iterable[str] = ()) -> str:
    """Inside a word there is no white space, and a hyphen that only marks the break is weak."""
    if not breaks_a_word(row.text, following.text):
        return f"{row.markup()}\n{''.join(between)}<lb/>"
    text = row.markup(has_weak_hyphen=loses_hyphen(row.text, following.text))
    inside = "".join(piece.replace("<pb ", '<pb break="no" ') for piece in between)
    return f'{text}{inside}<lb break="no"/>'


def _lines(region: Region) -> str:
    rows = _rows(region)
    return "".join([*(_line_end(row, following) for row, following in pairwise(rows)), rows[-1].markup()])


def _page_break(leaf: Leaf, number: int) -> str:
    label = printed_number(leaf)
    image = f' facs="{quote(leaf.page.image_name, errors="replace")}"' if leaf.page.image_name else ""
    return f'<pb xml:id="page{number}" n="{escape(label or f"[{number}]")}"{image}/>'


def _aside(block: Block) -> str:
    page_type, text = block.region.label.page_type or "", _lines(block.region)
    if block.role is Role.FURNITURE:
        return f'<fw type="{_FORME_WORK.get(page_type, "header")}">{text}</fw>'
    if block.role is Role.NOTE:
        return f'<note place="{_NOTE_PLACES.get(page_type, "foot")}">{text}</note>'
    element = "head" if block.role is Role.CAPTION else "p"
    return f"<figure><{element}>{text}</{element}></figure>" if text else "<figure/>"


def _table(region: Region) -> str:
    rows: dict[int, list[str]] = {}
    words = {
        child.cell: [word for part in child.walk() for line in part.lines for word in line.words]
        for child in region.children
    }
    table = table_of(region)
    for cell, text in table.cells:
        spans = "".join(
            f' {name}="{n}"' for name, n in (("rows", cell.rows), ("cols", cell.columns)) if n > 1
        )
        content = _Row(text, () if table.is_inferred else words[cell]).markup()
        rows.setdefault(cell.row, []).append(f"<cell{spans}>{content}</cell>")
    return "\n".join(["<table>", *(f"<row>{''.join(cells)}</row>" for cells in rows.values()), "</table>\n"])
