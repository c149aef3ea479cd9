"""The full-text index, in the user's cache. It follows the files, and is made again if it is lost."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from offizin import files
from offizin.errors import InputError, MissingDependencyError, OffizinError
from offizin.files import file_stamp

VERSION = 1
"""Raise it when the tables or the spelling of the terms change."""
_SECONDS_TO_WAIT = 600
_TABLES = """
CREATE TABLE state (stamp TEXT);
CREATE TABLE files (name BLOB PRIMARY KEY, place INTEGER, stamp TEXT, problem BLOB, warning BLOB);
CREATE TABLE pages (id INTEGER PRIMARY KEY, file BLOB, name BLOB, words TEXT, text TEXT);
CREATE INDEX pages_of_file ON pages (file);
CREATE VIRTUAL TABLE occurrences USING fts5 (
    words, content=pages, content_rowid=id, tokenize=ascii, detail=none
);
CREATE TABLE terms (length INTEGER, term TEXT, PRIMARY KEY (length, term)) WITHOUT ROWID;
"""


class DamagedIndexError(OffizinError):
    pass


def index_path(root: Path) -> Path:
    return files.cache_dir() / "search" / f"{files.digest(os.fsencode(root.resolve()))}-{VERSION}.sqlite"


@contextmanager
def opened_index(root: Path) -> Iterator[sqlite3.Connection]:
    """Up to date. A damaged index is deleted, so that the next attempt starts anew."""
    stamp, path = _folder_stamp(root), index_path(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with closing(sqlite3.connect(path, _SECONDS_TO_WAIT, isolation_level=None)) as index:
            if _stored_stamp(index) != stamp:
                _renew(index, root, stamp)
            yield index
    except sqlite3.DatabaseError as error:
        if "fts5" in str(error) and "no such module" in str(error):
            raise MissingDependencyError(
                "This Python's SQLite lacks FTS5. Use another build of Python."
            ) from error
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            path.unlink(missing_ok=True)
            raise DamagedIndexError(f"{path}: the index is damaged ({error}). Check the disk.") from error
        raise OffizinError(
            f"{path}: the index cannot be written ({error}). Free space, or set OFFIZIN_CACHE."
        ) from error


def _renew(index: sqlite3.Connection, root: Path, stamp: str) -> None:
    """In one transaction, so that a killed run leaves the index as it was."""
    from offizin.volume.search.indexing import update  # the readers are slow to import

    index.execute("BEGIN IMMEDIATE")
    if _stored_stamp(index) is None:
        for statement in _TABLES.split(";"):
            index.execute(statement)
    update(index, root)
    index.execute("REPLACE INTO state (rowid, stamp) VALUES (1, ?)", [stamp])
    index.execute("COMMIT")


def _stored_stamp(index: sqlite3.Connection) -> str | None:
    if index.execute("SELECT 1 FROM sqlite_master WHERE name = 'state'").fetchone() is None:
        return None
    return str(index.execute("SELECT max(stamp) FROM state").fetchone()[0])


def _folder_stamp(root: Path) -> str:
    """Changes when any file does. It opens none, since every search pays for it."""
    if not root.exists():
        raise InputError(f"{root}: there is no such file or folder. Check the path.")
    rows, folders, seen = (
        [file_stamp(root) if root.is_file() else ""],
        [str(root)] if root.is_dir() else [],
        set(),
    )
    while folders:
        folder = folders.pop()
        if (real := os.path.realpath(folder)) not in seen and os.access(folder, os.R_OK):
            seen.add(real)
            for entry in os.scandir(folder):
                if entry.name.startswith(".") or entry.name.endswith(
                    (".crops", ".jpg", ".png", ".tif", ".pdf")
                ):
                    continue
                if entry.is_dir():
                    folders.append(entry.path)
                else:
                    rows.append(f"{entry.path[len(str(root)) :]} {file_stamp(entry.path)}")
    return files.digest(os.fsencode("\n".join(sorted(rows))))
