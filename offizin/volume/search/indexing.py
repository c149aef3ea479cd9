"""Bringing the index up to date with the pages that have changed."""

import os
import sqlite3
from contextlib import nullcontext
from pathlib import Path

from offizin.errors import InputError
from offizin.files import digest, file_stamp
from offizin.page.hyphens import BrokenWords, rows_of
from offizin.progress import hidden_bars, progress_bar
from offizin.storage.xml_files import without_forbidden
from offizin.volume.leaves import Leaf, Volume, no_pages, unread_pages, with_broken_words
from offizin.volume.page_files import PageFile, page_files
from offizin.volume.search.terms import terms_of
from offizin.volume.signatures import edited_text_warning

_PAGES_WITHOUT_A_BAR = 50


def update(index: sqlite3.Connection, root: Path) -> None:
    sources = list(page_files(root))
    if not any(source.file for source in sources):
        raise InputError(no_pages(root))
    stamps = _stamps(sources)
    stored = dict(index.execute("SELECT name, stamp FROM files"))
    keys = [os.fsencode(source.name) for source in sources]
    stale = {place for place, key in enumerate(keys) if stored.get(key) != stamps[place]}
    for key in stored.keys() - {key for place, key in enumerate(keys) if place not in stale}:
        _remove(index, key)
    index.executemany(
        "INSERT INTO files (name, place, stamp) VALUES (?, ?, ?)"
        " ON CONFLICT (name) DO UPDATE SET place = excluded.place",
        zip(keys, range(len(keys)), stamps, strict=True),
    )
    # A word may be broken between a page and its neighbour.
    needed = [source for place, source in enumerate(sources) if stale & {place - 1, place, place + 1}]
    _add_pages(index, root, needed, {sources[place].name for place in stale})


def _stamps(sources: list[PageFile]) -> list[str]:
    own = [f"{source.name} {source.join} {_stamp_of(source)}" for source in sources]
    return [digest(os.fsencode(" ".join(own[max(i - 1, 0) : i + 2]))) for i in range(len(own))]


def _stamp_of(source: PageFile) -> str:
    if source.file is None:
        return ""
    path, content = source.file.path, source.file.content
    text = path.with_name(f"{source.stem}.txt")
    return digest(content) if content else f"{path.name} {file_stamp(path)} {file_stamp(text)}"


def _remove(index: sqlite3.Connection, key: bytes) -> None:
    """Its terms stay, and find nothing."""
    index.execute(
        "INSERT INTO occurrences (occurrences, rowid, words)"
        " SELECT 'delete', id, words FROM pages WHERE file = ?",
        [key],
    )
    index.execute("DELETE FROM pages WHERE file = ?", [key])
    index.execute("DELETE FROM files WHERE name = ?", [key])


def _add_pages(index: sqlite3.Connection, root: Path, sources: list[PageFile], stale: set[str]) -> None:
    volume = Volume(root)
    is_quick = len(sources) <= _PAGES_WITHOUT_A_BAR
    with hidden_bars() if is_quick else nullcontext(), progress_bar("Indexing", len(sources)) as advance:
        for leaf, broken in with_broken_words(volume.leaves(sources)):
            if leaf.source.name in stale:
                _add_page(index, leaf, broken)
            advance(1)
    problems = volume.damaged | {name: unread_pages(root, [name]) for name in volume.unread}
    index.executemany(
        "UPDATE files SET problem = ? WHERE name = ?",
        [(os.fsencode(problem), os.fsencode(name)) for name, problem in problems.items()],
    )


def _add_page(index: sqlite3.Connection, leaf: Leaf, broken: BrokenWords) -> None:
    key, texts = os.fsencode(leaf.source.name), [" ".join(row.text.split()) for row in rows_of(leaf.page)]
    words = "\n".join(" ".join(_terms_of_row(text, row, broken)) for row, text in enumerate(texts))
    added = index.execute(
        "INSERT INTO pages (file, name, words, text) VALUES (?, ?, ?, ?)",
        [key, os.fsencode(leaf.name), words, without_forbidden("\n".join(texts))],
    )
    index.execute("INSERT INTO occurrences (rowid, words) VALUES (?, ?)", [added.lastrowid, words])
    index.executemany("INSERT OR IGNORE INTO terms VALUES (?, ?)", [(len(t), t) for t in set(words.split())])
    if edited := leaf.edited_text:
        index.execute(
            "UPDATE files SET warning = ? WHERE name = ?", [os.fsencode(edited_text_warning(edited)), key]
        )


def _terms_of_row(text: str, row: int, broken: BrokenWords) -> list[str]:
    """A broken word counts whole in the row where it begins. The halves of a double name count too."""
    terms = terms_of(text)
    if (end := broken.ends.get(row)) and not end.keeps_hyphen:
        terms = terms[1:]
    if terms and (word := broken.beginnings.get(row)):
        whole = terms_of(word.first[:-1] + word.second)[len(terms_of(word.first)) - 1 :][:1]
        terms = [*terms[:-1], *whole, *(terms[-1:] if word.keeps_hyphen else ())]
    return terms
