"""What a network's maps should be for a labelled page."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.lines.shapes import Spine
from offizin.detector.maps import CELL, DISTANCE_OFFSET, DISTANCES, END_INSET, Map
from offizin.detector.view import Floats
from offizin.page import Kind
from offizin.page.roles import PICTURE_KINDS

_CORE_SHARE = 0.7
_LEAST_RULE_CELLS = 9
_USUAL_LINE_LENGTH = 250


class Lesson:
    """Maps, with a weight for each cell. What the labels do not tell has no weight."""

    def __init__(self, height: int, width: int) -> None:
        self.maps = np.zeros((len(Map), -(-height // CELL), -(-width // CELL)), np.float32)
        self.weights = np.zeros_like(self.maps)

    def teach_areas(self, outlines: Sequence[tuple[Kind, Floats]], labelled: Collection[Kind]) -> None:
        """`labelled` holds the kinds that the data set marks anywhere."""
        rules = self._cover(points for kind, points in outlines if kind is Kind.SEPARATOR)
        unruled = self._cover(_tables_without_rules(outlines))
        for name, shape in ((Map.LEVEL_RULE, (1, -1)), (Map.UPRIGHT_RULE, (-1, 1))):
            run = np.ones(_LEAST_RULE_CELLS, np.uint8).reshape(shape)
            self.maps[name] = cv2.morphologyEx(rules, cv2.MORPH_OPEN, run)
            self.weights[name] = (Kind.SEPARATOR in labelled) * (unruled == 0)
        for name, kinds in ((Map.PICTURE, PICTURE_KINDS), (Map.TEXT, (Kind.TEXT, Kind.TABLE))):
            self.maps[name] = self._cover(points for kind, points in outlines if kind in kinds)
            self.weights[name] = any(kind in labelled for kind in kinds)

    def teach_lines(self, spines: Floats, opens: Floats, without_lines: Iterable[Floats]) -> None:
        """`opens` is NaN where unknown. The areas `without_lines` hold text whose lines are not marked."""
        self.weights[Map.CORE] = cv2.dilate(self._cover(without_lines), np.ones((5, 5), np.uint8)) == 0
        low, high = spines.min(axis=1), spines.max(axis=1)
        height, width = np.array(self.maps.shape[1:]) * CELL
        shown = (high[:, 0] > 0) & (low[:, 0] < width) & (high[:, 2] > 0) & (low[:, 1] < height)
        for spine, opening in zip(spines[shown], opens[shown], strict=True):
            self._teach_line(spine, opening)

    def _teach_line(self, spine: Spine, opens: float) -> None:
        _, height, width = self.maps.shape
        left, right = spine[0, 0], spine[-1, 0]
        rows = slice(max(int(spine[:, 1].min() / CELL), 0), min(int(spine[:, 2].max() / CELL) + 2, height))
        columns = slice(max(int(left / CELL) - 1, 0), min(int(right / CELL) + 2, width))
        ys = (np.arange(rows.start, rows.stop)[:, None] + 0.5) * CELL
        xs = (np.arange(columns.start, columns.stop) + 0.5) * CELL
        top, base, bottom = (np.interp(xs, spine[:, 0], spine[:, part]) for part in (1, 2, 3))
        inset = min(END_INSET, (right - left) / 8)
        core_top = base - _CORE_SHARE * (base - top)
        core = _overlap(ys, core_top, base) * _overlap(xs, left + inset, right - inset)
        maps, weights = self.maps[:, rows, columns], self.weights[:, rows, columns]
        own = (core > 0.3) & (core > maps[Map.CORE])
        np.maximum(maps[Map.CORE], core, out=maps[Map.CORE])
        # A page number is as much a line as a full one, with a twentieth of the cells.
        weight = float(np.clip(np.sqrt(_USUAL_LINE_LENGTH / max(right - left, 1)), 1, 4))
        weights[Map.CORE] = weight
        distances = np.stack([ys - top, base - ys, bottom - ys])[:, own]
        maps[DISTANCES, own] = np.log(distances.clip(1 - DISTANCE_OFFSET) + DISTANCE_OFFSET)
        weights[DISTANCES, own] = weight
        if not np.isnan(opens):
            maps[Map.OPENS_REGION, own], weights[Map.OPENS_REGION, own] = opens, weight

    def _cover(self, outlines: Iterable[Floats]) -> Floats:
        """The share of each cell that lies in an outline."""
        height, width = self.maps.shape[1:]
        mask = np.zeros((height * CELL, width * CELL), np.uint8)
        for points in outlines:
            # OpenCV fills the pixels on the outline too, which would make a thin rule a pixel thicker.
            centre, size = points.mean(axis=0), np.ptp(points, axis=0).clip(2)
            shrunk = (points - centre) * (1 - 1 / size) + centre - 0.5
            cv2.fillPoly(mask, [np.rint(shrunk * 8).astype(np.int32)], (255,), shift=3)
        return cv2.resize(mask, (width, height), interpolation=cv2.INTER_AREA) / np.float32(255)


def _tables_without_rules(outlines: Sequence[tuple[Kind, Floats]]) -> Iterator[Floats]:
    """Most sets leave a table's rules out of its labels."""
    rules = np.array([points.mean(axis=0) for kind, points in outlines if kind is Kind.SEPARATOR]).reshape(
        -1, 2
    )
    for table in (points for kind, points in outlines if kind is Kind.TABLE):
        if not ((table.min(axis=0) < rules) & (rules < table.max(axis=0))).all(axis=1).any():
            yield table


def _overlap(centres: NDArray, start: NDArray | float, end: NDArray | float) -> NDArray:
    return ((np.minimum(centres + CELL / 2, end) - np.maximum(centres - CELL / 2, start)) / CELL).clip(0)
