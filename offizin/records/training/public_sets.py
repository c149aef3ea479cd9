"""The entries of two public data sets, as examples. Both mark fewer fields than the tagger does."""

import html
import re
from collections.abc import Iterator
from pathlib import Path

from rapidfuzz.fuzz import partial_ratio

from offizin.page.hyphens import join_lines
from offizin.records.features import Context
from offizin.records.fields import BRACKETED_NAME, MAIN_COLUMNS
from offizin.records.training.cell_words import find_cell
from offizin.records.training.examples import Choices, Example
from offizin.records.words import letters_of, word_spans
from offizin.storage.text_files import read_json, read_table, read_text

_NAME = Choices(MAIN_COLUMNS["surname"] + MAIN_COLUMNS["given_names"])
_IN_BRACKETS = Choices(MAIN_COLUMNS["given_names"] + BRACKETED_NAME)
_TAGS = {
    "PER": _NAME,
    "ACT": Choices(["occupation"]),
    "LOC": Choices(["street", "district"]),
    "CARDINAL": Choices(["house_number"]),
    "TITRE": Choices(["honour"]),
}
_COLUMNS = {
    "surname": Choices(MAIN_COLUMNS["surname"]),
    "first and middle names": Choices(MAIN_COLUMNS["given_names"]),
    "address": Choices(MAIN_COLUMNS["address"]),
    "occupation": Choices(MAIN_COLUMNS["occupation"]),
}
_UNMARKED = Choices(["rest", "title", "widow", "honour", "firm", "ditto", "addition"])


def public_examples(folder: Path) -> dict[str, list[Example]]:
    """By page or volume: SoDUCo's `<page>.json`, and `<volume>.entries.csv` beside `<volume>_*.gt.txt`."""
    pages = {p.stem: [_tagged(r["ner_xml"]) for r in read_json(p)] for p in sorted(folder.glob("*.json"))}
    return pages | {p.name: list(_tabled(p)) for p in sorted(folder.glob("*.entries.csv"))}


def _tagged(markup: str) -> Example:
    pieces = re.findall(r"(?:<(\w+)>|</\w+>|^)([^<]*)", markup)
    tags = [tag for tag, text in pieces for letter in html.unescape(text) if letter.isalnum()]
    text = join_lines(html.unescape(re.sub("<[^>]*>", "", markup)).splitlines())
    words = []
    for start, end in word_spans(text):
        tag = tags[sum(map(str.isalnum, text[:start]))] if text[start].isalnum() else None
        choices = Choices() if tag is None else _TAGS.get(tag, Choices(["rest"]))
        if tag == "PER" and re.search(r"[(\[][^)\]]*$", text[:start]):
            choices = _IN_BRACKETS
        words.append(((start, end), choices))
    return Example.of_words(text, words, Context.SURNAME_FIRST)


def _tabled(table: Path) -> Iterator[Example]:
    """The table has no entry's text, so each row is paired with the transcribed row most like it."""
    pages = sorted(table.parent.glob(table.name.replace(".entries.csv", "_*.gt.txt")))
    texts = [
        join_lines(re.split(r"(?<=\w[=-]) ", row)) for page in pages for row in read_text(page).split("\n")
    ]
    texts = [text for text in texts if "," in text]
    letters = list(map(letters_of, texts))
    for row in read_table(table):
        cells = [letters_of(row[column]) for column in _COLUMNS]
        likeness = [
            sum(min(len(cell), 12) * partial_ratio(cell, own.ljust(len(cell))) for cell in cells)
            for own in letters
        ]
        if example := _aligned(texts[likeness.index(max(likeness))], row):
            yield example


def _aligned(text: str, row: dict[str, str]) -> Example | None:
    spans = word_spans(text)
    words = [letters_of(text[start:end]) for start, end in spans]
    found: dict[str, list[int]] = {}
    for column in _COLUMNS:
        found[column] = find_cell(row[column], words, [index for own in found.values() for index in own])
    surname, given = found["surname"], found["first and middle names"]
    if not (given if row["first and middle names"] else surname) or not (surname or not words[0]):
        return None
    choices = {index: _COLUMNS[column] for column, own in found.items() for index in own}
    # What follows a found address may be more of it: the table is not consistent there.
    after = max(found["address"], default=len(words))
    labelled = [
        (span, choices.get(index, _UNMARKED | _COLUMNS["address"] if index > after else _UNMARKED))
        for index, span in enumerate(spans)
    ]
    is_last = surname and given and given[0] < surname[0]
    context = Context.SURNAME_LAST if is_last else Context.SURNAME_FIRST if given else Context.UNKNOWN
    return Example.of_words(text, labelled, context)
