"""A volume's regions as one text, whose paragraphs run on across columns and pages."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from offizin.page import Region
from offizin.page.hyphens import ends_in_hyphen
from offizin.page.roles import Role, roles_of
from offizin.volume.leaves import Leaf
from offizin.volume.page_files import Join

_SENTENCE_END = re.compile(r"[.!?:]\W*$")
_OPEN_END = re.compile(r"(?:[^\W\d]|[,;\u0364\ue000-\uf8ff])$")
_FLUSH, _FULL = 0.5, 1.5
"""In line heights: how far a line may start from the left edge, and end from the right."""


@dataclass(frozen=True)
class Block:
    region: Region
    role: Role
    continues: bool = False
    """Whether it is the rest of the last paragraph or heading."""
    follows_initial: bool = False
    """Then no space comes before it."""


class RunningText:
    def __init__(self) -> None:
        self._last: Block | None = None

    def add(self, leaf: Leaf) -> list[Block]:
        """The blocks of the next page."""
        last = self._last if leaf.join is Join.NEXT else None
        blocks, is_new_page = [], True
        for region, role in roles_of(leaf.upright):
            block = Block(region, role)
            if not role.is_aside:
                if last and last.role is Role.INITIAL and role is Role.PARAGRAPH:
                    block = Block(region, role, continues=True, follows_initial=True)
                elif last and last.role is role:
                    block = Block(region, role, _runs_on(last.region, region, role, is_new_page))
                last, is_new_page = block, False
            blocks.append(block)
        self._last = last
        return blocks


def running_text(leaves: Iterable[Leaf]) -> Iterator[tuple[Leaf, list[Block]]]:
    text = RunningText()
    return ((leaf, text.add(leaf)) for leaf in leaves)


def _runs_on(before: Region, after: Region, role: Role, is_new_page: bool) -> bool:
    if role is not Role.PARAGRAPH:
        return role is Role.HEADING and not is_new_page and ends_in_hyphen(before.text)
    if ends_in_hyphen(before.text):
        return True
    is_cut = is_new_page or after.box.bottom < before.box.bottom
    if after.text[0].islower():
        return is_cut or not _SENTENCE_END.search(before.text[-10:])
    # A capital says nothing in German. The shape of the lines does.
    return is_cut and bool(_OPEN_END.search(before.text)) and _ends_full(before) and _starts_flush(after)


def _ends_full(region: Region) -> bool:
    if len(region.lines) < 2:
        return False
    above, last = (line.box for line in region.lines[-2:])
    return above.right - last.right < _FULL * last.height


def _starts_flush(region: Region) -> bool:
    """Neither indented as a new paragraph, nor standing out as a new entry."""
    boxes = [line.box for line in region.lines[:2]]
    return bool(boxes) and abs(boxes[0].left - boxes[-1].left) < _FLUSH * boxes[0].height
