"""Choosing the kind of record, and writing the table."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from statistics import median

from offizin import files
from offizin.errors import InputError
from offizin.evaluation.quality.signals import model_of
from offizin.outcome import Outcome
from offizin.page import Box, Page
from offizin.records import articles, entries
from offizin.storage.text_files import write_table
from offizin.storage.workbooks import write_workbook
from offizin.version import VERSION
from offizin.volume.leaves import Leaf, Volume

FORMAT_VERSION = 1
_KINDS = ("auto", "entries", "articles")
_NAME_ORDERS = {"auto": None, "surname-first": False, "surname-last": True}
_FORMATS = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl", ".xlsx": "xlsx"}
_PLACE = ("page", *Box._fields, "confidence", "made_by")
_PAGES_TO_JUDGE = 30
_LONGEST_USUAL_ENTRY = 150


def export_records(
    folder: Path | str, out: Path | str | None = None, *, kind: str = "auto", names: str = "auto"
) -> Outcome:
    """Write the pages in `folder` to `out`, a .csv, .jsonl or .xlsx file. See docs/records.md."""
    folder = Path(folder)
    out = Path(out) if out else (folder if folder.is_dir() else folder.parent) / "records.csv"
    for option, value, choices in (("kind", kind, _KINDS), ("names", names, _NAME_ORDERS)):
        if value not in choices:
            raise InputError(f"--{option} is {value}. Choose {', '.join(choices)}.")
    if out.suffix.lower() not in _FORMATS or out.is_dir():
        raise InputError(f"{out}: records cannot be written to it. Name an .xlsx, .csv or .jsonl file.")
    volume, makers = Volume(folder), dict[str, str]()
    pages = _noting_makers(volume.opened(), makers)
    first = list(islice(pages, _PAGES_TO_JUDGE))
    columns: Sequence[str]
    if kind == "entries" or (kind == "auto" and _is_directory(leaf.page for leaf in first)):
        columns, records = entries.COLUMNS, entries.entry_records(chain(first, pages), _NAME_ORDERS[names])
    else:
        columns, records = articles.COLUMNS, articles.article_records(chain(first, pages))
    outcome = Outcome(out)

    def rows() -> Iterator[dict[str, object]]:
        for record in records:
            outcome.made += 1
            box = record.pop("box")
            edges = dict(zip(Box._fields, map(round, box), strict=True)) if isinstance(box, Box) else {}
            whole = {**record, **edges, "made_by": makers[str(record["page"])]}
            yield {name: whole[name] for name in (*columns, *_PLACE)}

    header, table = (*columns, *_PLACE), ([_cell(value) for value in row.values()] for row in rows())
    if _FORMATS[out.suffix.lower()] == "csv":
        write_table(out, header, table)
    elif _FORMATS[out.suffix.lower()] == "xlsx":
        write_workbook(out, chain([header], table))
    else:
        with files.atomic_path(out) as partial, partial.open("w", encoding="utf-8", errors="replace") as file:
            for row in rows():
                print(json.dumps({**row, "version": FORMAT_VERSION}, ensure_ascii=False), file=file)
    outcome.failures = volume.failures
    return outcome


def _noting_makers(leaves: Iterable[Leaf], makers: dict[str, str]) -> Iterator[Leaf]:
    for leaf in leaves:
        makers[leaf.name] = f"offizin {VERSION}; {model_of(leaf.page)}"
        yield leaf


def _is_directory(pages: Iterable[Page]) -> bool:
    """Entries are short. Where a region is a whole column, most of its lines end in full stops."""
    bodies = [
        r for page in pages for r in page.all_regions() if r.text and r.label.page_type in (None, "paragraph")
    ]
    rows = [row for region in bodies for row in region.text.split("\n")]
    return bool(bodies) and (
        2 * sum(region.label.name in entries.ENTRY_CLASSES for region in bodies) > len(bodies)
        or median(len(region.text) for region in bodies for _ in region.text.split("\n"))
        < _LONGEST_USUAL_ENTRY
        or 2 * sum(bool(re.search(r"[.\d]$", row)) for row in rows) > len(rows)
    )


def _cell(value: object) -> object:
    return " | ".join(value) if isinstance(value, list) else value
