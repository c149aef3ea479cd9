"""Looking words up in the index."""

import os
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field

from offizin.volume.search.terms import Wanted, with_umlauts

_SHORTEST_WITH_ERRORS = 2
"""Letters for each allowed error, beyond the first. Two errors turn any short word into any other."""


@dataclass(frozen=True, slots=True)
class Hit:
    page: str
    line: int
    """The row of the page's text in which the words begin, from 1."""
    text: str
    """That row, as printed."""
    terms: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The words that were found, as the index spells them."""


def find_hits(index: sqlite3.Connection, query: list[Wanted], errors: int) -> Iterator[Hit]:
    """In the volume's order, one for each line."""
    choices = [_spellings(index, wanted, errors) for wanted in query]
    groups = [
        [f'"{wanted.term}"*'] if wanted.is_prefix else [f'"{term}"' for term in sorted(terms)]
        for wanted, terms in zip(query, choices, strict=True)
    ]
    pages = index.execute(
        "SELECT pages.id FROM occurrences JOIN pages ON pages.id = occurrences.rowid"
        " JOIN files ON files.name = pages.file WHERE occurrences MATCH ? ORDER BY files.place, pages.id",
        [" AND ".join(f"({' OR '.join(group)})" for group in groups)],
    )
    for (number,) in pages.fetchall():
        name, words, text = index.execute(
            "SELECT name, words, text FROM pages WHERE id = ?", [number]
        ).fetchone()
        rows, found = text.split("\n"), dict[int, tuple[str, ...]]()
        for row, terms in _matches(words, choices):
            found[row] = (*found.get(row, ()), *terms)
        yield from (Hit(os.fsdecode(name), row + 1, rows[row], terms) for row, terms in found.items())


def _matches(words: str, choices: list[set[str]]) -> Iterator[tuple[int, list[str]]]:
    """Several words must follow each other, if need be on the next line."""
    rows = [row.split() for row in words.split("\n")]
    for number, row in enumerate(rows):
        if not choices[0].isdisjoint(row):
            stream = [term for later in rows[number : number + len(choices) + 1] for term in later]
            for start in (place for place, term in enumerate(row) if term in choices[0]):
                run = stream[start : start + len(choices)]
                if len(run) == len(choices) and all(map(set.__contains__, choices, run)):
                    yield number, run


def _spellings(index: sqlite3.Connection, wanted: Wanted, errors: int) -> set[str]:
    term = wanted.term
    if wanted.is_prefix:
        found = index.execute("SELECT term FROM terms WHERE substr(term, 1, ?) = ?", [len(term), term])
        return {other for (other,) in found}
    errors = min(errors, (len(term) - 1) // _SHORTEST_WITH_ERRORS)
    if not errors:
        return {term}
    from rapidfuzz import process
    from rapidfuzz.distance import Levenshtein

    (listed,) = index.execute(
        "SELECT coalesce(group_concat(term, ' '), '') FROM terms WHERE length BETWEEN ? AND ?",
        [len(term) - 2 * errors, len(term) + 2 * errors],
    ).fetchone()
    terms, near = listed.split(), {term}
    for query, spelt in ((term, terms), (with_umlauts(term), with_umlauts(listed).split())):
        matches = process.extract(query, spelt, scorer=Levenshtein.distance, score_cutoff=errors, limit=None)
        near |= {terms[place] for _, _, place in matches}
    return near
