"""A volume's table of contents, from its parts and headings."""

from dataclasses import dataclass, replace

from offizin.page.hyphens import join_lines, text_of
from offizin.page.roles import Role, heading_level
from offizin.page.spelling import plain_spelling
from offizin.storage.xml_files import without_forbidden
from offizin.volume.leaves import Leaf
from offizin.volume.page_files import Join
from offizin.volume.running_text import Block

_PART = -1


@dataclass(frozen=True)
class Section:
    depth: int
    """From 1, and at most one more than that of the section before."""
    title: str
    page: int
    """Counted from 1."""
    top: float = 0
    """The share of the page's height that lies above it."""
    opens_page: bool = True


class Outline:
    def __init__(self) -> None:
        self._ranked: list[Section] = []
        self._pages = 0

    def add(self, leaf: Leaf, blocks: list[Block]) -> None:
        self._pages += 1
        if leaf.join is Join.NEW_PART:
            self._ranked.append(Section(_PART, leaf.part_title, self._pages))
        opens_page = True
        for block in blocks:
            if block.role is not Role.HEADING:
                opens_page &= block.role.is_aside
                continue
            text, top = text_of(block.region), block.region.box.top / leaf.upright.height
            if block.continues:
                self._ranked[-1] = replace(self._ranked[-1], title=join_lines([self._ranked[-1].title, text]))
            else:
                rank = heading_level(block.region) or 1
                self._ranked.append(Section(rank, text, self._pages, min(top, 1), opens_page))

    def sections(self) -> list[Section]:
        """The parts stand above the headings, if there are several."""
        has_parts = sum(section.depth == _PART for section in self._ranked) > 1
        sections, ranks = [], list[int]()
        for section in self._ranked:
            if has_parts or section.depth != _PART:
                ranks = [*(rank for rank in ranks if rank < section.depth), section.depth]
                title = without_forbidden(plain_spelling(section.title))
                sections.append(replace(section, depth=len(ranks), title=title))
        return sections


def printed_number(leaf: Leaf) -> str:
    """What the page is called in its manifest or on its paper. Empty if neither says."""
    numbers = (r.text for r in leaf.page.regions if r.label.page_type == "page-number")
    return (leaf.listed and leaf.listed.label) or " ".join(next(numbers, "").split()).strip("-—–()[]. ")
