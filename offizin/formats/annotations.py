"""Label files of every format, told apart by their content."""

import re
from enum import StrEnum

from offizin.errors import InputError
from offizin.formats import yolo
from offizin.formats.alto import read_alto
from offizin.formats.coco import read_coco
from offizin.formats.hocr import read_hocr
from offizin.formats.page_json import FORMAT_NAME, read_page_json
from offizin.formats.page_xml import read_page
from offizin.formats.pairing import is_transcription
from offizin.formats.voc import read_voc
from offizin.formats.volume_file import VOLUME_FILE
from offizin.page import Box, Line, Page, Region
from offizin.storage.notes import Notes
from offizin.storage.stored_files import Source, StoredFile
from offizin.storage.text_files import read_text
from offizin.storage.xml_files import read_head, root_name

KNOWN_FORMATS = "PAGE, ALTO, hOCR, COCO, Pascal VOC or YOLO"

_COCO_LIST = re.compile(r'"(images|annotations|categories)"\s*:\s*\[\s*\{|"licenses"\s*:\s*\[')


class LabelFormat(StrEnum):
    """From the one that says most about a page to the one that says least."""

    PAGE = "PAGE"
    JSON = "JSON"
    ALTO = "ALTO"
    HOCR = "hOCR"
    COCO = "COCO"
    VOC = "Pascal VOC"
    YOLO = "YOLO"
    TRANSCRIPTION = "transcription"
    """Plain text, which only its name, `<stem>.gt.txt`, marks as labels."""


TEXT_FORMATS = (LabelFormat.PAGE, LabelFormat.JSON, LabelFormat.ALTO, LabelFormat.HOCR)
_FORMAT_OF_ROOT = {"pcgts": LabelFormat.PAGE, "alto": LabelFormat.ALTO, "annotation": LabelFormat.VOC}


def read_annotations(
    path: Source, notes: Notes | None = None, size: tuple[int, int] | None = None
) -> list[Page]:
    """The pages of a label file. Formats that do not count in pixels use the image's `size`."""
    file = StoredFile.of(path)
    match detect_format(file):
        case LabelFormat.PAGE:
            return [read_page(file, notes)]
        case LabelFormat.JSON:
            return [read_page_json(file, notes)]
        case LabelFormat.ALTO:
            return read_alto(file, notes, size)
        case LabelFormat.HOCR:
            return read_hocr(file, notes)
        case LabelFormat.COCO:
            return read_coco(file, notes)
        case LabelFormat.VOC:
            return [read_voc(file, notes)]
        case LabelFormat.YOLO:
            return [yolo.read_yolo(file, size, yolo.read_names(yolo.find_name_list(file.path, {})), notes)]
    cause = "this is not a label file" if file.head(1) else "the file is empty"
    raise InputError(f"{file}: {cause}. Give {KNOWN_FORMATS}.")


def read_transcription(path: Source, notes: Notes | None = None, size: tuple[int, int] | None = None) -> Page:
    """A `.gt.txt` file as a page. One row is a line that fills the image; more rows have no place."""
    text = "\n".join(row.strip() for row in read_text(path, notes=notes).split("\n") if row.strip())
    width, height = size or (1, 1)
    if size is None or "\n" in text:
        return Page(width, height, regions=[Region((), unsegmented_text=text)])
    outline = Box(0, 0, width, height).polygon
    return Page(width, height, regions=[Region(outline, lines=[Line(outline, text)])])


def detect_format(path: Source) -> LabelFormat | None:
    """The format that the beginning of the file shows, or None if it holds no labels."""
    file = StoredFile.of(path)
    if is_transcription(file.path) or file.path.name == VOLUME_FILE:
        return None
    head = read_head(file)
    if (root := root_name(file, head)) is not None:
        if root in ("html", "body", "div"):
            return LabelFormat.HOCR if re.search(r"ocr[_-](page|system|line|carea)", head) else None
        return _FORMAT_OF_ROOT.get(root)
    if head.lstrip().startswith("{"):
        if re.search(rf'"format"\s*:\s*"{FORMAT_NAME}"', head):
            return LabelFormat.JSON
        return LabelFormat.COCO if _COCO_LIST.search(head) else None
    return LabelFormat.YOLO if yolo.looks_like_yolo(head) else None
