"""A table of facts about works, such as year and genre, and the groups that follow from it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.pairing import bare_stem
from offizin.scans.images import is_image_name
from offizin.storage.notes import first_few
from offizin.storage.text_files import read_table

NOT_GIVEN = "(not given)"
MOST_GROUPS = 24
"""A column with more values than this is not grouped by unless the user asks."""

_YEARS_IN = {"century": 100, "decade": 10}
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")  # as spreadsheets and pandas write a column with gaps
_LABEL_SUFFIXES = (".xml", ".hocr", ".html", ".json", ".txt", ".pdf")

Row = dict[str, str]


@dataclass(frozen=True)
class Grouping:
    column: str
    period: str | None = None

    @property
    def name(self) -> str:
        return f"{self.column}:{self.period}" if self.period else self.column

    def group_of(self, row: Row | None) -> str:
        cell = row[self.column] if row else ""
        if self.period is None:
            return (whole[1] if (whole := _WHOLE_NUMBER.fullmatch(cell)) else cell) or NOT_GIVEN
        if not (year := _YEAR.search(cell)):
            return NOT_GIVEN
        span = _YEARS_IN[self.period]
        first = int(year[0]) // span * span
        return f"{first}–{first + span - 1}"


class Catalogue:
    """Without a `key`, the first column in which a page's name turns up is the one that names the works."""

    def __init__(self, path: Path, key: str | None = None) -> None:
        self.path = path
        self._rows = list({tuple(row.values()): row for row in read_table(path)}.values())
        if not self._rows:
            raise InputError(f"{path}: the table has no rows. Give a header, and one row for each work.")
        self._columns = list(self._rows[0])
        candidates = [self._column(key)] if key else self._columns
        self._indexes = {column: self._index(column) for column in candidates}

    def find(self, names: Sequence[str]) -> tuple[str, Row] | None:
        """The first of the names that has a row, with that row."""
        for column, index in self._indexes.items():
            for name in names:
                if rows := index.get(_plain(name)):
                    if len(rows) > 1:
                        raise InputError(
                            f"{self.path}: {len(rows)} different rows have {name!r} under {column!r}. "
                            "Keep one, or name another column with --key."
                        )
                    self._indexes = {column: index}
                    return name, rows[0]
        return None

    def groupings(self, wanted: Sequence[str]) -> list[Grouping]:
        """Those asked for as COLUMN, COLUMN:decade or COLUMN:century, or else all that make few groups."""
        if wanted:  # every survey groups by length anyway
            columns = [name for name in wanted if name != "length" or name in self._columns]
            return list(dict.fromkeys(map(self._grouping, columns)))
        groupings = []
        for position, column in enumerate(self._columns):
            values = {row[column] for row in self._rows} - {""}
            holds_years = bool(values) and all(_YEAR.match(value) for value in values)
            names_works = position == 0 and len(values) == len(self._rows)
            if names_works or not values:
                continue
            if len(values) <= MOST_GROUPS:
                groupings.append(Grouping(column))
            elif holds_years:
                by_decade = Grouping(column, "decade")
                decades = {by_decade.group_of(row) for row in self._rows}
                groupings.append(by_decade if len(decades) <= MOST_GROUPS else Grouping(column, "century"))
        return groupings

    def _grouping(self, name: str) -> Grouping:
        column, _, period = name.rpartition(":")
        return Grouping(self._column(column), period) if period in _YEARS_IN else Grouping(self._column(name))

    def _column(self, name: str) -> str:
        matching = [column for column in self._columns if column.casefold() == name.strip().casefold()]
        if not matching:
            raise InputError(
                f"{self.path}: there is no column {name!r}. Choose from: {first_few(self._columns, 20)}."
            )
        return name if name in matching else matching[0]

    def _index(self, column: str) -> dict[str, list[Row]]:
        index: dict[str, list[Row]] = {}
        for row in self._rows:
            if row[column]:
                index.setdefault(_plain(row[column]), []).append(row)
        return index


def _plain(name: str) -> str:
    """A file's name stands for its page, and spreadsheets strip the zeros before a number."""
    path = Path(unicodedata.normalize("NFC", name).replace("\\", "/"))
    if is_image_name(path) or path.suffix.lower() in _LABEL_SUFFIXES:
        path = path.with_name(bare_stem(path))
    plain = path.as_posix()
    return plain.lstrip("0") if plain.isdigit() else plain
