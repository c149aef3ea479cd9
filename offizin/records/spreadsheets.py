"""The cells of a table that a user saved, as CSV or XLSX."""

import io
import unicodedata
import warnings
import zipfile
import zlib
from pathlib import Path

from offizin.errors import InputError
from offizin.storage import limits
from offizin.storage.stored_files import StoredFile
from offizin.storage.text_files import read_rows

_FIX = "Save it as .xlsx or CSV."


def read_sheet(path: Path) -> list[tuple[int, list[str]]]:
    """The number and the cells of each row that holds anything. Of a workbook, the first sheet."""
    file = StoredFile(path)
    if file.head(4) == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: this is Excel's old format, or it has a password. {_FIX}")
    return _workbook_rows(file) if file.head(4) == b"PK\x03\x04" else read_rows(path)


def _workbook_rows(file: StoredFile) -> list[tuple[int, list[str]]]:
    from openpyxl import load_workbook  # slow to import

    content = io.BytesIO(file.read())
    try:
        with zipfile.ZipFile(content) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_ARCHIVE_BYTES:
                raise InputError(f"{file}: the workbook is too large. Keep only the rows that count.")
            sheet = load_workbook(content, read_only=True, data_only=True).worksheets[0]
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]
    except (
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        OSError,
        SyntaxError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"{file}: this is no XLSX workbook, or a damaged one. {_FIX}") from error
    return [(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]


def _text(value: object) -> str:
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
