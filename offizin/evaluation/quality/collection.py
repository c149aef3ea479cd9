"""The read pages of a collection, one at a time."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from offizin.errors import InputError
from offizin.evaluation.documents import TEXT_FORMATS
from offizin.evaluation.quality.signals import model_of
from offizin.formats.annotations import LabelFormat, detect_format, read_annotations
from offizin.formats.pairing import bare_stem
from offizin.page import Page
from offizin.scans.images import is_image_name
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile, iter_files
from offizin.storage.xml_files import root_name

_PAGE_NUMBER = re.compile(r"(?<=.)[ ._-]+[ps]?\d+$")
_FORMAT_FOLDERS = re.compile(r"(pages?|alto|hocr|xml|ocr|fulltext|ocr-d-.*)", re.IGNORECASE)


def work_of(stem: str) -> str:
    """The name without its page number."""
    return _PAGE_NUMBER.sub("", stem)


@dataclass(frozen=True)
class ReadPage:
    page: Page
    stem: str
    file: Path
    folders: tuple[str, ...]
    """Those between the input and the file, except ones named after a format."""

    @property
    def name(self) -> str:
        return "/".join((*self.folders, self.stem))


@dataclass
class Collection:
    inputs: Sequence[Path]
    problems: list[str] = field(default_factory=list)
    """One line for each file that could not be read."""
    models: Counter[str] = field(default_factory=Counter)
    """How many pages each model read."""
    _known_habits: set[str] = field(default_factory=set, repr=False)

    @classmethod
    def of(cls, inputs: Path | str | Sequence[Path | str]) -> "Collection":
        return cls(as_paths(inputs))

    def __iter__(self) -> Iterator[ReadPage]:
        for root in self.inputs:
            # A page may be there in several formats, whose files then follow each other.
            for _, files in groupby(
                iter_files(root), key=lambda file: (file.path.parent, bare_stem(file.path))
            ):
                try:
                    yield from self._read_best(root, list(files))
                except InputError as error:
                    self.problems.append(str(error))

    def nothing_rated(self) -> InputError:
        """The error for a collection in which no page has a confidence."""
        place = ", ".join(map(str, self.inputs))
        if self.models:
            return InputError(
                f"{place}: no word has a confidence. Read the pages with an engine that gives them."
            )
        if self.problems:
            return InputError(self.problems[0])
        return InputError(f"{place}: no read pages found. Give PAGE, ALTO or hOCR files.")

    def _read_best(self, root: Path, files: list[StoredFile]) -> Iterator[ReadPage]:
        formats = {_format_of(file): file for file in files}
        file = next((formats[known] for known in TEXT_FORMATS if known in formats), None)
        if file is None:
            return
        inside = file.path.relative_to(root.parent if len(self.inputs) > 1 else root).parts[:-1]
        folders = tuple(name for name in inside if not _FORMAT_FOLDERS.fullmatch(name))
        notes = Notes()
        pages, stem = read_annotations(file, notes), bare_stem(file.path)
        notes.report_repairs(file.path, self._known_habits)
        self._known_habits |= notes.habits
        for number, page in enumerate(pages, 1):
            self.models[model_of(page)] += 1
            yield ReadPage(page, stem if len(pages) == 1 else f"{stem}_{number:04d}", file.path, folders)


def _format_of(file: StoredFile) -> LabelFormat | None:
    suffix = file.path.suffix.lower()
    if suffix == ".txt" or is_image_name(file.path):
        return None
    if suffix in (".xml", ".hocr") and root_name(file) is None:
        return LabelFormat.PAGE  # damaged, and reading it will tell how
    return detect_format(file)


def as_paths(paths: Path | str | Sequence[Path | str]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, Path | str) else [Path(path) for path in paths]
