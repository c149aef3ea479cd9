"""What lies between two lines anywhere on a page. From this the network tells which is read first."""

import cv2
import numpy as np

from offizin.structure.features import squashed
from offizin.structure.neighbours import in_chunks
from offizin.structure.scene import Array, Scene

ORDER_FEATURES = 31
_COLUMNS, _MOST_ROWS = 128, 800
_BANDS = (1, 3, 5)
"""Heights of blank bands that are looked for, in half line heights."""


class PagePlan:
    """The page as a coarse grid of print and rules."""

    def __init__(self, scene: Scene, is_text: Array) -> None:
        self._lines = lines = scene.lines
        self._text = text = lines.boxes[is_text]
        self._corner = text[:, :2].min(axis=0)
        extent = (text[:, 2:].max(axis=0) - self._corner).clip(1)
        self._rows = int(np.clip(2 * extent[1] / lines.usual_size, 2, _MOST_ROWS))
        self._cell = extent / (_COLUMNS, self._rows)
        sides = scene.rules[:, 2:] - scene.rules[:, :2]
        ink, level = self._drawn(np.vstack([text, scene.pictures])), sides[:, 0] > sides[:, 1]
        level_rules = cv2.dilate(self._drawn(scene.rules[level]), np.ones((3, 1), np.uint8))
        upright_rules = cv2.dilate(self._drawn(scene.rules[~level]), np.ones((1, 3), np.uint8))
        blanks = [1 - cv2.dilate(ink, np.ones((height, 1), np.uint8)) for height in _BANDS]
        self._along_rows = [_running_sums(grid.T) for grid in (level_rules, *blanks)]
        self._along_columns = [_running_sums(grid) for grid in (upright_rules, 1 - ink)]

    def features(self, upper: Array, lower: Array) -> Array:
        parts = [np.column_stack(self._features(upper[c], lower[c])) for c in in_chunks(len(upper))]
        return np.concatenate(parts or [np.zeros((0, ORDER_FEATURES))], dtype=np.float32)

    def _features(self, upper: Array, lower: Array) -> list[Array]:
        lines, unit = self._lines, self._lines.usual_size
        steps = [v[lower] - v[upper] for v in (lines.left, lines.right, lines.centre, lines.middle)]
        start, end = (
            np.maximum(lines.left[upper], lines.left[lower]),
            np.minimum(lines.right[upper], lines.right[lower]),
        )
        left, top, right, bottom = self._text.T
        is_between = (top > lines.middle[upper, None]) & (bottom < lines.middle[lower, None])
        spans_both = (left < end[:, None] - unit / 2) & (right > start[:, None] + unit / 2)
        is_not_below, is_not_above = bottom < lines.boxes[lower, 3, None], top > lines.boxes[upper, 1, None]
        return [
            *(squashed(step / unit) for step in (*steps, start - end)),
            np.sign(steps[2]),
            np.tanh(steps[3] / unit),
            np.tanh((start - end) / unit),
            ((end - start) / np.minimum(lines.width[upper], lines.width[lower])).clip(0),
            steps[2] / (_COLUMNS * self._cell[0]),
            steps[3] / (self._rows * self._cell[1]),
            (is_between & spans_both).any(axis=1),
            *(
                np.log1p((spans_both & side).sum(axis=1)) / 2
                for side in (is_between, ~is_not_below, ~is_not_above)
            ),
            *self._dividers(upper, lower),
        ]

    def _dividers(self, upper: Array, lower: Array) -> list[Array]:
        """The longest rule and the widest blank that part the two, level and upright."""
        pair = np.stack([upper, lower])
        first, last = np.sort(self._cells(self._lines.centre[pair], 0), axis=0)
        top, bottom = self._cells(self._lines.middle[pair], 1)
        rows, columns = np.arange(self._rows), np.arange(_COLUMNS)
        rows_between = (rows > top[:, None]) & (rows < bottom[:, None])
        columns_between = (columns > first[:, None]) & (columns < last[:, None])
        features = []
        for along, start, end, between in (
            (self._along_rows, first, last, rows_between),
            (self._along_columns, top, bottom, columns_between),
        ):
            for sums in along:
                share = (sums[end + 1] - sums[start]) / (end + 1 - start).astype(np.float32)[:, None]
                features += [
                    (share * between).max(axis=1),
                    (sums[-1] * between).max(axis=1) / (len(sums) - 1),
                ]
        return [*features, *(feature**8 for feature in (features[0], features[1], features[4], features[-1]))]

    def _cells(self, places: Array, axis: int) -> Array:
        cells = (places - self._corner[axis]) / self._cell[axis]
        return cells.clip(0, (_COLUMNS, self._rows)[axis] - 1).astype(int)

    def _drawn(self, boxes: Array) -> Array:
        grid = np.zeros((self._rows, _COLUMNS), np.uint8)
        # Half a cell short at top and bottom, or rounding would fill the space between paragraphs.
        inset = np.minimum(self._cell[1] / 2, (boxes[:, 3] - boxes[:, 1]) / 2)
        edges = boxes[:, 0], boxes[:, 1] + inset, boxes[:, 2], boxes[:, 3] - inset
        for left, top, right, bottom in zip(*map(self._cells, edges, (0, 1, 0, 1)), strict=True):
            grid[top : bottom + 1, left : right + 1] = 1
        return grid


def _running_sums(grid: Array) -> Array:
    return np.pad(grid.cumsum(axis=0, dtype=np.float32), ((1, 0), (0, 0)))
