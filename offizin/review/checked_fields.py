"""The fields of entries as a person has mended them, in a table from which `records --learn` learns."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from offizin import files
from offizin.errors import InputError
from offizin.page.hyphens import join_lines
from offizin.records.fields import MAIN_COLUMNS
from offizin.storage.text_files import read_table, write_table
from offizin.storage.xml_files import clean_line

if TYPE_CHECKING:
    from offizin.records.tagger import Tagger

_TABLE = "checked-fields.csv"
_COLUMNS = ("page", "text", *MAIN_COLUMNS, "checked")


class CheckedFields:
    def __init__(self, root: Path) -> None:
        self._path = root / _TABLE

    @cached_property
    def _tagger(self) -> "Tagger":
        from offizin.records.tagger import load_tagger

        return load_tagger()

    def of(self, lines: list[str]) -> dict[str, Any]:
        """As they were checked or, failing that, as the shipped model finds them."""
        text = _text(lines)
        (tagged,) = self._tagger.tag([text])
        row = next((row for row in self._rows() if row["text"] == text), {})
        cells = {c: row.get(c, tagged.printed(tagged.words_of(c), " ")) for c in MAIN_COLUMNS}
        return {"text": text, "cells": cells, "is_checked": bool(row), "table": str(self._path)}

    def keep(self, page: str, lines: list[str], cells: dict[str, str] | None) -> None:
        """Without `cells`, the entry's row is removed. Columns that the user added stay."""
        from offizin.records.training.row_labels import row_labels

        text = _text(lines)
        given = {column: clean_line((cells or {}).get(column, "")) for column in MAIN_COLUMNS}
        if unfound := row_labels(self._tagger.tag([text])[0], given, list(MAIN_COLUMNS)).unfound:
            raise InputError(
                f"{given[unfound[0]]!r} is not in the entry. Copy its words, or correct the line first."
            )
        with files.locked(self._path.parent):
            rows = self._rows()
            old = next((row for row in rows if row["text"] == text), {})
            rows = [row for row in rows if row is not old]
            if cells is not None:
                rows.append(old | given | {"page": page, "text": text, "checked": "x"})
            header = list(dict.fromkeys([*_COLUMNS, *(name for row in rows for name in row)]))
            if rows:
                write_table(self._path, header, ([row.get(name, "") for name in header] for row in rows))
            else:
                self._path.unlink(missing_ok=True)

    def _rows(self) -> list[dict[str, str]]:
        if self._path.is_symlink():
            raise InputError(f"{self._path}: is a link. Put the table itself there.")
        rows = read_table(self._path) if self._path.exists() else []
        if rows and "text" not in rows[0]:
            raise InputError(f"{self._path}: has no column `text`. Restore it, or move the file away.")
        return rows


def _text(lines: list[str]) -> str:
    if not (text := " ".join(join_lines(map(clean_line, lines)).split())):
        raise InputError("This region has no text, and so no fields. Select an entry.")
    return text
