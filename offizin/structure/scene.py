"""A page's findings as arrays, turned so that its lines are level."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from offizin.page import Box, Kind, Line, Polygon, RegionClass
from offizin.page.findings import Findings

Array: TypeAlias = NDArray

ASCENT = 0.78
"""The share of a line's height that lies above the baseline, for lines that have none."""
_LEAST_SIZE = 1.0


@dataclass(frozen=True)
class Lines:
    """One row a line. What is unknown is NaN."""

    left: Array
    right: Array
    start: Array
    """The height of the baseline at the left."""
    end: Array
    ascent: Array
    descent: Array
    certainty: Array
    opens: Array
    confidence: Array
    """The recogniser's."""
    seam: Array
    """For a fragment that was cut off the row before, the certainty of the space between them."""
    text: Array

    def __len__(self) -> int:
        return len(self.left)

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(**{name: getattr(self, name)[rows] for name in self.__dataclass_fields__})

    def __add__(self, other: Self) -> Self:
        names = self.__dataclass_fields__
        return type(self)(**{n: np.concatenate([getattr(self, n), getattr(other, n)]) for n in names})

    @cached_property
    def size(self) -> Array:
        return np.maximum(self.ascent + self.descent, _LEAST_SIZE)

    @cached_property
    def width(self) -> Array:
        return np.maximum(self.right - self.left, _LEAST_SIZE)

    @cached_property
    def centre(self) -> Array:
        return (self.left + self.right) / 2

    @cached_property
    def middle(self) -> Array:
        return (self.start + self.end - self.ascent + self.descent) / 2

    @cached_property
    def boxes(self) -> Array:
        half = self.size / 2
        return np.column_stack([self.left, self.middle - half, self.right, self.middle + half])

    @cached_property
    def usual_size(self) -> float:
        """Of the body type: the median, with each line counted by its length in letters."""
        order = np.argsort(self.size)
        letters = (self.width / self.size)[order].cumsum()
        return float(self.size[order[np.searchsorted(letters, letters[-1] / 2)]])

    def baseline_at(self, rows: Array, x: Array) -> Array:
        share = ((x - self.left[rows]) / self.width[rows]).clip(0, 1)
        return self.start[rows] + share * (self.end - self.start)[rows]

    def between(self, rows: Array, left: Array, right: Array) -> Self:
        """These stretches of these lines."""
        start, end = self.baseline_at(rows, left), self.baseline_at(rows, right)
        return replace(self[rows], left=left, right=right, start=start, end=end)


@dataclass(frozen=True)
class Proposals:
    """The detector's boxes."""

    boxes: Array
    scores: Array
    shares: Array
    """Boxes x classes."""
    classes: Sequence[RegionClass]


@dataclass(frozen=True)
class Scene:
    width: float
    height: float
    lines: Lines
    spaces: Array
    """Rows of line, left, right and certainty, sorted."""
    proposals: Proposals
    rules: Array
    pictures: Array
    has_fragments: bool = False
    """Whether lines may still be in pieces, and have yet to be joined."""


def scene_of(findings: Findings, turn: "Turn | None" = None) -> Scene:
    turn = turn or Turn.of([found.line for found in findings.lines])
    shapes = _table([_shape(found.line, turn) for found in findings.lines], 6)
    beliefs = _table([(f.certainty, f.opens, f.line.confidence, None) for f in findings.lines], 4)
    texts = np.array([found.line.text for found in findings.lines], object)
    # Within a line, turning comes to a shift.
    shifts = shapes[:, 0] - [Box.around(f.line.baseline or f.line.polygon).left for f in findings.lines]
    spaces = [
        (row, space.left + shifts[row], space.right + shifts[row], space.certainty)
        for row, found in enumerate(findings.lines)
        for space in found.spaces
    ]
    classes = list(dict.fromkeys(label for found in findings.boxes for label in found.shares))
    shares = [[found.shares.get(label, 0) for label in classes] for found in findings.boxes]
    proposals = Proposals(
        turn.boxes(found.region.polygon for found in findings.boxes),
        np.array([found.region.confidence or 0 for found in findings.boxes], np.float32),
        np.array(shares, np.float32).reshape(len(shares), len(classes)),
        classes,
    )
    rules = turn.boxes(f.polygon for f in findings.figures if f.label.kind is Kind.SEPARATOR)
    pictures = turn.boxes(f.polygon for f in findings.figures if f.label.kind is not Kind.SEPARATOR)
    lines = Lines(*[*shapes.T, *beliefs.T, texts])
    return Scene(findings.width, findings.height, lines, _table(spaces, 4), proposals, rules, pictures)


@dataclass(frozen=True)
class Turn:
    """The rotation that makes a page's lines level."""

    angle: float

    @classmethod
    def of(cls, lines: Sequence[Line]) -> Self:
        ends = _table([(*line.baseline[0], *line.baseline[-1]) for line in lines if line.baseline], 4)
        runs, rises = ends[:, 2] - ends[:, 0], ends[:, 3] - ends[:, 1]
        long = (runs > runs.max(initial=0) / 8) & (runs > 4 * abs(rises))
        return cls(float(np.median(np.arctan2(rises, runs)[long])) if long.any() else 0.0)

    def points(self, polygon: Polygon) -> Array:
        cosine, sine = math.cos(self.angle), math.sin(self.angle)
        return np.array(polygon or [(0, 0)]) @ np.array([[cosine, -sine], [sine, cosine]])

    def boxes(self, polygons: Iterable[Polygon]) -> Array:
        return _table(
            [(*points.min(axis=0), *points.max(axis=0)) for points in map(self.points, polygons)], 4
        )


def _shape(line: Line, turn: Turn) -> tuple[float, ...]:
    outline = turn.points(line.polygon or line.baseline)
    if len(line.baseline) < 2:
        (left, top), (right, bottom) = outline.min(axis=0), outline.max(axis=0)
        ascent, descent = max(ASCENT * (bottom - top), _LEAST_SIZE), (1 - ASCENT) * (bottom - top)
        return left, right, bottom - descent, bottom - descent, ascent, descent
    baseline = turn.points(line.baseline)
    xs, ys = baseline[baseline[:, 0].argsort()].T
    heights = outline[:, 1] - np.interp(outline[:, 0], xs, ys)
    return xs[0], xs[-1], ys[0], ys[-1], max(-heights.min(), _LEAST_SIZE), max(heights.max(), 0)


def _table(rows: Sequence[Sequence[float | None]], columns: int) -> Array:
    return np.array(rows, np.float32).reshape(-1, columns)
