"""The read pages of a collection, one at a time."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from offizin.errors import InputError
from offizin.evaluation.quality.signals import model_of
from offizin.page import Page
from offizin.storage.stored_files import is_archive
from offizin.volume.leaves import Volume, unread_pages

log = logging.getLogger(__name__)

_PAGE_NUMBER = re.compile(r"(?<=.)[ ._-]+[ps]?\d+$")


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
            volume = Volume(root, known_habits=self._known_habits)
            above = (root.name,) if len(self.inputs) > 1 and (root.is_dir() or is_archive(root)) else ()
            for leaf in volume:
                self.models[model_of(leaf.page)] += 1
                yield ReadPage(leaf.page, leaf.stem, leaf.file.path, (*above, *leaf.source.folders))
            self.problems += volume.damaged.values()
            if volume.unread:
                log.warning("%s", unread_pages(root, volume.unread))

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


def as_paths(paths: Path | str | Sequence[Path | str]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, Path | str) else [Path(path) for path in paths]
