"""Following the cores of lines through a network's maps."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from offizin.detector.maps import CELL, END_INSET, Map, heights_at, sigmoid
from offizin.detector.segments import components
from offizin.detector.spines import Spine
from offizin.detector.view import Floats, as_polygon
from offizin.page import Box, Line

_CORE_LOGIT = -0.4
_LEAST_CELLS = 3
_HEIGHTS_PER_BEND = 9
_MOST_BENDS = 5
_LEAST_RULE_CELLS = 21
_END_MARGIN, _TOP_MARGIN, _BOTTOM_MARGIN = 0.1, 0.12, 0.04
"""Shares of a line's height that its outline adds to the ink. Accents on capitals stand above the rest."""


@dataclass(frozen=True, eq=False)
class Trace:
    """A line, or a part of one, in the view's pixels."""

    cells: Floats
    """For each column of cells, from the left: x, top, baseline, bottom, certainty and `opens`."""

    @cached_property
    def size(self) -> float:
        return max(float(np.median(self.cells[:, 3] - self.cells[:, 1])), CELL)

    @property
    def certainty(self) -> float:
        return float(self.cells[:, 4].mean())

    @cached_property
    def opens(self) -> float:
        """How likely this is a region's first line. The line's beginning shows it best."""
        start = self.cells[: int(3 * self.size), 5]
        return float(sigmoid(start.mean() + self.cells[:, 5].mean()))

    @cached_property
    def spine(self) -> Spine:
        """With a margin of paper."""
        spine = self.ink_spine.copy()
        spine[[0, -1], 0] += np.array([-1, 1]) * _END_MARGIN * self.size
        spine[:, [1, 3]] += np.array([-_TOP_MARGIN, _BOTTOM_MARGIN]) * self.size
        return spine

    @cached_property
    def ink_spine(self) -> Spine:
        xs, top, base, bottom, certainty, _ = self.cells.T
        bends = int(len(xs) * CELL / self.size / _HEIGHTS_PER_BEND)
        reach = CELL / 2 + END_INSET
        places = np.linspace(xs[0] - reach, xs[-1] + reach, min(bends, _MOST_BENDS) + 2)
        middle, half = (xs[0] + xs[-1]) / 2, np.ptp(xs) / 2 + 1
        degree = min(bends + 1, 3) if bends else int(len(xs) * CELL > 4 * self.size)
        course = np.polyfit((xs - middle) / half, base, degree, w=certainty)
        feet = np.polyval(course, (places - middle) / half)
        up, down = np.percentile([base - top, bottom - base], 70, axis=1)
        return np.column_stack([places, feet - max(up, 1), feet, feet + max(down, 0)]).astype(np.float32)

    @cached_property
    def box(self) -> Box:
        spine = self.spine
        return Box(*map(float, (spine[0, 0], spine[:, 1].min(), spine[-1, 0], spine[:, 3].max())))

    def joined(self, other: "Trace") -> "Trace":
        cells = np.vstack([self.cells, other.cells])
        return Trace(cells[cells[:, 0].argsort()])

    def cut(self, x: float) -> list["Trace"]:
        parts = self.cells[self.cells[:, 0] < x - CELL / 2], self.cells[self.cells[:, 0] > x + CELL / 2]
        return [Trace(part) for part in parts if len(part)]

    def line(self) -> Line:
        outline = np.vstack([self.spine[:, [0, 1]], self.spine[::-1, [0, 3]]])
        return Line(as_polygon(outline), baseline=as_polygon(self.spine[:, [0, 2]]))


def column_rules(maps: Floats) -> np.ndarray:
    """The cells of upright rules that are taller than any letter of body type."""
    rules = (maps[Map.UPRIGHT_RULE] > 0).astype(np.uint8)
    return cv2.morphologyEx(rules, cv2.MORPH_OPEN, np.ones((_LEAST_RULE_CELLS, 1), np.uint8)) > 0


def find_traces(maps: Floats) -> list[Trace]:
    core = (maps[Map.CORE] > _CORE_LOGIT) & ~column_rules(maps)
    # Cores that touch still point to different baselines.
    rows, columns = np.nonzero(core[1:] & core[:-1])
    upper, lower = heights_at(maps, rows, columns), heights_at(maps, rows + 1, columns)
    apart = lower[1] - upper[1] > 0.25 * (lower[2] - lower[0])
    core[rows[apart], columns[apart]] = core[rows[apart] + 1, columns[apart]] = False
    return [_trace(maps, *cells) for cells in components(core, _LEAST_CELLS)]


def _trace(maps: Floats, rows: np.ndarray, columns: np.ndarray) -> Trace:
    certainty = sigmoid(maps[Map.CORE, rows, columns])
    places = columns - columns.min()
    total = np.bincount(places, certainty)
    values = (*heights_at(maps, rows, columns), maps[Map.OPENS_REGION, rows, columns])
    top, base, bottom, opens = (np.bincount(places, certainty * value) / total for value in values)
    peaks = np.zeros(len(total), np.float32)
    np.maximum.at(peaks, places, certainty)
    xs = (np.arange(len(total)) + columns.min() + 0.5) * CELL
    return Trace(np.column_stack([xs, top, base, bottom, peaks, opens]).astype(np.float32))
