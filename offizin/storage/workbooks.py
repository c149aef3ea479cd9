"""Writing XLSX."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from offizin.errors import InputError
from offizin.files import write_bytes

_CREATED = datetime(2000, 1, 1)  # any fixed date, so that a table gives the same bytes


def write_workbook(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """One sheet. Text stays text, however much it looks like a formula, a number or a link."""
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                if isinstance(value, int | float):
                    fault = sheet.write_number(row, column, value)
                elif (text := str(value or "").encode(errors="replace").decode()).startswith("<r>"):
                    # The library would take this for its own markup of rich text.
                    fault = sheet.write_rich_string(row, column, text[0], book.add_format(), text[1:])
                else:
                    fault = text and sheet.write_string(row, column, text)
                if fault:
                    raise InputError(f"{path}: row {row + 1} is past what a spreadsheet holds. Use CSV.")
        sheet.autofit()
    write_bytes(path, buffer.getvalue())
