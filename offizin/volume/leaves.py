"""A volume's pages as they now stand, read one at a time."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.annotations import read_annotations
from offizin.formats.volume_file import VOLUME_FILE, ListedPage
from offizin.page import Box, Page
from offizin.page.hyphens import BrokenWords, broken_words
from offizin.scans.pose import Pose
from offizin.storage.notes import Notes, first_few
from offizin.storage.stored_files import StoredFile
from offizin.volume.page_files import Join, PageFile, page_files
from offizin.volume.signatures import CONTENT_DIGEST, edited_text_warning, is_edited

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Leaf:
    """A page in its place."""

    page: Page
    stem: str
    source: PageFile
    file: StoredFile
    join: Join

    @property
    def name(self) -> str:
        return "/".join((*self.source.folders, self.stem))

    @cached_property
    def upright(self) -> Page:
        """For whatever asks which line is above another, or indented."""
        return Pose.of(self.page).upright_page(self.page)

    def on_scan(self, box: Box) -> Box:
        """A box of the upright page, in the coordinates of the file."""
        pose = Pose.of(self.page)
        return (
            Box.around(pose.to_scan(self.page.width, self.page.height)(box.polygon))
            if pose.moves_points
            else box
        )

    @property
    def listed(self) -> ListedPage | None:
        return self.source.listed

    @property
    def part_title(self) -> str:
        if self.listed:
            return self.listed.title or self.listed.part.name
        return "/".join(self.source.folders) or self.stem

    @property
    def edited_text(self) -> Path | None:
        """The text file that `read` wrote for the page, if someone has changed it."""
        path = self.file.path.with_name(f"{self.stem}.txt")
        is_ours = self.listed or CONTENT_DIGEST in self.page.metadata
        return path if is_ours and is_edited(path, self.page) else None


@dataclass
class Volume:
    root: Path
    damaged: dict[str, str] = field(default_factory=dict)
    """By the page's name, why its file cannot be read."""
    unread: list[str] = field(default_factory=list)
    """The pages that are listed, but have no result."""
    known_habits: set[str] = field(default_factory=set, repr=False)

    def __iter__(self) -> Iterator[Leaf]:
        for leaf in self.leaves(page_files(self.root)):
            if edited := leaf.edited_text:
                log.warning("%s", edited_text_warning(edited))
            yield leaf

    def leaves(self, sources: Iterable[PageFile]) -> Iterator[Leaf]:
        missed = Join.NEXT
        for source in sources:
            join = min(missed, source.join, key=lambda join: join.value)
            pages = self._read(source)
            for number, page in enumerate(pages, 1):
                stem = source.stem if len(pages) == 1 else f"{source.stem}_{number:04d}"
                if source.file:
                    yield Leaf(page, stem, source, source.file, join if number == 1 else Join.NEXT)
            missed = Join.NEXT if pages else join if join is Join.NEW_PART else Join.GAP

    def opened(self) -> Iterator[Leaf]:
        """Like iterating, but a volume without a page is an error before any work is done."""
        leaves = iter(self)
        if first := next(leaves, None):
            return chain([first], leaves)
        raise InputError(next(iter(self.damaged.values()), no_pages(self.root)))

    @property
    def failures(self) -> list[str]:
        """All that keeps a result from covering the whole volume."""
        return [*self.damaged.values(), *([unread_pages(self.root, self.unread)] if self.unread else [])]

    def _read(self, source: PageFile) -> list[Page]:
        if source.file is None:
            self.unread.append(source.name)
            return []
        notes = Notes()
        try:
            pages = read_annotations(source.file, notes)
        except InputError as error:
            self.damaged[source.name] = str(error)
            return []
        notes.report_repairs(source.file.path, self.known_habits)
        self.known_habits |= notes.habits
        return pages


def no_pages(root: Path) -> str:
    return f"{root}: holds no read pages. Run `offizin read`."


def unread_pages(root: Path, names: list[str]) -> str:
    return (
        f"{root}: has no result for {first_few(names)}. "
        f"Run `offizin read` again, or remove their rows from {VOLUME_FILE}."
    )


def with_broken_words(leaves: Iterable[Leaf]) -> Iterator[tuple[Leaf, BrokenWords]]:
    before: Leaf | None = None
    leaf: Leaf | None = None
    for after in chain(leaves, [None]):
        if leaf:
            earlier = before.page if before and leaf.join is Join.NEXT else None
            later = after.page if after and after.join is Join.NEXT else None
            yield leaf, broken_words(leaf.page, earlier, later)
        before, leaf = leaf, after
