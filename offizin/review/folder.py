"""The folder under review: its pages and scans, and saving without losing anything."""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock
from typing import Any

import cv2

from offizin import files
from offizin.errors import InputError
from offizin.evaluation.quality.calibration import load_calibration
from offizin.formats.coordinates import file_name
from offizin.formats.outputs import write_page_text
from offizin.review.document import Document
from offizin.review.edits import Edit, editable
from offizin.review.summaries import Summary, summarize
from offizin.scans.images import encode_image, is_image_name, load_image, save_image
from offizin.scans.inputs import Scan, find_scans
from offizin.storage.stored_files import StoredFile, iter_files
from offizin.storage.xml_files import root_name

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
        scans, problems = find_scans(images) if images else ([], [])
        if images and not scans:
            raise InputError(problems[0])
        self._sources: dict[str, Scan] = {scan.stem: scan for scan in scans}
        self._summaries: dict[tuple[str, int], Summary] = {}
        self._opened: dict[str, bytes] = {}
        self._writing = Lock()
        self._pages = self._list()
        if not self._pages:
            log.warning("%s: holds no PAGE files yet. `offizin read` writes them.", root)
        elif not scans and not any(is_image_name(file.path) for file in iter_files(self._root)):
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
        return {"version": self._remember(content), **editable(document.page(), document.checked)}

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
            self._keep(path, current, ".xml")
            files.write_bytes(path, content)
            if (text := path.with_suffix(".txt")).is_file() and self._is_inside(text):
                self._keep(path, text.read_bytes(), ".txt")
                write_page_text(document.page(), text)
            return self._remember(content)

    def scan(self, name: str) -> bytes:
        """A scan from `images` is first copied beside its page, where `adapt` will look for it."""
        path = self._path(name)
        own, source = self._own_scan(path), self._sources.get(path.stem)
        if own is None and source is None:
            raise NoSuchPageError(f"{name}: its scan is not in the folder. Start review with --images SCANS.")
        if own is None and source:
            own = path.with_name(path.stem + Path(source.image_name).suffix)
            if source.number:
                save_image(own, source.load(), dpi=source.dpi)
            else:
                files.write_bytes(own, source.file.read(2**32))
        image = load_image(Path(str(own)))
        if (factor := _LONGEST_SIDE_SHOWN / max(image.shape)) < 1:
            image = cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
        return encode_image(image, ".jpg", 85)

    def _list(self) -> dict[str, Path]:
        return {
            file.path.relative_to(self._root).with_suffix("").as_posix(): file.path
            for file in iter_files(self._root)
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

    def _own_scan(self, page: Path) -> Path | None:
        """Beside the page or, as Transkribus exports it, one folder up."""
        folders = [folder for folder in (page.parent, page.parent.parent) if self._is_inside(folder)]
        scans = [path for folder in folders for path in sorted(folder.iterdir()) if is_image_name(path)]
        named = [path for path in scans if path.stem == page.stem]
        if scans and not named:
            stated = file_name(Document(StoredFile(page)).page().image_name)
            named = [path for path in scans if path.name == stated]
        return next(filter(self._is_inside, named), None)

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
