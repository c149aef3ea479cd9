"""A table of records that a user has corrected."""

import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from offizin.errors import InputError
from offizin.records.entry_rows import FIRST_COLUMNS, later_columns
from offizin.records.export import PLACE_COLUMNS
from offizin.records.fields import FINER_COLUMNS, MAIN_COLUMNS
from offizin.records.spreadsheets import read_sheet
from offizin.records.tables import SCAN_COLUMN

_OURS = {*FIRST_COLUMNS, *PLACE_COLUMNS, *later_columns((), expands=True), SCAN_COLUMN, "version", "box"}
_UNTICKED = {"", "0", "no", "n", "false", "falsch", "nein", "non", "faux"}


@dataclass
class CorrectedRow:
    number: int
    cells: dict[str, str]

    @property
    def is_checked(self) -> bool:
        return self.cells.get("checked", "").casefold() not in _UNTICKED


@dataclass
class Corrections:
    rows: list[CorrectedRow]
    columns: list[str]
    """The fields that the table has, the main ones first."""
    own_columns: list[str]


def read_corrections(path: Path) -> Corrections:
    sheet = read_sheet(path)
    start = next((at for at, (_, cells) in enumerate(sheet) if "text" in map(_name, cells)), None)
    if start is None:
        raise InputError(
            f"{path}: has no column `text`. Correct a table that `offizin records` wrote, and keep it."
        )
    header, rows = list(map(_name, sheet[start][1])), []
    if repeated := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"{path}: the header names the column {repeated[0]!r} twice. Rename one.")
    for number, cells in sheet[start + 1 :]:
        if any(cell for name, cell in zip_longest(header, cells) if not name):
            raise InputError(f"{path}: row {number} has a cell in a column without a name. Name the column.")
        named = {
            name: " ".join(cell.split()) for name, cell in zip_longest(header, cells, fillvalue="") if name
        }
        if named["text"] and _name(named["text"]) != "text" and named.get("class") != "BigParagraph":
            rows.append(CorrectedRow(number, named))
    own = [name for name in header if name and name not in _OURS and any(row.cells[name] for row in rows)]
    columns = [name for name in (*MAIN_COLUMNS, *FINER_COLUMNS) if name in header]
    if not (rows and (columns or own)):
        raise InputError(
            f"{path}: holds no entries with fields. Correct a table of `records --kind entries`."
        )
    return Corrections(rows, columns + own, own)


def _name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())
