"""From a volume to a table of its entries or articles."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from offizin.errors import InputError
from offizin.evaluation.quality.signals import model_of
from offizin.outcome import Outcome
from offizin.page import Box
from offizin.records import articles, entry_rows, tables
from offizin.records.abbreviations import read_abbreviations
from offizin.records.features import Context
from offizin.records.kinds import judge_kind
from offizin.records.scan_views import ScanViews
from offizin.records.spreadsheets import read_sheet
from offizin.records.tagger import load_tagger
from offizin.version import VERSION
from offizin.volume.leaves import Leaf, Volume

PLACE_COLUMNS = ("page", *Box._fields, "confidence", "made_by")
_KINDS = ("auto", "entries", "articles")
_NAME_ORDERS = {
    "auto": Context.UNKNOWN,
    "surname-first": Context.SURNAME_FIRST,
    "surname-last": Context.SURNAME_LAST,
}
_SUFFIXES = (".csv", ".jsonl", ".ndjson", ".xlsx")
_PAGES_TO_JUDGE = 30


@dataclass
class Tabulation(Outcome):
    kind: str = ""
    """`entries` or `articles`."""
    reason: str = ""
    doubtful: int = 0
    """The rows with a doubtful cell."""


def table_path(folder: Path, out: Path | str | None) -> Path:
    out = Path(out) if out else (folder if folder.is_dir() else folder.parent) / "records.csv"
    if out.suffix.lower() not in _SUFFIXES or out.is_dir():
        raise InputError(f"{out}: records cannot be written to it. Name an .xlsx, .csv or .jsonl file.")
    if _has_checked_rows(out):
        raise InputError(f"{out}: has rows that you marked in `checked`. Name another file with --out.")
    return out


def _has_checked_rows(table: Path) -> bool:
    if table.suffix.lower() not in (".csv", ".xlsx") or not table.is_file():
        return False
    try:
        rows = [cells for _, cells in read_sheet(table)]
    except InputError:  # what is no table holds no marks
        return False
    for start, header in enumerate([cell.lower() for cell in cells] for cells in rows[:20]):
        if "checked" in header:
            at = header.index("checked")
            return any(any(cells[at : at + 1]) for cells in rows[start + 1 :])
    return False


def refuse_to_replace(out: Path, own: Path | str | None) -> None:
    if own and out.exists() and Path(own).exists() and out.samefile(own):
        raise InputError(f"{own}: the new table would replace this file of yours. Name another with --out.")


def export_records(
    folder: Path | str,
    out: Path | str | None = None,
    *,
    kind: str = "auto",
    names: str = "auto",
    model: Path | str | None = None,
    abbreviations: Path | str | None = None,
) -> Tabulation:
    """Write the pages in `folder` to `out`, a .csv, .jsonl or .xlsx file. See docs/records.md."""
    folder = Path(folder)
    for option, value, choices in (("kind", kind, _KINDS), ("names", names, _NAME_ORDERS)):
        if value not in choices:
            raise InputError(f"--{option} is {value}. Choose {', '.join(choices)}.")
    if kind == "articles" and (model or abbreviations):
        raise InputError("--model and --abbreviations are for entries. Leave them out, or --kind articles.")
    out = table_path(folder, out)
    refuse_to_replace(out, abbreviations)
    volume, makers = Volume(folder), dict[str, str]()
    opened = volume.opened()
    first = list(islice(opened, _PAGES_TO_JUDGE))
    if kind != "auto":
        reason = "--kind says so"
    elif model or abbreviations:
        kind, reason = "entries", f"{'--model' if model else '--abbreviations'} is for entries"
    else:
        kind, reason = judge_kind(leaf.page for leaf in first)
    outcome = Tabulation(out, kind=kind, reason=reason)
    views = ScanViews(folder, out) if out.suffix.lower() == ".xlsx" else None

    def leaves(tagger_name: str = "") -> Iterator[Leaf]:
        for leaf in chain(first, opened):
            makers[leaf.name] = "; ".join(
                filter(None, (f"offizin {VERSION}", model_of(leaf.page), tagger_name))
            )
            if views:
                views.add_page(leaf)
            yield leaf

    if kind == "entries":
        tagger, listed = (
            load_tagger(model),
            read_abbreviations(Path(abbreviations)) if abbreviations else None,
        )
        later = entry_rows.later_columns(tagger.description.own_columns, expands=bool(listed))
        columns = [*entry_rows.FIRST_COLUMNS, *PLACE_COLUMNS, *later]
        records = entry_rows.entry_records(leaves(tagger.name), tagger, _NAME_ORDERS[names], listed)
    else:
        columns, records = [*articles.COLUMNS, *PLACE_COLUMNS], articles.article_records(leaves())

    def placed(record: tables.Record) -> tables.Record:
        outcome.made += 1
        outcome.doubtful += bool(record.get("doubtful_cells"))
        edges = dict(zip(Box._fields, map(round, record["box"]), strict=True))
        return record | edges | {"made_by": makers[record["page"]]}

    if views:
        tables.write_xlsx(out, columns, map(placed, records), views)
    else:
        write = tables.write_csv if out.suffix.lower() == ".csv" else tables.write_json_lines
        write(out, columns, map(placed, records))
    outcome.failures = volume.failures
    return outcome
