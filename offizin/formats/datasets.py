"""Opening data sets: folders and archives of labelled pages or line pairs, in any format we read."""

import logging
from dataclasses import replace
from pathlib import Path

from offizin.errors import InputError
from offizin.formats import line_styles
from offizin.formats.annotations import KNOWN_FORMATS, LabelFormat
from offizin.formats.coordinates import has_stray_baseline, line_outline
from offizin.formats.discovery import find_pages
from offizin.formats.labelled import LabelledLine, LabelledPage
from offizin.formats.pairing import (
    LABEL_FOLDERS,
    ImageIndex,
    bare_stem,
    is_transcription,
)
from offizin.page import Page
from offizin.scans.by_products import without_generator_extras
from offizin.scans.pose import upright_lines
from offizin.storage.notes import Notes, counted, first_few
from offizin.storage.stored_files import StoredFile, is_archive, list_files, stem_choices, unique_stems
from offizin.storage.text_files import read_json, read_text

__all__ = ["LabelledLine", "LabelledPage", "open_lines", "open_pages", "validation_stems"]

logger = logging.getLogger(__name__)

SPLIT_VERSION = 1
_SPLIT_FILE = "split.json"
_NAMES_SHOWN = 200


def open_pages(
    path: Path | str, need_images: bool = True, transcriptions: bool = False, exclude: Path | None = None
) -> list[LabelledPage]:
    """The labelled pages in a folder, an archive or one label file. Unpaired files are reported.

    With `need_images=False`, labels without an image are kept. With `transcriptions`, so are `.gt.txt` files.
    The folder `exclude` is passed over where it lies inside.
    """
    path = Path(path)
    files, images = list_data_set(path, exclude)
    pages = find_pages([file for file in files if transcriptions or not is_transcription(file.path)], images)
    if not pages and not (path.is_dir() or is_archive(path)):
        raise InputError(f"{path}: this is not a label file. Give {KNOWN_FORMATS}.")
    if not pages:
        raise InputError(f"{path}: no labelled pages found. Give images with {KNOWN_FORMATS} files.")
    if need_images:
        pages = _with_images(path, pages)
    _report_unlabelled(path, images)
    return pages


def open_lines(path: Path | str) -> list[LabelledLine]:
    """Line images beside `<stem>.gt.txt`, and the transcribed lines of labelled pages."""
    path = Path(path)
    files, images = list_data_set(path)
    pages = find_pages([file for file in files if not is_transcription(file.path)], images)
    page_images = {page.image_file for page in pages if page.image_file}
    lines = _line_pairs(path, files, images, page_images)
    if pages and (page_images or not lines):
        lines += [line for page in _with_images(path, pages) for line in _readable_lines(page)]
    if not lines:
        raise InputError(
            f"{path}: no transcribed lines found. Give line images beside <stem>.gt.txt, "
            "or pages beside PAGE, ALTO or hOCR files with lines and text."
        )
    _report_unlabelled(path, images)
    stems = unique_stems([stem_choices(line.stem, line.source) for line in lines])
    return [line if line.stem == s else replace(line, stem=s) for line, s in zip(lines, stems, strict=True)]


def lines_of_page(item: LabelledPage, page: Page) -> list[LabelledLine]:
    """The lines that have text and a place, named after the page and their number in reading order."""
    if item.image_file is None:
        raise InputError(f"{item.source}: there is no image named {item.stem}. Put it beside the file.")
    if item.label_format == LabelFormat.TRANSCRIPTION:
        whole = [line for line in page.lines() if line.text]
        return [LabelledLine(item.stem, item.source, line.text, item.image_file) for line in whole]
    lines, astray = [], []
    for number, (line, pose) in enumerate(upright_lines(page), 1):
        if line.text and has_stray_baseline(line):
            astray.append(line.id or f"line {number}")
        elif line.text and len(line_outline(line)) > 1:
            lines.append(
                LabelledLine(
                    f"{item.stem}_{number:04d}", item.source, line.text, item.image_file, line, pose=pose
                )
            )
    if astray:
        logger.warning(
            "%s: left out, as their baseline lies outside their polygon: %s. Redraw them.",
            *(item.source, first_few(astray, _NAMES_SHOWN)),
        )
    return lines


def has_images(path: Path) -> bool:
    """Whether the data set holds any image, for labels to belong to."""
    return bool(list_data_set(path)[1].unclaimed())


def validation_stems(path: Path | str) -> set[str] | None:
    """The stems that the data set's `split.json` holds back, or None if it has no such file."""
    path = Path(path)
    if is_archive(path):
        found = [file for file in list_files(path) if file.path.name == _SPLIT_FILE]
    else:
        folders = [path, path.parent] if path.name == "pages" else [path]
        found = [StoredFile(folder / _SPLIT_FILE) for folder in folders if (folder / _SPLIT_FILE).is_file()]
    if not found:
        return None
    split = read_json(found[0])
    if not isinstance(split, dict) or split.get("version") != SPLIT_VERSION:
        raise InputError(
            f"{found[0]}: this is not a split of version {SPLIT_VERSION}. Update Offizin, or delete the file."
        )
    if not isinstance(split.get("validation"), list):
        raise InputError(f'{found[0]}: "validation" must be a list of stems. Mend or delete the file.')
    return set(map(str, split["validation"]))


def list_data_set(path: Path, exclude: Path | None = None) -> tuple[list[StoredFile], ImageIndex]:
    """The files that may hold labels, and the images that they may belong to."""
    files = list_files(path, exclude=exclude)
    if not path.is_dir() and not is_archive(path):
        return files, ImageIndex(_images_near(path))
    files = without_generator_extras(files)
    return files, ImageIndex(files)


def _images_near(label: Path) -> list[StoredFile]:
    """Where tools keep the images of a label file: beside or below it, above it, or in a sister folder."""
    folder = label.absolute().parent
    names = ("pages", "images", "JPEGImages", label.stem.rpartition("_")[2])
    places = [label.parent, *(parent / name for parent in (folder, folder.parent) for name in names if name)]
    if folder.name.lower() in LABEL_FOLDERS:
        places.append(folder.parent)
    return [file for place in dict.fromkeys(places) if place.is_dir() for file in list_files(place, False)]


def _with_images(path: Path, pages: list[LabelledPage]) -> list[LabelledPage]:
    missing = [page.stem for page in pages if not page.has_image]
    if len(missing) == len(pages):
        raise InputError(f"{path}: no image found for {first_few(missing)}. Give each its label file's stem.")
    if missing:
        logger.warning("%s: skipped labels without an image: %s", path, first_few(missing, _NAMES_SHOWN))
    return [page for page in pages if page.has_image]


def _report_unlabelled(path: Path, images: ImageIndex) -> None:
    if (path.is_dir() or is_archive(path)) and (unclaimed := images.unclaimed()):
        logger.warning(
            "%s: skipped images without labels: %s",
            path,
            first_few([p.name for p in unclaimed], _NAMES_SHOWN),
        )


def _readable_lines(item: LabelledPage) -> list[LabelledLine]:
    try:
        page = item.load_page()
    except InputError as error:
        logger.warning("skipped %s", error)
        return []
    lines = lines_of_page(item, page)
    if unusable := sum(not line.text or len(line_outline(line)) < 2 for line in page.lines()):
        logger.warning("%s: skipped %s without text or outline", item.source, counted(unusable, "line"))
    return lines


def _line_pairs(
    path: Path, files: list[StoredFile], images: ImageIndex, page_images: set[StoredFile]
) -> list[LabelledLine]:
    lines, notes = [], Notes()
    skipped: dict[str, list[str]] = {}
    styles = {file.path.with_suffix(""): file for file in files if file.path.suffix == line_styles.SUFFIX}
    for file in (file for file in files if is_transcription(file.path)):
        image = images.beside(file.path)
        if image in page_images:
            continue
        try:
            text = read_text(file, notes=notes).strip()
        except InputError as error:
            logger.warning("skipped %s", error)
            continue
        if image and text and "\n" not in text:
            style_file = styles.get(image.path.with_suffix(""))
            lines.append(LabelledLine(bare_stem(file.path), file.path, text, image, style_file=style_file))
        else:
            fault = "without an image" if image is None else "of several rows" if text else "that are empty"
            skipped.setdefault(fault, []).append(file.path.name)
    for fault, names in skipped.items():
        logger.warning("%s: skipped transcriptions %s: %s", path, fault, first_few(names, _NAMES_SHOWN))
    notes.report_repairs(path)
    return lines
