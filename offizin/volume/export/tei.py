"""TEI P5: sections and paragraphs, with the pages, lines and spelling of the print."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from urllib.parse import quote

from offizin.files import atomic_path
from offizin.page import Region
from offizin.page.hyphens import breaks_a_word, loses_hyphen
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


class _Body:
    """Page breaks and notes wait for the next text, which shows whether they stand inside a paragraph."""

    def __init__(self) -> None:
        self._ranks: list[int] = []
        self._element = ""
        self._last_row = ""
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
        rows = block.region.text.split("\n")
        if block.follows_initial:
            yield f'<hi rend="initial">{escape(self._last_row)}</hi>{"".join(self._waiting)}'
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
            yield f"<{self._element}><lb/>" + self._all_but_last(block.region.text.split("\n"))

    def _all_but_last(self, rows: list[str]) -> str:
        self._last_row = rows[-1]
        return "".join(_line_end(row, following) for row, following in pairwise(rows))

    def _close(self, from_rank: int | None) -> Iterator[str]:
        if self._element:
            yield f"{escape(self._last_row)}</{self._element}>\n"
        yield from (f"{piece}\n" for piece in self._waiting)
        self._element, self._waiting = "", []
        while from_rank is not None and self._ranks and self._ranks[-1] >= from_rank:
            self._ranks.pop()
            yield "</div>\n"


def _line_end(row: str, following: str, between: Iterable[str] = ()) -> str:
    """Inside a word there is no white space, and a hyphen that only marks the break is weak."""
    if not breaks_a_word(row, following):
        return f"{escape(row)}\n{''.join(between)}<lb/>"
    text = (
        f'{escape(row[:-1])}<pc force="weak">{row[-1]}</pc>' if loses_hyphen(row, following) else escape(row)
    )
    inside = "".join(piece.replace("<pb ", '<pb break="no" ') for piece in between)
    return f'{text}{inside}<lb break="no"/>'


def _lines(region: Region) -> str:
    rows = region.text.split("\n")
    return "".join([*(_line_end(row, following) for row, following in pairwise(rows)), escape(rows[-1])])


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
    for cell, text in table_of(region).cells:
        spans = "".join(
            f' {name}="{n}"' for name, n in (("rows", cell.rows), ("cols", cell.columns)) if n > 1
        )
        rows.setdefault(cell.row, []).append(f"<cell{spans}>{escape(text)}</cell>")
    return "\n".join(["<table>", *(f"<row>{''.join(cells)}</row>" for cells in rows.values()), "</table>\n"])
