"""Finding the labelled pages among the files of a data set."""

import logging
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from offizin.errors import InputError
from offizin.formats import yolo
from offizin.formats.annotations import LabelFormat, detect_format, read_annotations
from offizin.formats.coordinates import file_name
from offizin.formats.labelled import LabelledPage
from offizin.formats.pairing import LABEL_FOLDERS, ImageIndex, bare_stem, is_transcription
from offizin.formats.volume_file import VOLUME_FILE, read_volume_file
from offizin.scans.images import is_image_name
from offizin.storage import limits
from offizin.storage.notes import Notes, first_few
from offizin.storage.stored_files import StoredFile, find_file, stem_choices, unique_stems
from offizin.storage.xml_files import root_name

logger = logging.getLogger(__name__)

_PAGE_MARKS = {
    LabelFormat.ALTO: re.compile(rb"<(?:\w+:)?Page[\s>]"),
    LabelFormat.HOCR: re.compile(rb"class\s*=\s*.?ocr_page\b"),
}


def find_pages(files: list[StoredFile], images: ImageIndex) -> list[LabelledPage]:
    """One item a page. Where a page is labelled in several formats, the richest counts."""
    formats = _label_formats(files, images)
    by_path = {file.path: file for file in files}
    read_names = cache(yolo.read_names)
    pages = []
    for file in sorted(formats, key=lambda file: list(LabelFormat).index(formats[file])):
        found = _pages_in(file, formats[file], images)
        if formats[file] == LabelFormat.YOLO:
            found[0].class_names = read_names(yolo.find_name_list(file.path, by_path))
        pages += found
    _pair_by_volume_file(pages, files)
    _pair_by_stated_name(pages, images)
    position = {file: index for index, file in enumerate(files)}
    pages = sorted(_without_repeats(pages), key=lambda page: position[page.label_file])
    stems = unique_stems(
        [stem_choices(page.stem, (page.image_file or page.label_file).path) for page in pages]
    )
    habits: set[str] = set()
    return [replace(page, stem=stem, known_habits=habits) for page, stem in zip(pages, stems, strict=True)]


def _label_formats(files: list[StoredFile], images: ImageIndex) -> dict[StoredFile, LabelFormat]:
    candidates = [file for file in files if not is_image_name(file.path)]
    formats = {file: found for file in candidates if (found := _format_of(file))}
    if LabelFormat.YOLO in formats.values():
        # YOLO marks a page without regions by an empty file, and a faulty file must be reported.
        folders = {file.path.parent for file, found in formats.items() if found == LabelFormat.YOLO}
        for file in candidates:
            if file.path.suffix == ".txt" and file.path.parent in folders and images.beside(file.path):
                formats.setdefault(file, LabelFormat.YOLO)
    return formats


def _format_of(file: StoredFile) -> LabelFormat | None:
    """An XML file that is not even markup is kept as a page, so that loading it tells the cause."""
    if is_transcription(file.path):
        return LabelFormat.TRANSCRIPTION
    fallback = LabelFormat.PAGE if file.path.suffix.lower() in (".xml", ".hocr") else None
    try:
        return detect_format(file) or (fallback if root_name(file) is None else None)
    except InputError:
        return fallback


def _pages_in(file: StoredFile, label_format: LabelFormat, images: ImageIndex) -> list[LabelledPage]:
    stem, notes = bare_stem(file.path), Notes()
    try:
        pages = read_annotations(file, notes) if _holds_many_pages(file, label_format) else None
    except InputError:  # loading the item will raise it again, without stopping the other pages
        pages = None
    if pages is None:
        return [LabelledPage(stem, file, label_format, images.beside(file.path))]
    notes.report_repairs(file.path)
    has_own_images = label_format == LabelFormat.COCO or len({page.image_name for page in pages}) == len(
        pages
    )
    items = []
    for number, page in enumerate(pages, 1):
        own_stem = _stem_of(page.image_name) if has_own_images else ""
        page_stem = own_stem or f"{stem}_{number:04d}"
        image = images.named(page.image_name if own_stem else page_stem, file.path)
        items.append(LabelledPage(page_stem, file, label_format, image, page, notes))
    return items


def _holds_many_pages(file: StoredFile, label_format: LabelFormat) -> bool:
    if mark := _PAGE_MARKS.get(label_format):
        return len(mark.findall(file.read(limits.MAX_XML_BYTES).replace(b"\0", b""))) > 1
    return label_format == LabelFormat.COCO


def _stem_of(image_name: str) -> str:
    """A stem that is safe to name output files by."""
    name = Path(re.sub(r"[\x00-\x1f]", "", file_name(image_name)))
    return (bare_stem(name) if is_image_name(name) else name.name).lstrip(".")


def _pair_by_volume_file(pages: list[LabelledPage], files: list[StoredFile]) -> None:
    """A results folder knows where its scans lie. A page of a PDF has no image file."""
    lists = [file for file in files if file.path.name == VOLUME_FILE and file.content is None]
    scans = {
        (file.path.parent, listed.name): listed.scan
        for file in lists
        for listed in read_volume_file(file)
        if not listed.number
    }
    for page in pages if scans else ():
        if page.image_file is None and (scan := scans.get((page.source.parent, page.stem))):
            page.image_file = find_file(scan)


def _pair_by_stated_name(pages: list[LabelledPage], images: ImageIndex) -> None:
    """For labels that share no stem with an image, as in OCR-D workspaces."""
    free = set(images.unclaimed())
    for page in pages if free else ():
        if page.image_file is None and page.page is None:
            try:
                image = images.named(page.load_page(Notes()).image_name, page.source)
            except InputError:
                continue
            page.image_file = image if image and image.path in free else None


def _without_repeats(pages: list[LabelledPage]) -> list[LabelledPage]:
    first_files: dict[object, StoredFile] = {}
    kept, repeated = [], []
    for page in pages:
        folder = page.source.parent
        place = folder.parent if folder.name.lower() in LABEL_FOLDERS else folder
        if first_files.setdefault(page.image_file or (place, page.stem), page.label_file) == page.label_file:
            kept.append(page)
        else:
            repeated.append(page.source)
    if repeated:
        logger.info(
            "passed over second labels of the same page: %s", first_few(list(dict.fromkeys(repeated)))
        )
    return kept
