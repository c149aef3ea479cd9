"""The items of a data set. They are small and picklable, and load their files when asked."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

from offizin.errors import InputError
from offizin.formats import coordinates, line_styles
from offizin.formats.annotations import LabelFormat, read_annotations, read_transcription
from offizin.formats.yolo import read_yolo
from offizin.page import Image, Line, Page, TypeStyle
from offizin.scans import images
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import Pose
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile

_SAME_SHAPE_TOLERANCE = 0.02


@dataclass
class LabelledPage:
    stem: str
    """Unique within its data set."""
    label_file: StoredFile
    label_format: LabelFormat
    image_file: StoredFile | None = None
    page: Page | None = field(default=None, repr=False)
    """The labels, if their file holds many pages and so was read when the data set was opened."""
    file_notes: Notes = field(default_factory=Notes, repr=False)
    """The notes on that whole file."""
    class_names: Sequence[str] = ()
    """What YOLO's class numbers stand for."""
    known_habits: set[str] = field(default_factory=set, repr=False, compare=False)
    """Shared by the pages of a data set, so that what all its files have in common is logged once."""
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

    def load_upright(self, notes: Notes | None = None) -> tuple[Page, Image]:
        """The labels and the image, as upright dark print however the scan shows them."""
        page = self.load_page(notes)
        pose = Pose.of(page)
        return pose.upright_page(page), self.upright_image(pose)

    def upright_image(self, pose: Pose) -> Image:
        return _upright_image(self.image_file, pose) if self.image_file else self.load_image()

    def load_page(self, notes: Notes | None = None) -> Page:
        """The labels in the image's pixels. Repairs go into `notes` or, the first time, into the log."""
        used = notes or Notes()
        size = self._image_size(used)
        page = self._read(size, used)
        if size and coordinates.MISSING_SIZE in used.repairs + self.file_notes.repairs:
            page.width, page.height = size
        elif size:
            page = _fitted(page, size, used)
        if self.image_file:
            if page.image_name and coordinates.file_name(page.image_name) != self.image_file.path.name:
                used.accept("wrong imageFilename replaced by the name of the paired image")
            page.image_name = self.image_file.path.name
        if notes is None and not self._reported:
            used.report_repairs(self.source, self.known_habits)
            self.known_habits |= used.habits
            self._reported = True
        return page

    def _read(self, size: tuple[int, int] | None, notes: Notes) -> Page:
        if self.page:
            return deepcopy(self.page)
        if self.label_format == LabelFormat.YOLO:
            return read_yolo(self.label_file, size, self.class_names, notes)
        if self.label_format == LabelFormat.TRANSCRIPTION:
            return read_transcription(self.label_file, notes, size)
        return read_annotations(self.label_file, notes, size)[0]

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
    """Where the line stands, if `image_file` is a whole page, once that is upright."""
    style_file: StoredFile | None = field(default=None, repr=False)
    pose: Pose = field(default=Pose(), repr=False)

    def load_styles(self) -> tuple[TypeStyle, ...]:
        """Those of the words that hold a letter or figure, or none where any is unknown."""
        if self.style_file:
            return line_styles.read_styles(self.style_file)
        return line_styles.styles_of(self.line) if self.line else ()

    def load_image(self) -> Image:
        """Lines of one page load fastest one after another, because the last page stays in memory."""
        if self.line is None:
            return images.load_image(self.image_file)
        from offizin.formats.crops import cut_line  # OpenCV is slow to import, and line pairs do without

        return cut_line(_load_last_page(self.image_file, self.image_file.version(), self.pose), self.line)


@lru_cache(maxsize=1)
def _load_last_page(file: StoredFile, version: int, pose: Pose) -> Image:
    return _upright_image(file, pose)


def _upright_image(file: StoredFile, pose: Pose) -> Image:
    return pose.upright_image(
        LoadedScan(images.load_image(file), load_colour=partial(images.load_image, file, colour=True))
    )


def _fitted(page: Page, size: tuple[int, int], notes: Notes) -> Page:
    """Scale labels made on a larger or smaller copy of the image."""
    width, height = size
    if (page.width, page.height) == size:
        return page
    change = f"from {page.width} x {page.height} to the image's {width} x {height}"
    if abs(page.width * height / (page.height * width) - 1) <= _SAME_SHAPE_TOLERANCE:
        notes.repair(f"labels scaled {change}")
        return page.scaled(width, height)
    notes.repair(f"page size changed {change}, a different shape: check that the labels fit")
    return replace(page, width=width, height=height)
