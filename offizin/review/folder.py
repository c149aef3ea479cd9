"""The folder under review: its pages and scans, and saving without losing anything."""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock
from typing import Any

import cv2
import numpy as np

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.evaluation.quality.calibration import load_calibration
from offizin.formats.coordinates import file_name
from offizin.formats.outputs import (
    PICTURE_FORMATS,
    copies_beside,
    output_path,
    write_outputs,
    write_page_text,
)
from offizin.formats.volume_file import VOLUME_FILE, ListedPage, read_volume_file
from offizin.page import Page
from offizin.review.document import Document
from offizin.review.edits import Edit, editable
from offizin.review.summaries import Summary, summarize
from offizin.scans.images import encode_image, is_image_name, load_image, save_image
from offizin.scans.inputs import Scan
from offizin.storage.notes import first_few
from offizin.storage.stored_files import StoredFile, iter_files
from offizin.storage.xml_files import root_name
from offizin.volume.scan_finder import ScanFinder
from offizin.volume.signatures import is_edited

log = logging.getLogger(__name__)

HISTORY = ".history"
_LONGEST_SIDE_SHOWN = 6000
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
        self._root = root.resolve()
        self._fit = load_calibration(calibration).fit() if calibration else None
        self._scans = ScanFinder(self._root, images)
        self._listed: dict[Path, ListedPage] = {}
        self._summaries: dict[tuple[str, int], Summary] = {}
        self._opened: dict[str, bytes] = {}
        self._writing = Lock()
        self._pages = self._list()
        if not self._pages:
            log.warning("%s: holds no PAGE files yet. `offizin read` writes them.", root)
        elif not (images or self._listed) and not any(
            is_image_name(file.path) for file in iter_files(self._root)
        ):
            log.warning("%s: holds no scans. Name them with --images, as you named them to `read`.", root)

    def summaries(self) -> list[Summary]:
        self._pages = self._list()
        keys = {(name, path.stat().st_mtime_ns): path for name, path in self._pages.items()}
        self._summaries = {
            key: self._summaries.get(key) or summarize(key[0], StoredFile(path), self._fit)
            for key, path in keys.items()
        }
        return sorted(self._summaries.values(), key=lambda summary: summary.rank)

    def open(self, name: str) -> dict[str, Any]:
        path = self._path(name)
        content = path.read_bytes()
        document = Document(StoredFile(path, content=content))
        page, text = document.page(), path.with_suffix(".txt")
        notices = [f"Doubted: {'; '.join(page.doubts)}."] if page.doubts and not document.checked else []
        if self._is_inside(text) and is_edited(text, page):
            notices.append(f"{text.name} has edits that this page lacks. Saving moves them to {HISTORY}.")
        return {
            "version": self._remember(content),
            "notice": " ".join(notices),
            **editable(page, document.checked),
        }

    def save(self, name: str, edit: Edit) -> str:
        """Returns the new version."""
        with self._writing:
            path = self._path(name)
            current = path.read_bytes()
            is_current = files.digest(current) == edit.version
            base = current if is_current else self._opened.get(edit.version)
            if base is None:
                raise self._conflict(path, edit.model_dump_json(indent=1).encode(), ".json")
            document = Document(StoredFile(path, content=base))
            document.apply(edit)
            content = document.content()
            if not is_current and not edit.overwrite:
                raise self._conflict(path, content, ".xml")
            self._store(path, current, content, document.page())
            return self._remember(content)

    def _store(self, path: Path, current: bytes, content: bytes, page: Page) -> None:
        text = path.with_suffix(".txt")
        has_text = text.is_file() and self._is_inside(text)
        self._keep(path, current, ".xml")
        if has_text:
            self._keep(path, text.read_bytes(), ".txt")
        files.remove_partial_files(path.parent / HISTORY)
        copies = [
            name for name in copies_beside(path) if self._is_inside(output_path(path.parent, path.stem, name))
        ]
        for name in ("page", "text", *copies):
            files.remove_partial_files(path.parent, of=output_path(path.parent, path.stem, name))
        files.write_bytes(path, content)
        try:
            if has_text:
                write_page_text(page, text)
            self._renew(path, page, copies)
        except OffizinError as error:
            raise OffizinError(f"{path.name} is saved, but its other formats are not: {error}") from error

    def _renew(self, path: Path, page: Page, copies: list[str]) -> None:
        """What `read --format` wrote must not go on showing the old reading."""
        pictures = [name for name in copies if name in PICTURE_FORMATS]
        scan = self._scan_of(path) if pictures else None
        if pictures and scan is None:
            log.warning("%s: without its scan, these keep the old reading: %s", path, ", ".join(pictures))
        if possible := [name for name in copies if scan or name not in pictures]:
            image = scan.load() if scan else np.zeros((1, 1), np.uint8)
            write_outputs(page, image, path.parent, path.stem, possible, scan.dpi if scan else None)
        if "pdf" in copies and (bound := sorted(path.parent.glob("*.searchable.pdf"))):
            log.warning("%s: may hold the old reading. Use `offizin export --to pdf`.", first_few(bound))

    def scan(self, name: str) -> bytes:
        """A scan from elsewhere is first copied beside its page, where `adapt` will look for it."""
        path = self._path(name)
        source = self._scan_of(path)
        if source is None:
            raise NoSuchPageError(f"{name}: its scan is not in the folder. Start review with --images SCANS.")
        own = source.source
        if source.number or source.file.content is not None or source.file != self._own_scan(path):
            own = path.with_name(path.stem + Path(source.image_name).suffix)
            if source.number:
                save_image(own, source.load(), dpi=source.dpi)
            else:
                files.write_bytes(own, source.file.read(2**32))
        image = load_image(own)
        if (factor := _LONGEST_SIDE_SHOWN / max(image.shape)) < 1:
            image = cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
        return encode_image(image, ".jpg", 85)

    def _list(self) -> dict[str, Path]:
        found = list(iter_files(self._root))
        lists = [file for file in found if file.path.name == VOLUME_FILE]
        self._listed = {
            file.path.with_name(f"{page.name}.xml"): page for file in lists for page in read_volume_file(file)
        }
        places = {path: place for place, path in enumerate(self._listed)}
        return {
            file.path.relative_to(self._root).with_suffix("").as_posix(): file.path
            for file in sorted(found, key=lambda file: places.get(file.path, len(places)))
            if file.path.suffix.lower() == ".xml"
            and self._is_inside(file.path)
            and root_name(file) in ("pcgts", None)  # a damaged file is listed, with its fault
        }

    def _path(self, name: str) -> Path:
        path = self._pages.get(name)
        if path is None or not path.is_file() or not self._is_inside(path):
            raise NoSuchPageError(f"There is no page {name!r}. Reload the list.")
        return path

    def _is_inside(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self._root)

    def _scan_of(self, page: Path) -> Scan | None:
        own = self._own_scan(page)
        if own and own.path.stem == page.stem:
            return Scan(page.stem, own)
        listed = self._listed.get(page)
        # The name that a listed page states may be that of another volume's scan.
        by_name = Scan(page.stem, own) if own and (listed is None or listed.scan == own.path) else None
        return by_name or self._scans.elsewhere(page, page.stem, listed)

    def _own_scan(self, page: Path) -> StoredFile | None:
        """Beside the page or, as Transkribus exports it, one folder up."""
        folders = [folder for folder in (page.parent, page.parent.parent) if self._is_inside(folder)]
        scans = [path for folder in folders for path in sorted(folder.iterdir()) if is_image_name(path)]
        named = [path for path in scans if path.stem == page.stem]
        if scans and not named:
            stated = file_name(Document(StoredFile(page)).page().image_name)
            named = [path for path in scans if path.name == stated]
        return next(map(StoredFile, filter(self._is_inside, named)), None)

    def _remember(self, content: bytes) -> str:
        """An edit that is refused can then still be written as a whole PAGE file."""
        version = files.digest(content)
        self._opened = dict([*self._opened.items(), (version, content)][-_VERSIONS_REMEMBERED:])
        return version

    def _keep(self, page: Path, content: bytes, ending: str) -> Path:
        path = page.parent / HISTORY / f"{page.stem}.{datetime.now(UTC):%Y%m%dT%H%M%S.%f}{ending}"
        if not self._is_inside(path):
            raise InputError(f"{path.parent}: leads out of the folder. Remove the link.")
        files.write_bytes(path, content)
        return path

    def _conflict(self, page: Path, edit: bytes, suffix: str) -> ChangedMeanwhileError:
        kept = self._keep(page, edit, f".refused{suffix}").relative_to(self._root)
        return ChangedMeanwhileError(
            f"{page.name} has changed since you opened it, and was not saved. Your edit is kept in {kept}."
        )
