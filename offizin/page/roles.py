"""What part a region plays in the text, whatever its class is called."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto

from offizin.page.model import Kind, Page, Region

FURNITURE = {"header", "footer", "page-number", "catch-word", "signature-mark"}
"""PAGE types of what belongs to the page and not to its text."""
TEXT_KINDS = (Kind.TEXT, Kind.TABLE, Kind.ADVERT)
"""The kinds of region that hold lines."""
PICTURE_KINDS = (Kind.IMAGE, Kind.GRAPHIC)
_NUMBERED_HEADING = re.compile(r"[Hh](\d)")
_BARE_NUMBER = re.compile(r"\W*\d{1,4}\W*")
_PICTURES = {Kind.IMAGE, Kind.GRAPHIC, Kind.LINE_DRAWING, Kind.CHART, Kind.MAP}
_MARGIN = 0.15
"""Of the page's height: where a number without a class is the page's."""


class Role(Enum):
    HEADING = auto()
    PARAGRAPH = auto()
    INITIAL = auto()
    TABLE = auto()
    FURNITURE = auto()
    NOTE = auto()
    CAPTION = auto()
    PICTURE = auto()

    @property
    def is_aside(self) -> bool:
        """Whether a paragraph may run on past it."""
        return self in (Role.FURNITURE, Role.NOTE, Role.CAPTION, Role.PICTURE)


_ROLE_OF_TYPE: dict[str | None, Role] = {
    **dict.fromkeys(FURNITURE, Role.FURNITURE),
    **dict.fromkeys(("footnote", "footnote-continued", "endnote", "marginalia"), Role.NOTE),
    "caption": Role.CAPTION,
    "drop-capital": Role.INITIAL,
}


def heading_level(region: Region) -> int | None:
    """1 for the highest. Classes such as H3 state theirs; None for what is no heading."""
    if numbered := _NUMBERED_HEADING.fullmatch(region.label.name):
        return int(numbered[1])
    return 1 if region.label.page_type == "heading" else None


def running_titles(regions: Sequence[Region]) -> list[Region]:
    """What stands level with the page number at the top is no heading, whatever its class."""
    first = [region for region in regions if not region.is_noise][:3]
    numbers = [region.box for region in first if region.label.page_type == "page-number"]
    return [
        region
        for region in regions
        if heading_level(region) and any(n.top < region.box.centre[1] < n.bottom for n in numbers)
    ]


def roles_of(page: Page) -> Iterator[tuple[Region, Role]]:
    """The regions with text and the pictures, in reading order. A table stands for its cells."""
    titles = set(map(id, running_titles(page.regions)))
    for region in page.regions:
        if id(region) in titles or _is_page_number(region, page):
            yield from ((part, Role.FURNITURE) for part in region.walk() if part.text)
        else:
            yield from _roles_within(region, is_nested=False)


def _roles_within(region: Region, is_nested: bool) -> Iterator[tuple[Region, Role]]:
    if region.label.kind is Kind.TABLE:
        if any(part.text for part in region.walk()):
            yield region, Role.TABLE
        return
    if region.label.kind in _PICTURES:
        yield region, Role.PICTURE
    elif region.text and not region.is_noise:
        # The heading inside a brace's group is its keyword, and stands above nothing.
        usual = Role.HEADING if heading_level(region) and not is_nested else Role.PARAGRAPH
        yield region, _ROLE_OF_TYPE.get(region.label.page_type, usual)
    for child in region.children:
        yield from _roles_within(child, is_nested=True)


def _is_page_number(region: Region, page: Page) -> bool:
    """For the files of tools that give regions no classes."""
    if region.label.name != "text" or not region.polygon or not _BARE_NUMBER.fullmatch(region.text):
        return False
    return not _MARGIN < region.box.centre[1] / max(page.height, 1) < 1 - _MARGIN
