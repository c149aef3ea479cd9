"""Giving each scan its name and its place in the output folder, where other scans may have come first."""

import heapq
import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count, groupby
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.formats.volume_file import VOLUME_FILE, ListedPage, listed_pages, write_volume_file
from offizin.pipeline.earlier_work import scan_digest_of
from offizin.scans.inputs import Scan, pixel_digest
from offizin.storage.notes import first_few
from offizin.storage.stored_files import find_file, natural_key

log = logging.getLogger(__name__)


def enter_scans(scans: Sequence[Scan], out: Path, overwrite: bool) -> list[Scan]:
    """List the scans in the folder's volume file, before any is read. They come back with their names."""
    with files.locked(out):
        before = listed_pages(out)
        folder = _Folder(out, before, overwrite)
        named = folder.enter(scans)
        if (pages := folder.pages()) != before or (out / VOLUME_FILE).exists():
            write_volume_file(out, pages)
    return named


class _Folder:
    def __init__(self, out: Path, listed: list[ListedPage], overwrite: bool) -> None:
        self._out, self._overwrite = out, overwrite
        self._listed = {page.name: page for page in listed}
        self._new: list[ListedPage] = []
        self._results = {path.stem for path in out.glob("*.xml")}
        self._taken = {name.casefold() for name in (*self._listed, *self._results, Path(VOLUME_FILE).stem)}
        self._by_file_name: dict[tuple[str, int | None], list[str]] = {}
        for page in listed:
            self._by_file_name.setdefault((page.scan.name, page.number), []).append(page.name)

    def enter(self, scans: Sequence[Scan]) -> list[Scan]:
        rows = [_row(scan) for scan in scans]
        known = {(page.scan, page.number): page.name for page in self._listed.values()}
        names = {i: name for i, row in enumerate(rows) if (name := known.get((row.scan, row.number)))}
        names |= self._namesakes(scans, rows, names)
        wanted = {scan.stem.casefold() for index, scan in enumerate(scans) if index not in names}
        renamed = []
        for index, (scan, row) in enumerate(zip(scans, rows, strict=True)):
            if index not in names:
                names[index] = self._free_name(scan, wanted)
                renamed += [names[index]] if names[index] != scan.stem else []
            self._list(replace(row, name=names[index]))
        if renamed:
            log.warning(
                "%s: has other pages of the same names, so these are %s.", self._out, first_few(renamed)
            )
        return [replace(scan, stem=names[index]) for index, scan in enumerate(scans)]

    def pages(self) -> list[ListedPage]:
        """New pages go among those of their part, and a new part goes last. The earlier order stays."""
        runs = [list(run) for _, run in groupby(self._listed.values(), lambda page: page.part)]
        last_runs = {run[0].part: run for run in runs}
        new: dict[Path, list[ListedPage]] = {}
        for page in self._new:
            new.setdefault(page.part, []).append(page)
        for part, pages in new.items():
            if run := last_runs.get(part):
                run[:] = list(heapq.merge(run, pages, key=_position))
            else:
                runs.append(pages)
        return list(chain.from_iterable(runs))

    def _list(self, row: ListedPage) -> None:
        if earlier := self._listed.get(row.name):
            if find_file(earlier.scan) is None:
                self._listed[row.name] = row
        elif row.name not in self._results or self._overwrite or scan_digest_of(self._out, row.name):
            # Of another tool's page we cannot tell whether this is its scan.
            self._new.append(row)

    def _namesakes(
        self, scans: Sequence[Scan], rows: list[ListedPage], known: dict[int, str]
    ) -> dict[int, str]:
        """The pages that these scans already have, although they were moved, copied or never listed."""
        claimed, found, other_works = set(known.values()), {}, set()
        for index, (scan, row) in enumerate(zip(scans, rows, strict=True)):
            if index in known:
                continue
            guesses = dict.fromkeys(
                [scan.stem, *scan.stems, *self._by_file_name.get((row.scan.name, row.number), [])]
            )
            names = [n for n in guesses if n not in claimed and (n in self._listed or n in self._results)]
            if name := self._own_page(scan, names):
                found[index] = name
                claimed.add(name)
            elif names:
                other_works.add(row.part)
        # A cover sheet that two works share is no sign that one is a copy of the other.
        return {
            i: n for i, n in found.items() if rows[i].part not in other_works or not self._has_its_scan(n)
        }

    def _own_page(self, scan: Scan, names: list[str]) -> str | None:
        pixels = None
        for name in names:
            listed = self._listed.get(name)
            if recorded := scan_digest_of(self._out, name):
                if not (listed and _sizes_differ(listed.scan, scan.source)):
                    pixels = pixels or _pixels(scan)
                    if pixels == recorded:
                        return name
            elif name == scan.stem and not (listed and (name in self._results or self._has_its_scan(name))):
                return name
        return None

    def _has_its_scan(self, name: str) -> bool:
        return name in self._listed and find_file(self._listed[name].scan) is not None

    def _free_name(self, scan: Scan, wanted: set[str]) -> str:
        others = chain(scan.stems[1:], (f"{scan.stem}_{number}" for number in count(2)))
        choices = chain([scan.stem], (name for name in others if name.casefold() not in wanted))
        name = next(name for name in choices if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def _row(scan: Scan) -> ListedPage:
    path = _absolute(scan.source)
    part = _absolute(scan.volume) if scan.volume and scan.place else path.parent
    return ListedPage(scan.stem, path, part, scan.number, scan.frame, scan.place, scan.label, scan.title)


def _absolute(path: Path) -> Path:
    """A link to a scan keeps its own name and folder, which say where it belongs."""
    return path.parent.resolve() / path.name


def _position(page: ListedPage) -> tuple[int, object, int]:
    return page.place or 0, natural_key(page.scan.name), page.number or 0


def _sizes_differ(first: Path, second: Path) -> bool:
    """Spares decoding a second volume just to learn that it is not the first."""
    try:
        return first.stat().st_size != second.stat().st_size
    except OSError:
        return False


def _pixels(scan: Scan) -> str:
    try:
        return pixel_digest(scan.load())
    except InputError:  # reading it will tell the cause
        return "unreadable"
