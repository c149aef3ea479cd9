"""The items of a data set. They are small and picklable, and load their files when asked."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from offizin.errors import InputError
from offizin.formats import coordinates, images
from offizin.formats.annotations import read_annotations
from offizin.formats.notes import Notes
from offizin.formats.stored_files import StoredFile
from offizin.page import Image, Line, Page

_SAME_SHAPE_TOLERANCE = 0.02


@dataclass
class LabelledPage:
    stem: str
    """Unique within its data set."""
    label_file: StoredFile
    image_file: StoredFile | None = None
    page: Page | None = field(default=None, repr=False)
    """The labels, if they had to be read when the data set was opened."""
    _reported: bool = field(default=False, repr=False, compare=False)

    @property
    def source(self) -> Path:
        return self.label_file.path

    @property
    def has_image(self) -> bool:
        return self.image_file is not None

    def load_image(self) -> Image:
        if self.image_file is None:
            raise InputError(f"{self.source}: there is no image named {self.stem}. Put it beside the file.")
        return images.load_image(self.image_file)

    def load_page(self, notes: Notes | None = None) -> Page:
        """The labels in the image's pixels. Repairs go into `notes` or, the first time, into the log."""
        used = notes or Notes()
        size = self._image_size(used)
        page = deepcopy(self.page) if self.page else read_annotations(self.label_file, used, size)[0]
        if size:
            page = _fitted(page, size, used)
        if self.image_file:
            if page.image_name and coordinates.file_name(page.image_name) != self.image_file.path.name:
                used.repair("wrong imageFilename replaced by the name of the paired image")
            page.image_name = self.image_file.path.name
        if notes is None and not self._reported:
            used.report_repairs(self.source)
            self._reported = True
        return page

    def _image_size(self, notes: Notes) -> tuple[int, int] | None:
        if self.image_file is None:
            return None
        try:
            info = images.image_info(self.image_file)
        except InputError:  # the labels are still good for scoring; `load_image` tells the cause
            notes.repair("size not checked against the unreadable image")
            return None
        return info.width, info.height


@dataclass(frozen=True, slots=True)
class LabelledLine:
    stem: str
    """Unique within its data set."""
    source: Path
    text: str
    image_file: StoredFile
    line: Line | None = field(default=None, repr=False)
    """Where the line stands, if `image_file` is a whole page."""

    def load_image(self) -> Image:
        """Lines of one page load fastest one after another, because the last page stays in memory."""
        if self.line is None:
            return images.load_image(self.image_file)
        from offizin.formats.crops import cut_line  # OpenCV is slow to import, and line pairs do without

        return cut_line(_load_last_page(self.image_file, self.image_file.version()), self.line)


@lru_cache(maxsize=1)
def _load_last_page(file: StoredFile, version: int) -> Image:
    return images.load_image(file)


def _fitted(page: Page, size: tuple[int, int], notes: Notes) -> Page:
    """Scale labels made on a larger or smaller copy of the image."""
    width, height = size
    if (page.width, page.height) == size:
        return page
    if coordinates.MISSING_SIZE not in notes.repairs:
        change = f"from {page.width} x {page.height} to the image's {width} x {height}"
        if abs(page.width * height / (page.height * width) - 1) <= _SAME_SHAPE_TOLERANCE:
            notes.repair(f"labels scaled {change}")
            return page.scaled(width, height)
        notes.repair(f"page size changed {change}, a different shape: check that the labels fit")
    page.width, page.height = size
    return page
