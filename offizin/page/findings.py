"""What was seen on a page before its structure is known. The detector and the structure model meet here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from offizin.page.model import Line, Region, RegionClass

_FEW_WORDS, _SURE_READING = 8, 0.75
_LIKELY_BOX = 0.3


class Space(NamedTuple):
    """A stretch without ink in a line. It may turn out to be the gutter between two columns."""

    left: float
    right: float
    certainty: float = 1.0
    """That the line goes on across it."""


class Stretch(NamedTuple):
    """A part of a found line, which is named by its place in `Findings.lines`."""

    line: int
    left: float
    right: float


@dataclass(slots=True)
class FoundLine:
    line: Line
    certainty: float | None = None
    """That this is a line at all. None if it was given, not found."""
    opens: float | None = None
    """How likely it is a region's first line."""
    spaces: Sequence[Space] = ()

    @property
    def reads_well(self) -> bool:
        """Whether it holds words that the recogniser is sure of."""
        return (
            sum(map(str.isalpha, self.line.text)) >= _FEW_WORDS
            and (self.line.confidence or 0) >= _SURE_READING
        )


@dataclass(slots=True)
class FoundBox:
    """A detector's proposal of a region. Proposals may overlap and contradict each other."""

    region: Region
    shares: Mapping[RegionClass, float]
    """The probability of each class."""

    @property
    def is_likely(self) -> bool:
        return (self.region.confidence or 0) >= _LIKELY_BOX


@dataclass(slots=True)
class Findings:
    width: int
    height: int
    lines: list[FoundLine] = field(default_factory=list)
    boxes: list[FoundBox] = field(default_factory=list)
    figures: list[Region] = field(default_factory=list)
    """Rules, pictures and whatever else holds no text."""
