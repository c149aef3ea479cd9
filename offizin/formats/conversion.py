"""`offizin convert`: a data set from any format into another."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from offizin.errors import InputError
from offizin.files import write_bytes, write_text
from offizin.formats import yolo
from offizin.formats.alto import write_alto
from offizin.formats.annotations import LabelFormat
from offizin.formats.class_map import ClassMap, load_class_map
from offizin.formats.coco import write_coco
from offizin.formats.datasets import LabelledPage, lines_of_page, open_pages
from offizin.formats.hocr import write_hocr
from offizin.formats.losses import count_losses
from offizin.formats.outputs import write_page_text
from offizin.formats.page_json import write_page_json
from offizin.formats.page_xml import write_page
from offizin.formats.voc import write_voc
from offizin.page import Page
from offizin.progress import progress_bar
from offizin.scans.images import save_image
from offizin.storage.notes import Notes

logger = logging.getLogger(__name__)

_SUFFIXES = {
    "page": ".xml",
    "alto": ".xml",
    "hocr": ".hocr",
    "coco": ".json",
    "voc": ".xml",
    "yolo": ".txt",
    "lines": ".gt.txt",
    "json": ".json",
    "text": ".txt",
}
TARGETS = tuple(_SUFFIXES)
_PAGE_WRITERS: dict[str, Callable[[Page, Path], None]] = {
    "page": write_page,
    "alto": write_alto,
    "hocr": write_hocr,
    "voc": write_voc,
    "json": write_page_json,
    "text": write_page_text,
}


@dataclass
class Conversion:
    pages: int = 0
    lines: int = 0
    """Line pairs written, for the target `lines`."""
    dropped: Counter[str] = field(default_factory=Counter)
    """What the source held and the result does not, with counts."""
    failures: list[str] = field(default_factory=list)
    """One line for each page that could not be converted."""


def convert(
    source: Path | str,
    to: str,
    out: Path | str,
    class_map: ClassMap | Mapping[str, str] | Path | str | None = None,
    images: bool = True,
) -> Conversion:
    """Convert a label file, folder or archive. With `images`, they are copied, making `out` a data set.

    Repairs are logged. A page that cannot be converted does not stop the others.
    """
    to, out = to.strip().lower(), Path(out)
    if to not in TARGETS:
        raise InputError(f"there is no format {to!r} to convert to. Choose from {', '.join(TARGETS)}.")
    mapping = None if class_map is None else load_class_map(class_map)
    items = open_pages(source, need_images=False, transcriptions=True, exclude=out)
    converter = _Converter(to, out, mapping, images and to not in ("lines", "text"))
    converter.check_destination(items)
    converter.run(items)
    if to == "lines" and not (converter.result.lines or converter.result.failures):
        raise InputError(
            f"{source}: no line has both text and an outline. Give PAGE, ALTO or hOCR with lines."
        )
    return converter.result


class _Converter:
    def __init__(self, target: str, out: Path, class_map: ClassMap | None, copies_images: bool) -> None:
        self.result = Conversion()
        self._target = target
        self._out = out
        self._class_map = class_map
        self._copies_images = copies_images
        self._source_classes: set[str] = set()

    def check_destination(self, items: list[LabelledPage]) -> None:
        if self._out.exists() and not self._out.is_dir():
            raise InputError(f"{self._out}: this is a file. Give a folder as --out.")
        sources = {item.source.resolve() for item in items}
        for path in map(self._label_path, items):
            if path.resolve() in sources:
                raise InputError(f"{path}: the conversion would overwrite its input. Choose another --out.")

    def run(self, items: list[LabelledPage]) -> None:
        for notes in {item.source: item.file_notes for item in items}.values():
            self.result.dropped += notes.dropped
        if self._target == "coco":
            write_coco(self._converted(items, lambda item, page: None), self._label_path(items[0]))
        else:
            write = self._page_writer(items)
            for _ in self._converted(items, write):
                pass
        if self._class_map and (unused := self._class_map.unused(self._source_classes)):
            logger.warning(
                "the class map names %s, but the pages have only %s",
                ", ".join(unused),
                ", ".join(sorted(self._source_classes)) or "no regions",
            )

    def _label_path(self, item: LabelledPage) -> Path:
        return self._out / (("coco" if self._target == "coco" else item.stem) + _SUFFIXES[self._target])

    def _page_writer(self, items: list[LabelledPage]) -> Callable[[LabelledPage, Page], None]:
        if self._target == "lines":
            return self._write_lines
        if self._target == "yolo":
            names = self._class_names(items)
            yolo.write_names(self._out, names)
            return lambda item, page: yolo.write_yolo(page, self._label_path(item), names)
        return lambda item, page: _PAGE_WRITERS[self._target](page, self._label_path(item))

    def _converted(
        self, items: list[LabelledPage], write: Callable[[LabelledPage, Page], None]
    ) -> Iterator[Page]:
        bar = progress_bar("Converting", len(items)) if len(items) > 1 else nullcontext(lambda steps: None)
        with bar as advance:
            for item in items:
                try:
                    yield self._convert_page(item, write)
                except InputError as error:
                    self.result.failures.append(str(error))
                advance(1)

    def _convert_page(self, item: LabelledPage, write: Callable[[LabelledPage, Page], None]) -> Page:
        notes = Notes()
        page = self._load(item, notes)
        notes.report_repairs(item.source)
        if item.image_file and self._copies_images:
            copy = self._out / (item.stem + item.image_file.path.suffix)
            page.image_name = copy.name
            if copy.resolve() != item.image_file.path.resolve():
                write_bytes(copy, item.image_file.read())
        page.image_name = page.image_name or f"{item.stem}.png"
        write(item, page)
        self.result.pages += 1
        self.result.dropped += notes.dropped + count_losses(page, self._target)
        return page

    def _load(self, item: LabelledPage, notes: Notes) -> Page:
        page = item.load_page(notes)
        if self._class_map is None:
            return page
        names = [region.label.name for region in page.all_regions()]
        self._source_classes.update(names)
        page = self._class_map.apply(page)
        notes.drop("regions that the class map removes", len(names) - len(list(page.all_regions())))
        return page

    def _class_names(self, items: list[LabelledPage]) -> list[str]:
        """Sorted, so that two sets with the same classes get the same numbers."""
        names: set[str] = set()
        for item in items:
            try:
                names.update(region.label.name for region in self._load(item, Notes()).all_regions())
            except InputError:  # reported when the page is converted
                continue
        return sorted(names)

    def _write_lines(self, item: LabelledPage, page: Page) -> None:
        lines = lines_of_page(item, page)
        if not lines and item.label_format == LabelFormat.TRANSCRIPTION and page.text:
            raise InputError(f"{item.source}: the text has several rows but no places. Give PAGE or ALTO.")
        for line in lines:
            save_image(self._out / f"{line.stem}.png", line.load_image())
            write_text(self._out / f"{line.stem}.gt.txt", line.text + "\n")
        self.result.lines += len(lines)
