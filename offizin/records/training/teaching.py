"""`offizin records --learn`: a tagger for one directory, from the rows that a user corrected."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import numpy as np

from offizin.errors import InputError
from offizin.page.spelling import plain_spelling
from offizin.records.confidence import word_styles
from offizin.records.entries import whole_entries
from offizin.records.features import Context
from offizin.records.fields import Tagged, own_label
from offizin.records.mending import MENDED_COLUMNS
from offizin.records.tagger import SHIPPED, Tagger, holds_tagger, load_tagger, name_order, save_tagger
from offizin.records.training.corrections import CorrectedRow, read_corrections
from offizin.records.training.examples import Choices, Example, generated_examples
from offizin.records.training.fitting import fit
from offizin.records.training.heading_cells import FEWEST_ROWS, repeats_heading, without_headings
from offizin.records.training.misreadings import misread
from offizin.records.training.row_labels import RowLabels, row_labels
from offizin.records.words import word_spans
from offizin.storage.notes import counted, first_few
from offizin.volume.leaves import Volume

log = logging.getLogger(__name__)

_SHOWINGS, _MOST_COPIES = 12_000, 30
_REHEARSED = 500
"""Generated entries, against forgetting."""
_FEWEST_UNTOUCHED = 50

_Taught = tuple[CorrectedRow, Tagged, RowLabels]
_Styles = dict[tuple[str, str], list[int]]
"""Of each word of an entry, by its page and its text."""


@dataclass
class Lesson:
    folder: Path
    rows: int
    corrected: int
    own_columns: list[str]
    from_heading: list[str]

    def __str__(self) -> str:
        own = f" Your columns: {', '.join(self.own_columns)}." if self.own_columns else ""
        taken = f" From the heading, where an entry has none: {', '.join(self.from_heading)}."
        return (
            f"Learnt from {counted(self.rows, 'row')}, {self.corrected} of them with other fields, "
            f"and wrote the model to {self.folder}.{own}{taken if self.from_heading else ''}"
        )


def learn_fields(
    table: Path | str, model: Path | str, *, start: Path | str | None = None, volume: Path | str | None = None
) -> Lesson:
    """Train the folder `model` from a corrected CSV or XLSX file. `start` is the shipped one unless named.

    `volume` has the table's pages. Without their type styles, some untouched rows pass for corrected ones.
    """
    table, model = Path(table), Path(model)
    is_free = not model.exists() or (model.is_dir() and (holds_tagger(model) or not any(model.iterdir())))
    if not is_free or model.resolve() == SHIPPED.resolve():
        raise InputError(
            f"{model}: holds something else than a model of yours. Name a new folder with --model."
        )
    corrections, tagger = read_corrections(table), load_tagger(start)
    tagged = _tagged(tagger, corrections.rows, _type_styles(Path(volume), tagger) if volume else {})
    bare = without_headings(corrections.rows, "occupation") if "occupation" in corrections.columns else None
    rows = [
        (row, own, row_labels(own, row.cells, corrections.columns))
        for row, own in zip(bare or corrections.rows, tagged, strict=True)
    ]
    is_ticked = any(row.is_checked for row in corrections.rows)
    from_heading = [
        c for c in ("occupation", *corrections.own_columns) if _is_from_heading(c, rows, is_ticked)
    ]
    chosen = [own for own in rows if own[0].is_checked or own[2].is_corrected or _takes(own, from_heading)]
    if not (chosen or bare):
        raise InputError(
            f"{table}: no row moves a word to another field. Correct some, or mark right ones in `checked`."
        )
    unfound = {
        c for c in corrections.own_columns if all(c in own.unfound for row, _, own in rows if row.cells[c])
    }
    own_columns = [c for c in corrections.own_columns if c not in unfound or c in from_heading]
    _warn_of_unfound(table, chosen, unfound - set(from_heading), from_heading)
    examples = _examples(chosen, [] if is_ticked else rows, own_columns, name_order(tagged))
    tagger = _with_columns(tagger, own_columns, from_heading)
    tagger.description.after_heading = ["occupation"] if bare else []
    tagger.description.vocabulary = _vocabulary(tagger.description.vocabulary, chosen)
    save_tagger(fit(tagger, examples, epochs=3, rate=0.2, new_features=30_000, seed=0), model)
    return Lesson(model, len(chosen), sum(own.is_corrected for *_, own in chosen), own_columns, from_heading)


def _type_styles(volume: Path, tagger: Tagger) -> _Styles:
    entries = whole_entries(Volume(volume).opened(), tagger)
    return {(entry.page, entry.text): word_styles(entry.lines, entry.text) for entry in entries}


def _tagged(tagger: Tagger, rows: Sequence[CorrectedRow], styles: _Styles) -> list[Tagged]:
    """Page by page, as when the table was written, however the rows have been sorted since."""
    pages: dict[str, list[str]] = {}
    for row in rows:
        pages.setdefault(row.cells.get("page", ""), []).append(row.cells["text"])
    tagged = {
        page: iter(tagger.tag(texts, styles=[styles.get((page, text), []) for text in texts]))
        for page, texts in pages.items()
    }
    return [next(tagged[row.cells.get("page", "")]) for row in rows]


def _takes(taught: _Taught, columns: Sequence[str]) -> bool:
    """Whether one of these cells repeats the nearest heading, and not the entry."""
    return any(column in taught[2].unfound and repeats_heading(taught[0], column) for column in columns)


def _is_from_heading(column: str, rows: Sequence[_Taught], is_ticked: bool) -> bool:
    taken = sum(_takes(taught, [column]) for taught in rows)
    left_empty = sum(
        not row.cells.get(column) and bool(row.cells.get("headings")) for row, *_ in rows if row.is_checked
    )
    return taken >= FEWEST_ROWS and (not is_ticked or taken > left_empty)


def _warn_of_unfound(
    table: Path, rows: Sequence[_Taught], columns: set[str], from_heading: Sequence[str]
) -> None:
    if columns:
        log.warning(
            "%s: %s is left out, because its cells are not in `text`. Copy them as they are printed.",
            *(table, first_few(sorted(columns))),
        )
    cells = [
        f"{column} in row {row.number}"
        for row, tagged, own in rows
        for column in own.unfound
        if column not in (*columns, *from_heading)
        and column not in row.cells.get("resolved", "")
        and column != "firm"
        and not (column == "surname" and "surname" not in tagged.labels)
    ]
    if cells:
        log.warning(
            "%s: these cells teach nothing, because they are not in `text`: %s.", table, first_few(cells)
        )


def _examples(
    chosen: Sequence[_Taught], others: Sequence[_Taught], own_columns: Sequence[str], order: Context
) -> list[Example]:
    """Untouched rows may never have been looked at. The surest are taken, and leave the new columns open."""
    random, own = Random(0), Choices(map(own_label, own_columns))
    taught = [
        Example.of_words(t.text, zip(t.spans, labels.choices, strict=True), order) for _, t, labels in chosen
    ]
    untouched = sorted(
        (t for _, t, labels in others if not labels.is_corrected), key=lambda t: -t.chances.min(initial=1)
    )
    taught += [
        Example.of_words(t.text, zip(t.spans, (own | {label} for label in t.labels), strict=True), order)
        for t in untouched[: max(len(chosen), _FEWEST_UNTOUCHED)]
    ]
    rehearsed = [
        example._replace(choices=[choices | own for choices in example.choices])
        for example in generated_examples(_REHEARSED, seed=1)
    ]
    copies = min(max(_SHOWINGS // len(taught), 1), _MOST_COPIES)
    return [misread(example, random) for example in taught * copies] + rehearsed


def _vocabulary(known: dict[str, str], rows: Sequence[_Taught]) -> dict[str, str]:
    vocabulary = {}
    for column in MENDED_COLUMNS:
        text = plain_spelling(" ".join(row.cells.get(column, "") for row, *_ in rows))
        words = [text[start:end] for start, end in word_spans(text) if text[start].isalpha()]
        vocabulary[column] = " ".join(dict.fromkeys([*words, *known.get(column, "").split()]))
    return vocabulary


def _with_columns(tagger: Tagger, columns: Sequence[str], from_heading: list[str]) -> Tagger:
    new = [column for column in columns if column not in tagger.description.own_columns]
    description = replace(
        tagger.description,
        labels=[*tagger.description.labels, *map(own_label, new)],
        own_columns=[*tagger.description.own_columns, *new],
        from_heading=from_heading,
    )
    weights = np.pad(tagger.weights, ((0, 0), (0, len(new))))
    transitions = np.pad(tagger.transitions, ((0, 0), (0, len(new)), (0, len(new))))
    return replace(tagger, description=description, weights=weights, transitions=transitions)
