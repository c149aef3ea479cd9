"""Pages and their parts. Every list is in reading order; confidences run from 0 to 1."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import Flag, StrEnum, auto
from itertools import groupby
from typing import NamedTuple

from offizin.page.geometry import Box, Polygon

Warp = Callable[[Polygon], Polygon]

UNREADABLE = "\ufffd"
"""Stands in a text for a word in a script that the recogniser lacks."""


class Kind(StrEnum):
    """What a region holds. Each is one of PAGE's region elements."""

    TEXT = "text"
    TABLE = "table"
    IMAGE = "image"
    GRAPHIC = "graphic"
    SEPARATOR = "separator"
    LINE_DRAWING = "line-drawing"
    CHART = "chart"
    MAP = "map"
    MATHS = "maths"
    CHEM = "chem"
    MUSIC = "music"
    ADVERT = "advert"
    NOISE = "noise"
    UNKNOWN = "unknown"
    CUSTOM = "custom"


class TypeStyle(Flag):
    """How a word is stressed. Plain type is `TypeStyle(0)`, which is false."""

    BOLD = auto()
    ITALIC = auto()
    SPACED = auto()


@dataclass(frozen=True, slots=True)
class RegionClass:
    """A class of regions, such as RegionClass("H2", Kind.TEXT, "heading")."""

    name: str
    """Transkribus's `structure {type:...}`; for a file without it, the PAGE type or else the kind."""
    kind: Kind = Kind.TEXT
    page_type: str | None = None
    """PAGE's `type` attribute."""


class Cell(NamedTuple):
    """A region's place in its table, counted from 0."""

    row: int
    column: int
    rows: int = 1
    columns: int = 1


class Alternative(NamedTuple):
    """Another way to read a word."""

    text: str
    confidence: float


@dataclass(slots=True)
class Shape:
    polygon: Polygon
    """Empty where the source gave no geometry."""

    @property
    def box(self) -> Box:
        return Box.around(self.polygon)


@dataclass(slots=True)
class Word(Shape):
    text: str = ""
    confidence: float | None = None
    id: str | None = None
    style: TypeStyle | None = None
    """None where nobody looked."""
    alternatives: tuple[Alternative, ...] = ()
    """Those that the image leaves open."""

    def warped(self, warp: Warp) -> "Word":
        return replace(self, polygon=warp(self.polygon))


@dataclass(slots=True)
class Line(Shape):
    text: str = ""
    baseline: Polygon = ()
    words: list[Word] = field(default_factory=list)
    confidence: float | None = None
    id: str | None = None

    @property
    def is_unreadable(self) -> bool:
        """Whether most of its words are in a script that the recogniser lacks."""
        if UNREADABLE not in self.text:
            return False
        words = [word for word in self.text.split() if UNREADABLE in word or any(map(str.isalpha, word))]
        return 2 * sum(UNREADABLE in word for word in words) > len(words)

    def warped(self, warp: Warp) -> "Line":
        words = [word.warped(warp) for word in self.words]
        return replace(self, polygon=warp(self.polygon), baseline=warp(self.baseline), words=words)


@dataclass(slots=True)
class Region(Shape):
    label: RegionClass = RegionClass("text")
    lines: list[Line] = field(default_factory=list)
    children: list["Region"] = field(default_factory=list)
    """Nested regions, such as a table's cells or a brace's entries. They are read after `lines`."""
    confidence: float | None = None
    """How sure the detector was of the outline and class."""
    id: str | None = None
    article: str | None = None
    """Regions that share this value belong to one article."""
    unsegmented_text: str = ""
    """The transcription of a region whose lines are not marked or carry no text."""
    cell: Cell | None = None
    orientation: float | None = None
    """As in PAGE: the degrees by which to turn it clockwise to make it upright."""

    @property
    def text(self) -> str:
        """The region's own text, one printed line a row, without that of its children."""
        return "\n".join(line.text for line in self.lines if line.text) or self.unsegmented_text

    @property
    def is_noise(self) -> bool:
        """Dirt or the facing page: it keeps its outline, and has no place in the order or the text."""
        return self.label.kind is Kind.NOISE

    def walk(self) -> Iterator["Region"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def warped(self, warp: Warp) -> "Region":
        lines = [line.warped(warp) for line in self.lines]
        children = [child.warped(warp) for child in self.children]
        return replace(self, polygon=warp(self.polygon), lines=lines, children=children)


@dataclass(slots=True)
class Page:
    width: int
    height: int
    image_name: str = ""
    regions: list[Region] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    """How the page came about: `style` and `seed`, or the `detector` and `recognizer` that read it."""
    orientation: float | None = None
    """Like a region's. Coordinates are those of the image as it is."""

    @property
    def doubts(self) -> list[str]:
        """Why the page may be misread: the phrases of `metadata["doubts"]`, between semicolons."""
        return [phrase.strip() for phrase in self.metadata.get("doubts", "").split(";") if phrase.strip()]

    def add_doubts(self, *phrases: str) -> None:
        if phrases:
            self.metadata["doubts"] = "; ".join(dict.fromkeys([*self.doubts, *phrases]))

    def all_regions(self) -> Iterator[Region]:
        """Every region, nested ones straight after their parent."""
        for region in self.regions:
            yield from region.walk()

    def lines(self) -> Iterator[Line]:
        for region in self.all_regions():
            yield from region.lines

    def words(self) -> Iterator[Word]:
        for line in self.lines():
            yield from line.words

    @property
    def text(self) -> str:
        """One printed line a row, but a table's rows whole, with a tab between their cells."""
        return "\n".join(filter(None, (text for region in self.regions for text in _texts(region))))

    def warped(self, warp: Warp, width: int, height: int) -> "Page":
        """A copy of the new size with every outline and baseline passed through `warp`."""
        regions = [region.warped(warp) for region in self.regions]
        return replace(self, width=width, height=height, regions=regions, metadata=dict(self.metadata))

    def scaled(self, width: int, height: int) -> "Page":
        across, down = width / self.width, height / self.height
        return self.warped(lambda points: tuple((x * across, y * down) for x, y in points), width, height)


def _texts(region: Region) -> Iterator[str]:
    yield region.text
    cells = [(child.cell, child) for child in region.children if child.cell]
    # Some editors give every cell the first row and column.
    if len({cell[:2] for cell, _ in cells}) < len(region.children):
        yield from (text for child in region.children for text in _texts(child))
        return
    for _, row in groupby(cells, lambda pair: pair[0].row):
        text = ""
        for cell, child in row:
            text += "\t" * max(cell.column - text.count("\t"), bool(text))
            text += " ".join(" ".join(part.text for part in child.walk()).split())
        yield text.rstrip()
