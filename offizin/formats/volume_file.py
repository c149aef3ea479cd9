"""`offizin-volume.json`: the pages of a results folder in their order, each with its scan."""

import json
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.storage.stored_files import StoredFile
from offizin.storage.text_files import read_record

VOLUME_FILE = "offizin-volume.json"
VERSION = 1
SIDES = "left", "right"
_FIX = "Mend it, or delete it and run `offizin read` again."


@dataclass(frozen=True, slots=True)
class ListedPage:
    name: str
    """The stem of its files."""
    scan: Path
    part: Path
    """The document or folder that it came from. Nothing runs on from one part into the next."""
    number: int | None = None
    frame: int = 0
    place: int | None = None
    label: str = ""
    title: str = ""
    """These are as in `Scan`."""


@dataclass(frozen=True)
class _Content:
    folder: Path
    """Where the folder was, so that the scans are found whether or not they moved with it."""
    pages: list[ListedPage]


def listed_pages(folder: Path) -> list[ListedPage]:
    """No pages for a folder without the file, such as one from an earlier release or another tool."""
    path = folder / VOLUME_FILE
    return read_volume_file(StoredFile(path)) if path.is_file() else []


def half_names(name: str) -> list[str]:
    """Of the two pages of a spread that is split."""
    return [f"{name}_{side}" for side in SIDES]


def with_halves(pages: Sequence[ListedPage], has_result: Callable[[str], bool]) -> list[ListedPage]:
    """A scan has one row. Where it was split, its two pages take that row's place."""
    listed = {page.name for page in pages}

    def names_of(name: str) -> list[str]:
        halves = half_names(name)
        is_split = not has_result(name) and listed.isdisjoint(halves) and any(map(has_result, halves))
        return halves if is_split else [name]

    return [replace(page, name=name) for page in pages for name in names_of(page.name)]


def read_volume_file(file: StoredFile) -> list[ListedPage]:
    """The paths come back absolute."""
    content = read_record(file, _Content, VERSION, _FIX)
    names = Counter(page.name.casefold() for page in content.pages)
    for page in content.pages:
        if names[page.name.casefold()] > 1:
            raise InputError(f"{file}: lists the page {page.name!r} twice. {_FIX}")
        if (
            not page.name
            or "/" in page.name
            or "\0" in f"{page.name}{page.scan}{page.part}"
            or page.frame < 0
        ):
            raise InputError(f"{file}: the row of the page {page.name!r} cannot be used. {_FIX}")
    here = file.path.parent.resolve()

    @cache
    def base_of(part: Path) -> Path:
        is_left_behind = not _exists(_joined(here, part)) and _exists(_joined(content.folder, part))
        return content.folder if is_left_behind else here

    return [
        replace(
            page, scan=_joined(base_of(page.part), page.scan), part=_joined(base_of(page.part), page.part)
        )
        for page in content.pages
    ]


def write_volume_file(folder: Path, pages: Sequence[ListedPage]) -> None:
    """One row a page, so that a person can change the order."""
    here = folder.resolve()
    rows = ",\n".join(f"  {json.dumps(_row(page, here), ensure_ascii=False)}" for page in pages)
    head = json.dumps({"version": VERSION, "folder": str(here)}, ensure_ascii=False)[:-1]
    write_bytes(folder / VOLUME_FILE, f'{head}, "pages": [\n{rows}\n]}}\n'.encode(errors="backslashreplace"))


def _row(page: ListedPage, folder: Path) -> dict[str, object]:
    paths = {key: os.path.relpath(getattr(page, key), folder) for key in ("scan", "part")}
    details = {key: getattr(page, key) for key in ("number", "frame", "place", "label", "title")}
    return {"name": page.name, **paths, **{key: value for key, value in details.items() if value}}


def _joined(folder: Path, path: Path) -> Path:
    return Path(os.path.normpath(folder / path))


def _exists(part: Path) -> bool:
    """A part may be a folder inside an archive."""
    return os.path.lexists(part) or any(map(os.path.isfile, part.parents))
