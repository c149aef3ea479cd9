"""Writing XLSX."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from offizin.errors import InputError
from offizin.files import write_bytes

_CREATED = datetime(2000, 1, 1)  # any fixed date, so that a table gives the same bytes
_MOST_LINKS = 65_530  # on one sheet of Excel
_WIDEST_PIXELS = 350


class Tinted(NamedTuple):
    value: object


class Link(NamedTuple):
    text: str
    target: str
    """A path from the workbook's folder, perhaps with a #fragment."""


def write_workbook(path: Path, rows: Iterable[Sequence[object]], has_header: bool = False) -> None:
    """One sheet. Text stays text, however much it looks like a formula, a number or a link.

    A header is frozen, and has filters.
    """
    from xlsxwriter import Workbook

    buffer, links, row, width = io.BytesIO(), 0, 0, 0
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        sheet = book.add_worksheet()
        # In a cell of the format "@", what a user types stays text too: 3-5 becomes no date.
        as_text = {"num_format": "@"} if has_header else {}
        plain, bold, tinted = (
            book.add_format(as_text | own) for own in ({}, {"bold": 1}, {"bg_color": "#FFE699"})
        )
        for row, cells in enumerate(rows):
            width = max(width, len(cells))
            for column, value in enumerate(cells):
                if isinstance(value, Link) and (links := links + 1) <= _MOST_LINKS:
                    fault = sheet.write_url(row, column, f"external:{value.target}", string=value.text)
                elif isinstance(value, Link):
                    fault = _write_cell(sheet, row, column, value.target, plain)
                elif isinstance(value, Tinted):
                    fault = _write_cell(sheet, row, column, value.value, tinted)
                else:
                    fault = _write_cell(sheet, row, column, value, bold if has_header and not row else plain)
                if fault:
                    raise InputError(f"{path}: row {row + 1} is past what a spreadsheet holds. Use CSV.")
        if has_header:
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, row, width - 1)
            sheet.autofit(_WIDEST_PIXELS)
        else:
            sheet.autofit()
    write_bytes(path, buffer.getvalue())


def _write_cell(sheet: Any, row: int, column: int, value: object, look: Any) -> int:
    if isinstance(value, int | float):
        return sheet.write_number(row, column, value)
    text = str(value or "").encode(errors="replace").decode()
    if text.startswith("<r>"):  # the library would take this for its own markup of rich text
        return sheet.write_rich_string(row, column, text[0], look, text[1:], look)
    return sheet.write_string(row, column, text, look) if text else sheet.write_blank(row, column, None, look)
