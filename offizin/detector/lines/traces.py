"""Following the cores of lines through a network's maps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from offizin.detector.lines.quantiles import median, quantile
from offizin.detector.lines.shapes import Spine
from offizin.detector.maps import CELL, END_INSET, Map, heights_at, sigmoid
from offizin.detector.segments import components
from offizin.detector.view import Floats
from offizin.page import Box, Image, Line
from offizin.page.findings import FoundLine, Space

_CORE_LOGIT = -0.4
_LEAST_CELLS, _END_CELLS = 3, 15
_FAINTEST_PRINT, _CLEAR_PRINT = 205, 180
_SHORT_LINE = 4
_INK_REACH = (11, 15)
_HEIGHTS_PER_BEND = 8
_MOST_BENDS = 5
_LEAST_RULE_CELLS = 21
_PROBES, _NARROWEST_SPACE = np.linspace(0, 1, 8)[:, None], 0.16
_END_MARGIN, _TOP_MARGIN, _BOTTOM_MARGIN = 0.1, 0.12, 0.04
"""Shares of a line's height that its outline adds to the ink. Accents on capitals stand above the rest."""


@dataclass(frozen=True, eq=False)
class Trace:
    """A line, or a part of one, in the view's pixels."""

    cells: Floats
    """For each column of cells, from the left: x, top, baseline, bottom, certainty and `opens`."""

    @cached_property
    def size(self) -> float:
        return max(median(self.cells[:, 3] - self.cells[:, 1]), CELL)

    @cached_property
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
        spine = self.ink_spine + np.array([0, -_TOP_MARGIN, 0, _BOTTOM_MARGIN], np.float32) * self.size
        spine[0, 0] -= _END_MARGIN * self.size
        spine[-1, 0] += _END_MARGIN * self.size
        return spine

    @cached_property
    def ink_spine(self) -> Spine:
        xs, top, base, bottom, certainty, _ = self.cells.T
        bends = int(len(xs) * CELL / self.size / _HEIGHTS_PER_BEND)
        middle, half = float(xs[0] + xs[-1]) / 2, float(xs[-1] - xs[0]) / 2
        count, reach = min(bends, _MOST_BENDS) + 1, half + CELL / 2 + END_INSET
        offsets = np.arange(-count, count + 1, 2) * (reach / count)
        degree = min(bends + 1, 3) if bends else int(len(xs) * CELL > 4 * self.size)
        powers = np.vander((xs - middle) / (half + 1), degree + 1) * certainty[:, None]
        course = np.linalg.lstsq(powers, base * certainty, rcond=None)[0]
        feet = np.vander(offsets / (half + 1), degree + 1) @ course
        up, down = max(quantile(base - top, 0.7), 1), max(quantile(bottom - base, 0.7), 0)
        return np.array([middle + offsets, feet - up, feet, feet + down], np.float32).T

    @cached_property
    def box(self) -> Box:
        xs, tops, _, bottoms = self.spine.T.tolist()
        return Box(xs[0], min(tops), xs[-1], max(bottoms))

    @cached_property
    def end_heights(self) -> tuple[float, float]:
        """Of the baseline, at the left and at the right."""
        baseline = self.cells[:, 2]
        return median(baseline[:_END_CELLS]), median(baseline[-_END_CELLS:])

    def leads_to(self, after: "Trace") -> bool:
        """Whether that one goes on in the same row, in type of a similar size."""
        small, large = sorted((self.size, after.size))
        step = abs(self.end_heights[1] - after.end_heights[0])
        return bool(
            step < 0.4 * large and large < 1.8 * small and after.cells[0, 0] > self.cells[-1, 0] - 2 * large
        )

    def joined(self, other: "Trace") -> "Trace":
        cells = np.vstack([self.cells, other.cells])
        return Trace(cells[cells[:, 0].argsort()])

    def between(self, left: float, right: float) -> "Trace":
        xs = self.cells[:, 0]
        if left + END_INSET <= xs[0] and xs[-1] <= right - END_INSET:
            return self
        beyond = np.maximum(left + END_INSET - xs, xs - right + END_INSET)
        return Trace(self.cells[beyond <= max(beyond.min(), 0)])

    def spaces(self, view: Image) -> list[Space]:
        """Where no ink stands between the small letters' top and the baseline."""
        cells, size = self.cells, self.size
        xs = np.arange(max(int(cells[0, 0]), 0), min(int(cells[-1, 0]) + 1, view.shape[1]))
        if not len(xs):
            return []
        top, base = (np.interp(xs, cells[:, 0], cells[:, part]) for part in (1, 2))
        top += 0.2 * size
        rows = (top + _PROBES * (base - top)).astype(int).clip(0, len(view) - 1)
        darkest = view[rows, xs].min(axis=0)
        is_paper = np.zeros(len(xs) + 2, bool)
        is_paper[1:-1] = darkest > (quantile(darkest, 0.2) + 2 * 255) / 3
        starts, ends = (is_paper[1:] != is_paper[:-1]).nonzero()[0].reshape(-1, 2).T
        is_wide = ends - starts >= max(2, _NARROWEST_SPACE * size)
        kept = is_wide & (starts > size / 3) & (ends < len(xs) - size / 3)
        by_cell = np.zeros(view.shape[1] // CELL + 1)
        by_cell[(cells[:, 0] // CELL).astype(int).clip(0, len(by_cell) - 1)] = cells[:, 4]
        certainties, left = by_cell[xs // CELL].tolist(), float(xs[0])
        return [
            Space(left + start, left + end, min(certainties[start:end]))
            for start, end in zip(starts[kept].tolist(), ends[kept].tolist(), strict=True)
        ]

    def found(self, view: Image) -> FoundLine:
        return FoundLine(self.line(view), self.certainty, self.opens, self.spaces(view))

    def line(self, view: Image) -> Line:
        spine, (rows, columns) = self.spine.copy(), self.box.slices()
        # For a page number, the margins would be half of the outline.
        if self.box.width < _SHORT_LINE * self.size:
            left, top, width, height = cv2.boundingRect((view[rows, columns] < _CLEAR_PRINT).astype(np.uint8))
            if height > self.size / 2:
                spine[:, 0] = spine[:, 0].clip(columns.start + left - 0.5, columns.start + left + width + 0.5)
                spine[:, 1:] = spine[:, 1:].clip(rows.start + top - 0.5, rows.start + top + height + 0.5)
        xs, *heights = spine.T.tolist()
        top_edge, baseline, bottom_edge = (tuple(zip(xs, ys, strict=True)) for ys in heights)
        return Line(top_edge + bottom_edge[::-1], baseline=baseline)


def _column_rules(maps: Floats) -> np.ndarray:
    """The cells of upright rules that are taller than any letter of body type."""
    rules = (maps[Map.UPRIGHT_RULE] > 0).astype(np.uint8)
    return cv2.morphologyEx(rules, cv2.MORPH_OPEN, np.ones((_LEAST_RULE_CELLS, 1), np.uint8)) > 0


def find_traces(maps: Floats, view: Image) -> list[Trace]:
    core = (maps[Map.CORE] > _CORE_LOGIT) & ~_column_rules(maps)
    # Cores that touch still point to different baselines.
    rows, columns = np.nonzero(core[1:] & core[:-1])
    upper, lower = heights_at(maps, rows, columns), heights_at(maps, rows + 1, columns)
    apart = lower[1] - upper[1] > 0.25 * (lower[2] - lower[0])
    core[rows[apart], columns[apart]] = core[rows[apart] + 1, columns[apart]] = False
    # Across a wide space a core shows what belongs together, but may stray into the next row.
    labels = cv2.connectedComponents(core.astype(np.uint8), connectivity=4)[1]
    parts: dict[int, list[Trace]] = defaultdict(list)
    for rows, columns in components(core & _near_ink(view), _LEAST_CELLS):
        parts[labels[rows[0], columns[0]]] += [_trace(maps, *cells) for cells in _branches(rows, columns)]
    return [row for group in parts.values() for row in _joined_in_rows(group)]


def _joined_in_rows(traces: Sequence[Trace]) -> list[Trace]:
    rows: list[Trace] = []
    for trace in sorted(traces, key=lambda trace: trace.cells[0, 0]):
        before = max(
            (row for row in rows if row.leads_to(trace)), key=lambda row: row.box.right, default=None
        )
        if before is None:
            rows.append(trace)
        else:
            rows[rows.index(before)] = before.joined(trace)
    return rows


def _branches(rows: np.ndarray, columns: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The core of a drop capital runs into those of the lines beside it. Such a fork is taken apart."""
    top, left = rows.min(), columns.min()
    mask = np.zeros((rows.max() - top + 1, columns.max() - left + 1), np.int8)
    mask[rows - top, columns - left] = 1
    runs = (np.diff(mask, axis=0, prepend=0) > 0).sum(axis=0)
    if (runs > 1).sum() < _END_CELLS:
        return [(rows, columns)]
    mask[:, 1:][:, np.diff(runs) != 0] = 0
    return [(ys + top, xs + left) for ys, xs in components(mask, _LEAST_CELLS)]


def _near_ink(view: Image) -> np.ndarray:
    return cv2.erode(view, np.ones(_INK_REACH, np.uint8))[::CELL, ::CELL] < _FAINTEST_PRINT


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
