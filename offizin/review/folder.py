"""The folder under review: its pages, and saving without losing anything."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.evaluation.quality.calibration import load_calibration
from offizin.formats.outputs import (
    PICTURE_FORMATS,
    copies_beside,
    output_path,
    write_outputs,
    write_page_text,
)
from offizin.formats.volume_file import VOLUME_FILE, ListedPage, read_volume_file, with_halves
from offizin.page import Page
from offizin.review.changes import Changes, TangleError, merge
from offizin.review.document import Document
from offizin.review.edits import Edit, editable
from offizin.review.history import HISTORY, History
from offizin.review.page_scans import PageScans
from offizin.review.summaries import Summary, summarize
from offizin.scans.images import is_image_name
from offizin.scans.inputs import Scan
from offizin.storage.notes import first_few
from offizin.storage.stored_files import StoredFile, iter_files
from offizin.storage.xml_files import root_name
from offizin.volume.signatures import is_edited

log = logging.getLogger(__name__)

_VERSIONS_REMEMBERED = 32


class NoSuchPageError(InputError):
    pass


class ChangedMeanwhileError(InputError):
    pass


class Folder:
    """A page is only ever looked up by its name in the listing, never by a path that a request gives."""

    def __init__(
        self, root: Path, images: Sequence[Path | str] = (), calibration: Path | str | None = None
    ) -> None:
        if not root.is_dir():
            raise InputError(f"{root}: is not a folder. Give the folder that `offizin read` wrote.")
        self.root = root.resolve()
        self.identity = files.digest(os.fsencode(self.root))
        self._fit = load_calibration(calibration).fit() if calibration else None
        self._scans = PageScans(self.root, images)
        self._history = History(self.root)
        self._listed: dict[Path, ListedPage] = {}
        self._summaries: dict[tuple[str, str], Summary] = {}
        self._opened: dict[str, bytes] = {}
        self._last_saved: tuple[bytes, Page | None] = b"", None  # reading it again is half of the next save
        self._one_writer = Lock()
        self._pages = self._list()
        if not self._pages:
            log.warning("%s: holds no PAGE files yet. `offizin read` writes them.", root)
        elif not (images or self._listed) and not any(
            is_image_name(file.path) for file in iter_files(self.root)
        ):
            log.warning("%s: holds no scans. Name them with --images, as you named them to `read`.", root)

    def names(self) -> list[str]:
        """In the volume's order."""
        self._pages = self._list()
        return list(self._pages)

    def summaries(self) -> list[Summary]:
        """In the volume's order."""
        self._pages = pages = self._list()
        keys = {(name, files.file_stamp(path)): path for name, path in pages.items()}
        self._summaries = {
            key: self._summaries.get(key) or summarize(key[0], StoredFile(path), self._fit)
            for key, path in keys.items()
        }
        return list(self._summaries.values())

    def document(self, name: str) -> tuple[Document, bytes]:
        path = self.path(name)
        content = path.read_bytes()
        saved, page = self._last_saved
        return Document(StoredFile(path, content=content), page if saved == content else None), content

    def version(self, name: str) -> str:
        return files.digest(self.path(name).read_bytes())

    def open(self, name: str) -> dict[str, Any]:
        document, content = self.document(name)
        page, text = document.page(), self.path(name).with_suffix(".txt")
        notices = [f"Doubted: {'; '.join(page.doubts)}."] if page.doubts and not document.checked else []
        if self._is_inside(text) and is_edited(text, page):
            notices.append(f"{text.name} has edits that this page lacks. Saving moves them to {HISTORY}.")
        return {
            "version": self._remember(content),
            "reading": document.reading,
            "notice": " ".join(notices),
            **editable(page, document.checked),
        }

    def save(self, name: str, edit: Edit) -> str:
        """Returns the new version."""
        with self._writing(name) as path:
            current = path.read_bytes()
            is_current = files.digest(current) == edit.version
            base = current if is_current else self._opened.get(edit.version)
            if base is None and not edit.overwrite:
                raise self._conflict(path, edit.model_dump_json(indent=1).encode(), ".json")
            document = Document(StoredFile(path, content=base or current))
            document.apply(edit)
            content = document.content()
            if not is_current and not edit.overwrite:
                raise self._conflict(path, content, ".xml")
            self._store(path, current, content, document.page())
            return self._remember(content)

    def change(self, name: str, changes: Changes) -> dict[str, Any]:
        """Merge changes into the page as it now stands. Where two clash, the loser goes to the history."""
        with self._writing(name) as path:
            document, current = self.document(name)
            is_current, sent = files.digest(current) == changes.version, changes.model_dump_json().encode()
            if document.reading != changes.reading:
                raise self._conflict(path, sent, ".json")
            before = Edit(version="", **editable(document.page(), document.checked))
            try:
                edit, clashes = merge(before, changes, changes.overwrite or is_current)
            except TangleError:
                raise self._conflict(path, sent, ".json") from None
            clashes, content, kept = [] if is_current else clashes, current, None
            if clashes and not changes.overwrite:
                kept = self._history.keep(path, sent, ".refused.json")
            if edit != before:
                document.apply(edit)
                content = document.content()
                previous = self._store(path, current, content, document.page(), is_step=not clashes)
                kept = kept or previous
            return {
                "version": self._remember(content),
                "was_current": is_current,
                "clashes": clashes,
                "kept": str(kept.relative_to(self.root)) if kept and clashes else None,
            }

    def replace(self, name: str, version: str, content: bytes) -> str:
        """Put another PAGE file in the place of this version. Returns the old one's name in the history."""
        with self._writing(name) as path:
            current = path.read_bytes()
            if files.digest(current) != version:
                raise ChangedMeanwhileError(
                    f"{path.name} has changed meanwhile, and is left as it is. Try again."
                )
            page = Document(StoredFile(path, content=content)).page()
            kept = self._store(path, current, content, page)
            return kept.name if kept else ""

    def earlier(self, name: str, kept: str | None) -> bytes:
        """The version of this name in the history or, without a name, the last that review had not marked."""
        return self._history.version(self.path(name), kept)

    def scan(self, name: str) -> Scan:
        path = self.path(name)
        if (scan := self._scans.find(path, self._listed.get(path))) is None:
            raise NoSuchPageError(f"{name}: its scan is not in the folder. Start review with --images SCANS.")
        return scan

    def own_scan(self, name: str) -> Path:
        """A scan from elsewhere is first copied beside its page, where `adapt` will look for it."""
        return self._scans.beside(self.path(name), self.scan(name))

    @contextmanager
    def _writing(self, name: str) -> Iterator[Path]:
        path = self.path(name)
        with self._one_writer, files.locked(path.parent):
            yield path

    def _store(
        self, path: Path, current: bytes, content: bytes, page: Page, is_step: bool = False
    ) -> Path | None:
        """Returns where the previous version is kept. Of a run of steps, only some are."""
        text, kept = path.with_suffix(".txt"), None
        has_text = text.is_file() and self._is_inside(text)
        if not (is_step and self._history.is_covered(path, current)):
            kept = self._history.keep(path, current, ".xml")
        if has_text and (kept or not self._history.is_covered(text, text.read_bytes())):
            self._history.keep(text, text.read_bytes(), ".txt")
        files.remove_partial_files(path.parent / HISTORY)
        copies = [
            name for name in copies_beside(path) if self._is_inside(output_path(path.parent, path.stem, name))
        ]
        for name in ("page", "text", *copies):
            files.remove_partial_files(path.parent, of=output_path(path.parent, path.stem, name))
        files.write_bytes(path, content)
        self._last_saved = content, page
        if is_step:
            self._history.note_step(path, content)
        try:
            if has_text:
                write_page_text(page, text)
                self._history.note_step(text, text.read_bytes())
            self._renew(path, page, copies)
        except OffizinError as error:
            raise OffizinError(f"{path.name} is saved, but its other formats are not: {error}") from error
        return kept

    def _renew(self, path: Path, page: Page, copies: list[str]) -> None:
        """What `read --format` wrote must not go on showing the old reading."""
        pictures = [name for name in copies if name in PICTURE_FORMATS]
        scan = self._scans.find(path, self._listed.get(path)) if pictures else None
        if pictures and scan is None:
            log.warning("%s: without its scan, these keep the old reading: %s", path, ", ".join(pictures))
        if possible := [name for name in copies if scan or name not in pictures]:
            image = scan.load() if scan else np.zeros((1, 1), np.uint8)
            write_outputs(page, image, path.parent, path.stem, possible, scan.dpi if scan else None)
        if "pdf" in copies and (bound := sorted(path.parent.glob("*.searchable.pdf"))):
            log.warning("%s: may hold the old reading. Use `offizin export --to pdf`.", first_few(bound))

    def _list(self) -> dict[str, Path]:
        found = list(iter_files(self.root))
        lists = [file for file in found if file.path.name == VOLUME_FILE]
        self._listed = {
            file.path.with_name(f"{page.name}.xml"): page for file in lists for page in _listed_in(file)
        }
        places = {path: place for place, path in enumerate(self._listed)}
        return {
            file.path.relative_to(self.root).with_suffix("").as_posix(): file.path
            for file in sorted(found, key=lambda file: places.get(file.path, len(places)))
            if file.path.suffix.lower() == ".xml"
            and self._is_inside(file.path)
            and root_name(file) in ("pcgts", None)  # a damaged file is listed, with its fault
        }

    def path(self, name: str) -> Path:
        path = self._pages.get(name)
        if path is None or not path.is_file() or not self._is_inside(path):
            raise NoSuchPageError(f"There is no page {name!r}. Reload the list.")
        return path

    def _is_inside(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root)

    def _remember(self, content: bytes) -> str:
        """An edit that is refused can then still be written as a whole PAGE file."""
        version = files.digest(content)
        self._opened = dict([*self._opened.items(), (version, content)][-_VERSIONS_REMEMBERED:])
        return version

    def _conflict(self, page: Path, edit: bytes, suffix: str) -> ChangedMeanwhileError:
        kept = self._history.keep(page, edit, f".refused{suffix}").relative_to(self.root)
        return ChangedMeanwhileError(
            f"{page.name} has changed since you opened it, and was not saved. Your edit is kept in {kept}."
        )


def _listed_in(file: StoredFile) -> list[ListedPage]:
    return with_halves(read_volume_file(file), lambda name: file.path.with_name(f"{name}.xml").exists())
