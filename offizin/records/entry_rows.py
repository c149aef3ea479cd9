"""From entries to rows: fields, what they take from the rows and headings above, and doubts."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from offizin.fonts import list_signs
from offizin.page.spelling import plain_spelling
from offizin.records.abbreviations import Abbreviations
from offizin.records.alphabetical_order import out_of_order
from offizin.records.confidence import mean_confidence, word_confidences, word_styles
from offizin.records.entries import Entry, whole_entries
from offizin.records.features import Context
from offizin.records.fields import FINER_COLUMNS, MAIN_COLUMNS, Tagged
from offizin.records.mending import Speller
from offizin.records.tagger import Description, Tagger
from offizin.volume.leaves import Leaf

FIRST_COLUMNS = ("surname", "text", "headings", "keyword", "signs", "class")
_HEADING_COLUMNS = {
    "heading_street": "street",
    "heading_trade": "occupation",
    "heading_authority": "authority",
}
_EXPANDED = ("given_names", "title", "occupation", "address")
_PLACE = ("street", "house_number", "district")
DOUBTFUL = 0.5
# What a row's confidence is multiplied by.
_OUT_OF_ORDER, _UNMARKED_DITTO, _NO_SURNAME, _LACKS_THE_USUAL = 0.3, 0.45, 0.05, 0.4
_FROM_HEADING = 0.6  # one missed heading misleads many rows
_USUAL = 0.85
"""The share of a page's entries from which a field is expected in each."""


def later_columns(own: Sequence[str], expands: bool) -> list[str]:
    """Those after the place and `made_by`. `own` are the columns that a user taught."""
    return [
        *(
            "given_names",
            "occupation",
            "address",
            *FINER_COLUMNS,
            *own,
            *_HEADING_COLUMNS,
            "resolved",
            "mended",
        ),
        *(f"{column}_plain" for column in MAIN_COLUMNS),
        *(f"{column}_expanded" for column in _EXPANDED if expands),
        *("row_confidence", "doubts", "checked"),
    ]


@dataclass
class _Row:
    entry: Entry
    tagged: Tagged
    cells: dict[str, str]
    sure: dict[str, float]
    """By main column."""
    mended: list[str]
    resolved: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def take(self, column: str, value: str, sure: float = 1) -> None:
        if value:
            self.cells[column] = value
            self.resolved.append(column)
            if column in self.sure:
                self.sure[column] *= sure

    def doubt(self, column: str, factor: float, reason: str) -> None:
        self.sure[column] *= factor
        self.doubts.append(reason)

    def heading(self, label: str) -> str:
        """The highest street, since those below it name its stretches. Of the others, the nearest."""
        found = [heading.fields[label] for heading in self.entry.headings if label in heading.fields]
        return found[0 if label == "street" else -1] if found else ""


def entry_records(
    leaves: Iterable[Leaf], tagger: Tagger, order: Context, abbreviations: Abbreviations | None
) -> Iterator[dict[str, object]]:
    signs, speller = dict(list_signs()), Speller(tagger.description.vocabulary)
    above: _Row | None = None
    for _, group in groupby(whole_entries(leaves, tagger), lambda entry: entry.page):
        entries = list(group)
        texts = ["" if entry.class_name == "BigParagraph" else entry.text for entry in entries]
        styles = [word_styles(entry.lines, text) for entry, text in zip(entries, texts, strict=True)]
        page = tagger.tag(texts, order, styles)
        read = [
            word_confidences(entry.lines, own.text, own.spans)
            for entry, own in zip(entries, page, strict=True)
        ]
        for tagged, confidences in zip(page, read, strict=True):
            speller.note(tagged, confidences)
        rows = [_row(*parts, speller, tagger) for parts in zip(entries, page, read, strict=True)]
        for row in rows:
            above = None if row.entry.opens_part else above
            if row.tagged.spans:
                if above:
                    _resolve_dittos(row, above)
                _resolve_headings(row, above, tagger.description)
                above = row if row.cells["surname"] else above
        _note_doubts([row for row in rows if row.tagged.spans])
        yield from (_record(row, signs, abbreviations) for row in rows)


def _row(entry: Entry, tagged: Tagged, read: list[float], speller: Speller, tagger: Tagger) -> _Row:
    is_in_street = any("street" in heading.fields for heading in entry.headings)
    if is_in_street and tagged.text[:1].isdigit() and "house_number" not in tagged.labels:
        # The tagger sees no heading, and may take the figure for a speck.
        tagged.labels[0], tagged.chances[0] = "house_number", 1
    tagged, read, mended = speller.mend(tagged, read)
    words = {c: tagged.words_of(c) for c in (*MAIN_COLUMNS, *FINER_COLUMNS, *tagger.description.own_columns)}
    cells = {
        c: tagged.printed(own, " " if c in ("surname", "given_names") else ", ") for c, own in words.items()
    }
    if "partners" in tagged.labels and not cells["firm"]:
        cells["firm"] = tagged.printed(sorted(words["surname"] + words["given_names"]), " ")
    chances, sure = tagged.chances.tolist(), {}
    for column in MAIN_COLUMNS:
        own = words[column]
        # A word beside the field may belong to it.
        near = {at for word in own for at in (word - 1, word, word + 1) if 0 <= at < len(chances)}
        sure[column] = min((chances[at] for at in near), default=1) * math.prod(read[at] for at in own)
    return _Row(entry, tagged, cells, sure, mended)


def _resolve_dittos(row: _Row, above: _Row) -> None:
    labels, cells = row.tagged.labels, row.cells
    if "ditto" in labels and "surname" in labels:
        row.take("title", "" if cells["title"] else above.cells["title"].partition(" ")[0])
    elif "surname" not in labels and ("ditto" in labels or cells["given_names"]):
        row.take("surname", above.cells["surname"], above.sure["surname"])
        if "ditto" not in labels:
            row.doubt("surname", _UNMARKED_DITTO, "surname taken from above without a ditto mark")
    if "same_occupation" in labels and "occupation" not in labels:
        row.take("occupation", above.cells["occupation"], above.sure["occupation"])
    if "same_address" in labels and not cells["street"]:
        for column in _PLACE:
            row.take(column, "" if cells[column] else above.cells[column])


def _resolve_headings(row: _Row, above: _Row | None, taught: Description) -> None:
    """A list by streets prints the street once, and a number only beside the first who lives there."""
    cells, headings = row.cells, row.entry.headings
    for column in dict.fromkeys([*taught.from_heading, *taught.after_heading]) if headings else ():
        own, nearest = (
            cells.get(column),
            row.entry.keyword or headings[-1].text.removesuffix("*)").rstrip(".: "),
        )
        if column in (taught.after_heading if own else taught.from_heading) and column not in row.resolved:
            row.take(column, f"{nearest}, {own}" if own else nearest)
    names = [label for label in row.tagged.labels if label in ("forenames", "surname")]
    if not cells["occupation"] and names[:1] == ["forenames"] and "surname" in names:
        # Registers of offices put given names first, and name the office nowhere but in the heading.
        row.take("occupation", row.heading("occupation"), _FROM_HEADING)
    if cells["street"] or "same_address" in row.tagged.labels:
        return
    if not cells["house_number"]:
        is_same_street = above and above.entry.headings == headings and "street" in above.resolved
        number = above.cells["house_number"] if above and is_same_street else ""
        row.take("house_number", row.heading("house_number") or number)
    row.take("street", row.heading("street"))
    if {"street", "house_number"} & set(row.resolved):
        row.take("address", " ".join(filter(None, (cells[column] for column in _PLACE))), _FROM_HEADING)


def _note_doubts(page: Sequence[_Row]) -> None:
    for _, group in groupby(page, lambda row: row.entry.headings):
        rows = list(group)
        printed = ["" if "surname" in row.resolved else row.cells["surname"] for row in rows]
        for index in out_of_order(printed):
            rows[index].doubt("surname", _OUT_OF_ORDER, "surname out of alphabetical order")
    for column in MAIN_COLUMNS:
        lacking = [row for row in page if not row.cells[column]]
        if column == "surname" or len(lacking) <= (1 - _USUAL) * len(page):
            factor = _NO_SURNAME if column == "surname" else _LACKS_THE_USUAL
            for row in lacking:
                row.doubt(column, factor, f"no {column}")


def _record(row: _Row, signs: dict[str, str], abbreviations: Abbreviations | None) -> dict[str, object]:
    entry, text = row.entry, row.entry.text
    doubtful = [column for column, sure in row.sure.items() if sure < DOUBTFUL]
    unsure = [f"{column} unsure" for column in doubtful if not any(column in doubt for doubt in row.doubts)]
    return {
        **row.cells,
        "text": text,
        "headings": [heading.text for heading in entry.headings],
        "keyword": entry.keyword,
        "signs": [signs[character] for character in text if character in signs],
        "class": entry.class_name,
        "page": entry.page,
        "box": entry.place,
        "confidence": mean_confidence(entry.lines),
        **{column: row.heading(label) for column, label in _HEADING_COLUMNS.items()},
        "resolved": row.resolved,
        "mended": row.mended,
        **{f"{column}_plain": plain_spelling(row.cells[column]) for column in MAIN_COLUMNS},
        **{f"{c}_expanded": abbreviations.expanded(row.cells[c]) for c in _EXPANDED if abbreviations},
        "row_confidence": round(math.prod(row.sure.values()), 4) if row.tagged.spans else None,
        "doubts": row.doubts + unsure,
        "doubtful_cells": doubtful,
        "checked": "",
    }
