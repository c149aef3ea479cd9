"""A trained table model, and what it is asked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from offizin.page import Box, Cell, Line, Region
from offizin.runtime import model_folder
from offizin.runtime.layers import Layers, sigmoid
from offizin.structure.inference import NEAREST
from offizin.structure.neighbours import ABOVE, BELOW, LEFT, NONE, RIGHT, find_neighbours
from offizin.structure.scene import Array, Lines, Scene
from offizin.structure.tables.cells import table_region
from offizin.structure.tables.clusters import clusters
from offizin.structure.tables.features import sheet_of
from offizin.structure.tables.grid import cells_of, sureness_of
from offizin.structure.tables.judgement import Same, judge
from offizin.structure.tables.pieces import Piece, pieces_of

FOLDER = "tables"
SHIPPED_MODEL = Path(__file__).parents[2] / "models" / FOLDER
KIND, VERSION = "table model", 1
_NO_TABLE = -1
_LEAST_CELLS = 6
_SHORT_PIECE = 10
"""In line heights."""
_SURE = 0.8
"""A table that is missed is read as lines, which harms less than a list that is cut into cells."""


@dataclass(frozen=True)
class TableModel:
    layers: Layers

    def find(self, lines: Sequence[Line], rules: Sequence[Region]) -> list[list[int]]:
        """For each table on the page, the places of its lines."""
        pieces = pieces_of(lines)
        if len(pieces) < _LEAST_CELLS:
            return []
        sheet, _ = sheet_of([piece.line for piece in pieces], rules, is_one_table=False)
        if not _has_a_narrow_column(sheet.scene.lines):
            return []
        judged = judge(self.layers, sheet)
        inside = judged.in_table > 0
        nearest = judged.neighbours[:, NEAREST]
        links = np.where(inside[:, None] & inside[nearest], nearest, NONE)
        groups = clusters(links, judged.same[:, NEAREST, Same.TABLE])
        sizes = np.bincount(groups)
        is_table = (sizes >= _LEAST_CELLS) & (np.bincount(groups, sigmoid(judged.in_table)) > _SURE * sizes)
        numbers = _filled(np.where(is_table[groups], groups, _NO_TABLE), sheet.scene.lines.boxes)
        # A line goes where most of it lies.
        labels, columns = np.unique(np.append(numbers, _NO_TABLE), return_inverse=True)
        shares = np.zeros((len(lines), len(labels)))
        np.add.at(
            shares, (np.array([piece.origin for piece in pieces]), columns[:-1]), sheet.scene.lines.width
        )
        tables = [
            np.flatnonzero(shares.argmax(axis=1) == column).tolist() for column in range(1, len(labels))
        ]
        return list(filter(None, tables))

    def lay_out(self, lines: Sequence[Line], rules: Sequence[Region]) -> Region | None:
        """These lines as a table, cut at the borders of its cells. None if they make one row, or a list."""
        if not (pieces := pieces_of(lines)):
            return None
        sheet, turn = sheet_of([piece.line for piece in pieces], rules, is_one_table=True)
        judged = judge(self.layers, sheet)
        cells = cells_of(judged, sheet.scene.lines)
        if not any(cell.row for cell in cells) or _is_a_list(pieces, cells, sheet.scene):
            return None
        table = table_region(lines, pieces, cells, turn)
        table.confidence = round(sureness_of(judged, cells), 4)
        return table


def _filled(numbers: Array, boxes: Array) -> Array:
    """A table is a rectangle: it takes the other pieces within it, and the tables that reach far into it."""
    numbers, centres = numbers.copy(), (boxes[:, :2] + boxes[:, 2:]) / 2
    for number, _ in Counter(numbers[numbers != _NO_TABLE].tolist()).most_common():
        count = 0
        while (own := numbers == number).sum() > count:
            count = own.sum()
            corner, far = boxes[own, :2].min(axis=0), boxes[own, 2:].max(axis=0)
            is_within = ((centres > corner) & (centres < far)).all(axis=1)
            numbers[is_within & (numbers == _NO_TABLE)] = number
            for other in set(numbers[is_within].tolist()):
                if is_within[numbers == other].mean() > 1 / 3:
                    numbers[numbers == other] = number
    return numbers


def _is_a_list(pieces: Sequence[Piece], cells: Sequence[Cell], scene: Scene) -> bool:
    """One column; or entries with a figure at the end of their line and no rule before it, as in a table
    of contents. Those are best kept as lines."""
    columns, origins = np.array([cell.column for cell in cells]), np.array([piece.origin for piece in pieces])
    is_last, lines = columns == columns.max(), scene.lines
    if is_last.all():
        return True
    widths = [np.median(lines.width[columns == column]) for column in np.unique(columns)]
    left, top, right, bottom = scene.rules.T
    is_between = (left > np.median(lines.right[~is_last])) & (right < np.median(lines.centre[is_last]))
    is_ruled = (is_between & (top < np.median(lines.middle)) & (bottom > np.median(lines.middle))).any()
    ends_a_line = np.isin(origins[is_last], origins[~is_last]).mean() > 0.5
    return bool(len(widths) <= 3 and widths[-2] == max(widths) and ends_a_line and not is_ruled)


def _has_a_narrow_column(pieces: Lines) -> bool:
    """Every table has three short pieces above each other, with something beside them."""
    neighbours = find_neighbours(pieces)
    is_beside = (neighbours[:, [LEFT, RIGHT]] != NONE).any(axis=1)
    may_be_cell = np.append(is_beside & (pieces.width < _SHORT_PIECE * pieces.usual_size), False)
    return bool((may_be_cell[:-1] & may_be_cell[neighbours[:, [ABOVE, BELOW]]].all(axis=1)).any())


def table_model_path(detector: Path) -> Path:
    """A detector that has no table model of its own uses the shipped one."""
    own = detector / FOLDER
    return own if (own / model_folder.DESCRIPTION_FILE).exists() else SHIPPED_MODEL


def load_table_model(folder: Path) -> TableModel:
    model_folder.read_description(folder, KIND, VERSION)
    model = TableModel(Layers(model_folder.read_arrays(folder)))
    try:
        model.lay_out([Line(Box(10, 10, 90, 20).polygon)], [])
    except (KeyError, ValueError):
        raise model_folder.misfit(folder) from None
    return model


@cache
def shipped_table_model() -> TableModel:
    return load_table_model(SHIPPED_MODEL)
