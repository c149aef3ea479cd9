"""Which files of a folder are its pages, in what order, and where one work ends and the next begins."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import groupby
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.annotations import TEXT_FORMATS, LabelFormat, detect_format
from offizin.formats.pairing import bare_stem
from offizin.formats.volume_file import VOLUME_FILE, ListedPage, read_volume_file, with_halves
from offizin.scans.images import is_image_name
from offizin.storage.notes import first_few
from offizin.storage.stored_files import StoredFile, is_archive, iter_files, natural_key
from offizin.storage.xml_files import root_name

log = logging.getLogger(__name__)

_FORMAT_FOLDERS = re.compile(r"(pages?|alto|hocr|xml|ocr|fulltext|ocr-d-.*)", re.IGNORECASE)
_NUMBERED = re.compile(r"(?P<work>.*[ ._-]|)[psf]?(?P<number>[0-9]{1,9})")
_SERIAL = re.compile(r"0[0-9]{1,9}")


class Join(Enum):
    """How a page stands to the one before it."""

    NEW_PART = auto()
    GAP = auto()
    """The same work, but pages are missing between them."""
    NEXT = auto()


@dataclass(frozen=True, slots=True)
class PageFile:
    stem: str
    folders: tuple[str, ...]
    """Those between the volume and the file, except ones named after a format."""
    file: StoredFile | None
    """None for a page that is listed, but not read."""
    listed: ListedPage | None = None
    join: Join = Join.NEW_PART

    @property
    def name(self) -> str:
        return "/".join((*self.folders, self.stem))


def page_files(root: Path) -> Iterator[PageFile]:
    """One for each page, in however many formats it is there. Only one folder is listed at a time."""

    def folders_of(file: StoredFile) -> tuple[str, ...]:
        return tuple(n for n in file.path.relative_to(root).parts[:-1] if not _FORMAT_FOLDERS.fullmatch(n))

    found: Iterable[StoredFile] = (file for file in iter_files(root) if _may_hold_text(file.path))
    if is_archive(root):
        found = sorted(found, key=lambda file: [natural_key(name) for name in folders_of(file)])
    for folders, members in groupby(found, folders_of):
        before = None
        for page in _in_order(folders, list(members)):
            yield replace(page, join=_join(before, page))
            before = page


def _may_hold_text(path: Path) -> bool:
    return path.suffix.lower() not in (".txt", ".pdf") and not is_image_name(path)


def _in_order(folders: tuple[str, ...], files: list[StoredFile]) -> Iterator[PageFile]:
    """The listed pages, then the others by their names."""
    lists = [file for file in files if file.path.name == VOLUME_FILE]
    has_result = {file.path.stem.removesuffix(".alto") for file in files}.__contains__
    listed = {page.name: page for file in lists for page in with_halves(read_volume_file(file), has_result)}
    by_stem: dict[str, list[StoredFile]] = {}
    for file in files:
        own = (stem for stem in (file.path.stem, file.path.stem.removesuffix(".alto")) if stem in listed)
        by_stem.setdefault(next(own, None) or bare_stem(file.path), []).append(file)
    twins: list[StoredFile] = []
    for stem in [*listed, *sorted(by_stem.keys() - listed.keys(), key=natural_key)]:
        best = _richest(by_stem.get(stem, []))
        twins += best[1:]
        if best or stem in listed:
            yield PageFile(stem, folders, best[0] if best else None, listed.get(stem))
    if twins:
        log.warning("passed over a second file of the same page and format: %s", first_few(twins))


def _richest(files: list[StoredFile]) -> list[StoredFile]:
    formats = {file: _format_of(file) for file in sorted(files, key=lambda file: len(str(file)))}
    best = next((known for known in TEXT_FORMATS if known in formats.values()), None)
    return [file for file, found in formats.items() if best and found is best]


def _format_of(file: StoredFile) -> LabelFormat | None:
    """A damaged file counts, and reading it will tell how it is damaged."""
    name = file.path.name.lower()
    if_damaged = {".xml": LabelFormat.PAGE, ".hocr": LabelFormat.HOCR}.get(file.path.suffix.lower())
    if name.endswith(".alto.xml"):
        if_damaged = LabelFormat.ALTO
    try:
        return detect_format(file) or (if_damaged if root_name(file) is None else None)
    except InputError:
        return if_damaged


def _join(before: PageFile | None, page: PageFile) -> Join:
    if before is None:
        return Join.NEW_PART
    first, second = before.listed, page.listed
    if first is None or second is None:
        return _join_by_name(before.stem, page.stem) if first is second else Join.NEW_PART
    if first.part != second.part:
        return Join.NEW_PART
    if first.place and second.place:
        return Join.GAP if second.place > first.place + 1 else Join.NEXT
    return _join_by_name(first.scan.stem, second.scan.stem)


def _join_by_name(first: str, second: str) -> Join:
    """In one folder, `vol1_0300` and `vol2_0001` are two works, and `p10` and `p30` are no neighbours."""
    before, after = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(second)
    if before is None or after is None:
        return Join.NEXT
    step = int(after["number"]) - int(before["number"])
    if before["work"] == after["work"]:
        return Join.GAP if step > 1 else Join.NEXT
    # `0004-0005` is a spread, and `0007_88213` a running number before an image's id.
    serials = [int(found[0]) for name in (first, second) if (found := _SERIAL.match(name))]
    is_next = step in (1, 2) or (len(serials) == 2 and serials[1] == serials[0] + 1 and step > 0)
    return Join.NEXT if is_next else Join.NEW_PART
