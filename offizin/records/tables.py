"""Writing records as CSV, JSON Lines or XLSX."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from offizin import files
from offizin.records.scan_views import ScanViews
from offizin.storage.text_files import write_table
from offizin.storage.workbooks import Link, Tinted, write_workbook

FORMAT_VERSION = 1
SCAN_COLUMN = "scan"
Record = dict[str, Any]


def write_csv(path: Path, columns: Sequence[str], records: Iterable[Record]) -> None:
    write_table(path, columns, ([_cell(record[name]) for name in columns] for record in records))


def write_json_lines(path: Path, columns: Sequence[str], records: Iterable[Record]) -> None:
    with files.atomic_path(path) as partial, partial.open("w", encoding="utf-8", errors="replace") as file:
        for record in records:
            row = {name: record[name] for name in columns} | {"version": FORMAT_VERSION}
            print(json.dumps(row, ensure_ascii=False), file=file)


def write_xlsx(path: Path, columns: Sequence[str], records: Iterable[Record], views: ScanViews) -> None:
    def rows() -> Iterator[Sequence[object]]:
        yield [*columns, SCAN_COLUMN]
        for number, record in enumerate(records, 2):
            doubtful = record.get("doubtful_cells", ())
            cells = [Tinted(record[name]) if name in doubtful else _cell(record[name]) for name in columns]
            target = views.link(record["page"], record["box"], number)
            yield [*cells, Link(f"row {number}", target) if target else None]

    write_workbook(path, rows(), has_header=True)
    views.write()


def _cell(value: object) -> object:
    return " | ".join(value) if isinstance(value, list) else value
