"""The table model's input: the structure model's, and more on how pieces stand in rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from offizin.page import Box, Line, Region
from offizin.page.findings import Findings, FoundLine
from offizin.structure import features, neighbours
from offizin.structure.features import Graph, graph_of, squashed
from offizin.structure.neighbours import NONE, RIGHT, find_neighbours, in_chunks
from offizin.structure.scene import Array, Lines, Scene, Turn, scene_of
from offizin.structure.tables.pieces import is_turned

LINE_FEATURES, PAIR_FEATURES = features.LINE_FEATURES + 9, features.PAIR_FEATURES + 8
SLOTS = neighbours.SLOTS + 4
_PROFILE_STEPS = 256


@dataclass(frozen=True)
class Sheet:
    """The pieces of a page, or of one table."""

    scene: Scene
    is_turned: Array
    is_one_table: bool

    def at(self, rows: Array) -> Self:
        return replace(
            self, scene=replace(self.scene, lines=self.scene.lines[rows]), is_turned=self.is_turned[rows]
        )


def sheet_of(pieces: Sequence[Line], rules: Sequence[Region], is_one_table: bool) -> tuple[Sheet, Turn]:
    """A table is levelled by its own rows: on a spread or a curled page they slope unlike the rest."""
    level = [_as_level(piece) for piece in pieces]
    findings, turn = Findings(1, 1, list(map(FoundLine, level)), [], list(rules)), Turn.of(level)
    scene = scene_of(findings, turn)
    for _ in range(2 * is_one_table):
        turn = Turn(turn.angle + _slope_of_rows(scene.lines))
        scene = scene_of(findings, turn)
    return Sheet(scene, np.array(list(map(is_turned, pieces)), bool), is_one_table), turn


def graph_of_sheet(sheet: Sheet) -> Graph:
    scene = _cropped(sheet.scene)
    lines = scene.lines
    slots, counts = (
        np.concatenate(part) for part in zip(*map(_Rows(lines), in_chunks(len(lines))), strict=True)
    )
    graph = graph_of(scene, [], np.column_stack([find_neighbours(lines), slots]))
    others = np.where(graph.neighbours == NONE, np.arange(len(lines))[:, None], graph.neighbours)
    own = [sheet.is_turned, np.full(len(lines), sheet.is_one_table), np.log1p(counts)]
    pairs = [feature * sheet.is_one_table for axis in (0, 1) for feature in _channels(scene, others, axis)]
    return graph._replace(
        lines=np.column_stack([graph.lines, *own]).astype(np.float32),
        pairs=np.dstack([graph.pairs, *pairs]).astype(np.float32),
    )


def _as_level(piece: Line) -> Line:
    """A square in the middle of a turned line stands for it."""
    if not is_turned(piece):
        return piece
    (x, y), half = piece.box.centre, piece.box.width / 2
    return Line(Box(x - half, y - half, x + half, y + half).polygon, piece.text)


def _slope_of_rows(lines: Lines) -> float:
    """From each piece to the next in its row: the median, with long steps counting more."""
    beside = find_neighbours(lines)[:, RIGHT]
    rows = np.flatnonzero(beside != NONE)
    if not len(rows):
        return 0.0
    base = (lines.start + lines.end) / 2
    runs = (lines.centre[beside[rows]] - lines.centre[rows]).clip(1)
    slopes = (base[beside[rows]] - base[rows]) / runs
    order = np.argsort(slopes)
    return float(np.arctan(slopes[order][np.searchsorted(runs[order].cumsum(), runs.sum() / 2)]))


def _cropped(scene: Scene) -> Scene:
    """Without what is no evidence of a table: the margins, far rules, and how sure the other models were."""
    lines, margin = scene.lines, 2 * scene.lines.usual_size
    corner, far = lines.boxes[:, :2].min(axis=0) - margin, lines.boxes[:, 2:].max(axis=0) + margin
    is_near = ((scene.rules[:, :2] < far) & (scene.rules[:, 2:] > corner)).all(axis=1)
    (x, y), unknown = corner, np.full(len(lines), np.nan, np.float32)
    lines = replace(
        lines,
        left=lines.left - x,
        right=lines.right - x,
        start=lines.start - y,
        end=lines.end - y,
        confidence=unknown,
    )
    width, height = far - corner
    return replace(scene, width=width, height=height, lines=lines, rules=scene.rules[is_near] - [x, y, x, y])


@dataclass(frozen=True)
class _Rows:
    lines: Lines

    def __call__(self, rows: Array) -> tuple[Array, Array]:
        """Further neighbours, and how many pieces stand in the same row and in the same column.

        The neighbours are, below and above, the piece that is most alike, and the first of the next row.
        """
        lines, unit = self.lines, self.lines.usual_size
        drop, left, right, centre = (
            (v - v[rows, None]) / unit for v in (lines.middle, lines.left, lines.right, lines.centre)
        )
        unlikeness = abs(left) + abs(right) + 2 * np.minimum(abs(left), abs(right)) + 0.1 * abs(drop)
        slots = []
        for distance in (unlikeness, left + 3 * abs(drop)):
            for side in (drop > 0.5, drop < -0.5):
                slots.append(
                    np.where(side.any(axis=1), np.where(side, distance, np.inf).argmin(axis=1), NONE)
                )
        in_row, is_near = abs(drop) < 0.45, abs(drop) < 8
        is_short = lines.width < 6 * unit
        masks = [in_row & (centre < 0), in_row & (centre > 0), in_row & is_short & (abs(centre) < 20)]
        masks += [is_near & (abs(step) < 0.3) & is_short for step in (left, right, centre)]
        masks.append(is_near & is_short & (abs(centre) < 12))
        return np.column_stack(slots), np.column_stack([mask.sum(axis=1) for mask in masks])


def _channels(scene: Scene, others: Array, axis: int) -> list[Array]:
    """Whether paper or rules part two pieces anywhere in the table, across (0) or down (1)."""
    lines = scene.lines
    low, high = lines.boxes[:, axis], lines.boxes[:, axis + 2]
    middle = (low + high) / 2
    # Sums up to each piece, so that a difference tells what lies between two.
    places = np.linspace(low.min(), high.max(), _PROFILE_STEPS * (1 + axis))
    reach = (high - low) / (2 + axis)
    cover = np.searchsorted(np.sort(middle - reach), places) - np.searchsorted(
        np.sort(middle + reach), places
    )
    paper = np.cumsum(cover <= 0.1 * cover.max()) * (places[1] - places[0]) / lines.usual_size
    sides = scene.rules[:, 2:] - scene.rules[:, :2]
    rules = np.sort(scene.rules[sides[:, axis] < sides[:, 1 - axis]][:, [axis, axis + 2]].mean(axis=1))
    before = [
        np.interp(middle, places, paper),
        *(np.searchsorted(rules, edge) for edge in (low, middle, high)),
    ]
    return [squashed(3 * abs(amount[others] - amount[:, None])) for amount in before]
