"""Cells of a user's table that repeat the heading above the entry, alone or before the entry's own words."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.fuzz import partial_ratio, ratio

from offizin.records.training.corrections import CorrectedRow
from offizin.records.words import letters_of, word_spans

FEWEST_ROWS = 3
_ALIKE = 80


def repeats_heading(row: CorrectedRow, column: str) -> bool:
    return partial_ratio(letters_of(row.cells[column]), _nearest_heading(row)) >= _ALIKE


def without_headings(rows: Sequence[CorrectedRow], column: str) -> list[CorrectedRow] | None:
    """The rows with the entries' own words alone in that column. None unless the heading often leads them."""
    own = [_after_heading(row, column) for row in rows]
    plain = sum(
        row.is_checked and not words and bool(_nearest_heading(row) and row.cells.get(column))
        for row, words in zip(rows, own, strict=True)
        if not repeats_heading(row, column)
    )
    if sum(map(bool, own)) < max(FEWEST_ROWS, plain):
        return None
    return [
        replace(row, cells=row.cells | {column: words}) if words else row
        for row, words in zip(rows, own, strict=True)
    ]


def _after_heading(row: CorrectedRow, column: str) -> str:
    cell, heading = row.cells.get(column, ""), _nearest_heading(row)
    starts = [start for start, _ in word_spans(cell)[1:]] + [len(cell)]
    likeness, start = max((ratio(letters_of(cell[:start]), heading), start) for start in starts)
    is_printed_so = partial_ratio(letters_of(cell), letters_of(row.cells["text"])) >= _ALIKE
    return cell[start:] if heading and likeness >= _ALIKE and not is_printed_so else ""


def _nearest_heading(row: CorrectedRow) -> str:
    return letters_of(row.cells.get("keyword") or row.cells.get("headings", "").rpartition("|")[2])
