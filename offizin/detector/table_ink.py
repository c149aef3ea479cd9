"""A second look at the pixels of a table: its thin rules, and the print that no line covers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Box, Image, Line

_INK, _CLEAR_INK = 200, 150
# Lengths are in line heights.
_SHORTEST_RULE, _THICKEST_RULE = 2.5, 0.3
_WORD_SPACE = 0.6
_LOWEST_LINE, _HIGHEST_LINE = 0.4, 1.6
_MARGIN = 0.12


@dataclass(frozen=True)
class TableInk:
    area: Box
    size: float
    """The height of the table's lines."""
    rules: list[Box]
    ink: Image
    """Of the whole view: 1 for clear print in the area and just beside it, without the rules."""

    @classmethod
    def around(cls, view: Image, box: Box, size: float) -> Self:
        """The area reaches as far as the rules between its columns do: heads are often missed at first."""
        columns = box.padded(size).slices()[1]
        is_dark = (view[:, columns] < _INK).astype(np.uint8)
        is_upright = _level_rules(is_dark.T, size).T
        upright = _boxes(is_upright, columns.start, 0)
        inner = [r for r in upright if r.intersection(box.padded(-size)).area and r.height > box.height / 2]
        if len(inner) > 1:
            top, bottom = np.median([(rule.top, rule.bottom) for rule in inner], axis=0).tolist()
            box = box._replace(top=min(box.top, top), bottom=max(box.bottom, bottom))
        rows = box.slices()[0]
        is_level = _level_rules(is_dark[rows], size)
        ink = np.zeros(view.shape, np.uint8)
        ink[rows, columns] = (view[rows, columns] < _CLEAR_INK) & (is_level == 0) & (is_upright[rows] == 0)
        rules = [rule for rule in upright if rule.intersection(box.padded(size)._replace(top=box.top)).area]
        return cls(box, size, rules + _boxes(is_level, columns.start, rows.start), ink)

    @property
    def has_column_rules(self) -> bool:
        inside = self.area.padded(-self.size)
        parts = (rule.intersection(inside) for rule in self.rules)
        return any(part.area and part.height > inside.height / 2 for part in parts)

    def is_one_row(self, line: Line) -> bool:
        """Several rows of figures may pass for one line of display type."""
        if line.box.height < 2 * self.size:
            return True
        is_inked = self.ink[line.box.slices()].any(axis=1)
        runs = np.diff(np.flatnonzero(np.diff(is_inked, prepend=False, append=False)))[::2]
        return bool(runs.max(initial=0) > _HIGHEST_LINE * self.size and len(runs) < 3)

    def between_rules(self, line: Line) -> list[Line]:
        """The line itself if it touches no upright rule, and else a new one for the print in each column."""
        box = line.box
        crossed = [r for r in self.rules if r.height > r.width and r.top < box.centre[1] < r.bottom]
        cuts = sorted(rule.centre[0] for rule in crossed if box.left < rule.centre[0] < box.right)
        if not cuts:
            return [line]
        parts = []
        for left, right in pairwise([box.left, *cuts, box.right]):
            rows, columns = box._replace(left=left, right=right).slices()
            if len(inked := columns.start + np.flatnonzero(self.ink[rows, columns].any(axis=0))):
                start, end = inked[0] - _MARGIN * self.size, inked[-1] + 1 + _MARGIN * self.size
                parts.append(_stretch(line, max(start, left + 1), min(end, right - 1)))
        return parts

    def turned_lines(self, known: Iterable[Line]) -> list[tuple[Line, Line]]:
        """What may be turned text among the other print, each as running up and as running down."""
        lines = []
        for blot in self._blots(known, (round(_WORD_SPACE * self.size), 1)):
            count = max(round(blot.width / self.size), 1) if blot.width > _HIGHEST_LINE * self.size else 1
            if _LOWEST_LINE * self.size < blot.width / count < blot.height / 1.5:
                for left, right in pairwise(np.linspace(blot.left, blot.right, count + 1).tolist()):
                    box = blot._replace(left=left, right=right).padded(_MARGIN * self.size)
                    up, down = ((right, box.bottom), (right, box.top)), ((left, box.top), (left, box.bottom))
                    lines.append((Line(box.polygon, baseline=up), Line(box.polygon, baseline=down)))
        return lines

    def level_lines(self, known: Iterable[Line]) -> list[Line]:
        """What may be a line among the other print. The rest of a broken rule is none."""
        lines, tracks = [], [rule.centre[0] for rule in self.rules if rule.height > rule.width]
        for blot in self._blots(known, (1, round(_WORD_SPACE * self.size))):
            is_in_track = any(blot.left - 2 < track < blot.right + 2 for track in tracks)
            is_rule = is_in_track and blot.width < _THICKEST_RULE * self.size
            if _LOWEST_LINE < blot.height / self.size < _HIGHEST_LINE and not is_rule:
                baseline = (blot.left, blot.bottom), (blot.right, blot.bottom)
                lines.append(Line(blot.padded(_MARGIN * self.size).polygon, baseline=baseline))
        return lines

    def _blots(self, known: Iterable[Line], reach: tuple[int, int]) -> list[Box]:
        rest = self.ink.copy()
        for line in known:
            rest[line.box.padded(1).slices()] = 0
        rows, columns = self.area.slices()[0], self.area.padded(self.size).slices()[1]
        # An odd kernel leaves the edges where they are.
        kernel, margin = np.ones([side | 1 for side in reach], np.uint8), max(reach)
        closed = cv2.morphologyEx(np.pad(rest[rows, columns], margin), cv2.MORPH_CLOSE, kernel)
        blots = _boxes(closed, columns.start - margin, rows.start - margin)
        return [blot for blot in blots if self.area.left < blot.centre[0] < self.area.right]


def _level_rules(is_dark: NDArray, size: float) -> NDArray:
    """Long and thin runs of ink, with a pixel to either side, which also lets them slope."""
    is_dark = np.ascontiguousarray(is_dark)
    thick = np.ones((max(round(_THICKEST_RULE * size), 3) | 1, 1), np.uint8)
    is_thin = cv2.dilate(cv2.morphologyEx(is_dark, cv2.MORPH_TOPHAT, thick), np.ones((3, 1), np.uint8))
    run = np.ones((1, round(_SHORTEST_RULE * size) | 1), np.uint8)
    # Where another rule crosses, the ink is not thin.
    bridged = cv2.morphologyEx(is_thin, cv2.MORPH_CLOSE, thick.T) & cv2.dilate(
        is_dark, np.ones((3, 1), np.uint8)
    )
    return cv2.morphologyEx(bridged, cv2.MORPH_OPEN, run, borderValue=(0,))


def _boxes(mask: NDArray, left: int, top: int) -> list[Box]:
    found = cv2.connectedComponentsWithStats(np.ascontiguousarray(mask))[2][1:, :4].tolist()
    return [Box(left + x, top + y, left + x + width, top + y + height) for x, y, width, height in found]


def _stretch(line: Line, left: float, right: float) -> Line:
    box = line.box
    baseline: Sequence[tuple[float, float]] = line.baseline or (box[::3], box[2:])
    heights = np.interp((left, right), *np.transpose(baseline)).tolist()
    up, down = min(y for _, y in baseline) - box.top, box.bottom - max(y for _, y in baseline)
    ends = tuple(zip((left, right), heights, strict=True))
    return Line((*((x, y - up) for x, y in ends), *((x, y + down) for x, y in ends[::-1])), baseline=ends)
