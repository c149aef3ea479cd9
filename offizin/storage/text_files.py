"""Plain text, JSON and CSV, as editors and spreadsheets save them."""

import csv
import io
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from offizin.errors import InputError
from offizin.files import atomic_path
from offizin.storage import decoding
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source, StoredFile

Record = TypeVar("Record")

_SEPARATORS = ",;\t|"
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n])")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")


def read_text(path: Source, encoding: str | None = None, notes: Notes | None = None) -> str:
    """The file's text in NFC, with plain line feeds and without byte-order marks."""
    file = StoredFile.of(path)
    with reported(file.path, notes) as notes:
        if encoding:
            text = decoding.decode_as(file.read(), encoding, file.path)
        else:
            text = decoding.decode(file.read(), file.path, notes)
    if text.lstrip().startswith("{\\rtf"):
        raise InputError(f"{file}: this is RTF, a word processor's format. Save it as plain text.")
    # DOS programs end a file with Ctrl-Z.
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text).removesuffix("\x1a"))


def read_json(path: Source, notes: Notes | None = None) -> Any:
    try:
        return json.loads(read_text(path, notes=notes))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: line {error.lineno} is not valid JSON ({error.msg}). Mend it or export it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: the JSON is past the limit of nesting or of a number's length.") from error


def read_record(path: Source, shape: type[Record], version: int, fix: str) -> Record:
    """A JSON file of ours as the dataclass `shape`. `fix` says what to do about a damaged one."""
    from pydantic import TypeAdapter, ValidationError  # slow to import

    content = read_json(path)
    if not isinstance(content, dict) or "version" not in content:
        raise InputError(f"{path}: this is not the file that Offizin wrote. {fix}")
    if str(content["version"]) != str(version):
        raise InputError(f"{path}: has version {content['version']!r}, not {version}. Update Offizin.")
    try:
        return TypeAdapter(shape).validate_python(content)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"{path}: {'.'.join(map(str, fault['loc']))} is wrong ({fault['msg']}). {fix}"
        ) from error


def read_rows(path: Source, encoding: str | None = None) -> list[tuple[int, list[str]]]:
    """The line number and cells of each row that holds anything. The separator is found."""
    return _separated_rows(path, encoding)[1]


def _separated_rows(path: Source, encoding: str | None) -> tuple[str, list[tuple[int, list[str]]]]:
    text = read_text(path, encoding)
    separators = _SEPARATORS
    if hint := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's
        separators, text = hint[1], "\n" + text[hint.end() :]
    separator = max(separators, key=lambda candidate: _regularity(text[:50_000], candidate))
    try:
        return separator, _split_rows(text, separator, strict=True)
    except csv.Error:
        return separator, _split_padded_rows(text, separator, path)


def read_table(path: Source, encoding: str | None = None) -> list[dict[str, str]]:
    """One dictionary a row, keyed by the header. Separator, empty rows and a title above are found."""
    separator, rows = _separated_rows(path, encoding)
    if not rows:
        return []
    start = _header_index([cells for _, cells in rows])
    header = rows[start][1]
    if repeated := [name for name, count in Counter(header).items() if name and count > 1]:
        raise InputError(f"{path}: the header names the column {repeated[0]!r} twice. Rename one.")
    table = []
    for number, cells in rows[start + 1 :]:
        if len(cells) > len(header):
            raise InputError(
                f"{path}: line {number} has {len(cells)} cells, the header {len(header)}. "
                f"Put quotes around cells that hold {separator!r}."
            )
        cells += [""] * (len(header) - len(cells))
        table.append({name: cell for name, cell in zip(header, cells, strict=True) if name})
    return table


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write UTF-8 CSV row by row. Text that a spreadsheet would run as a formula gets a leading `'`."""
    with (
        atomic_path(path) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="") as out,
    ):
        writer = csv.writer(out)
        writer.writerow(map(_guarded, header))
        writer.writerows(map(_guarded, row) for row in rows)


def _guarded(value: object) -> str:
    cell = "" if value is None else str(value)
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def _unguarded(cell: str) -> str:
    return (cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell).strip()


def _split_rows(text: str, separator: str, strict: bool = False) -> list[tuple[int, list[str]]]:
    """The line number and cells of each row that holds anything, without empty cells at its end."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    rows = []
    for row in reader:
        cells = [_unguarded(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((reader.line_num, cells))
    return rows


def _split_padded_rows(text: str, separator: str, path: Source) -> list[tuple[int, list[str]]]:
    """Allow spaces after a closing quote, but no open quote, which would swallow the rows below it."""
    try:
        return _split_rows(re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text), separator, strict=True)
    except csv.Error as error:
        raise InputError(f"{path}: a quote is out of place ({error}). Export the table again.") from error


def _regularity(sample: str, separator: str) -> tuple[bool, int, int]:
    """Ranks separators: the right one splits the header, and most rows into as many cells."""
    rows = [cells for _, cells in _split_rows(sample, separator)]
    width = len(rows[_header_index(rows)]) if rows else 0
    # Empty cells at a row's end count here: a last column may be empty throughout.
    whole = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    filled = max(sum(len(cells) == width for cells in own) for own in (rows, filter(any, whole)))
    fitting = filled - sum(len(cells) > width for cells in rows)
    return width > 1, fitting, width


def _header_index(rows: Sequence[Sequence[str]]) -> int:
    """Skip titles and comments: rows of a single cell above a table that is mostly wider."""
    titles = [len(cells) == 1 or cells[0].startswith("# ") for cells in rows[:100]]
    if all(titles):
        return 0
    first = titles.index(False)
    below = titles[first:]
    return first if first == 0 or below.count(False) > max(len(below) / 2, 1) else 0
