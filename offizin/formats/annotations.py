"""Label files of every format, told apart by their content."""

import re
from enum import StrEnum

from offizin.errors import InputError
from offizin.formats import decoding
from offizin.formats.alto import read_alto
from offizin.formats.notes import Notes
from offizin.formats.page_xml import read_page
from offizin.formats.stored_files import Source, StoredFile
from offizin.page import Page

_HEAD_BYTES = 16_384
_PROLOGUE = re.compile(r"<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>", re.DOTALL | re.IGNORECASE)
_ROOT = re.compile(r"\s*<(?:[\w.-]+:)?([\w.-]+)")
_YOLO_ROW = re.compile(r"\s*\d+(?:\.0*)?(?:[ \t,]+[-+]?[\d.]+(?:[eE][-+]?\d+)?){4,}[ \t]*(?:[\r\n]|\Z)")


class LabelFormat(StrEnum):
    """From the one that says most about a page to the one that says least."""

    PAGE = "PAGE"
    JSON = "JSON"
    ALTO = "ALTO"
    HOCR = "hOCR"
    COCO = "COCO"
    VOC = "Pascal VOC"
    YOLO = "YOLO"


_FORMAT_OF_ROOT = {"pcgts": LabelFormat.PAGE, "alto": LabelFormat.ALTO, "annotation": LabelFormat.VOC}


def read_annotations(
    path: Source, notes: Notes | None = None, size: tuple[int, int] | None = None
) -> list[Page]:
    """The pages of a label file. Formats that do not count in pixels use the image's `size`."""
    file = StoredFile.of(path)
    match detect_format(file):
        case LabelFormat.PAGE:
            return [read_page(file, notes)]
        case LabelFormat.ALTO:
            return read_alto(file, notes, size)
    raise InputError(f"{file}: this is not a label file. Give {', '.join(LabelFormat)}.")


def detect_format(path: Source) -> LabelFormat | None:
    """The format that the beginning of the file shows, or None if it holds no labels."""
    file = StoredFile.of(path)
    head = _read_head(file)
    if (root := root_name(file, head)) is not None:
        if root in ("html", "body", "div"):
            return LabelFormat.HOCR if re.search(r"ocr[_-](page|system|line|carea)", head) else None
        return _FORMAT_OF_ROOT.get(root)
    if head.lstrip().startswith("{"):
        if re.search(r'"format"\s*:\s*"offizin-page"', head):
            return LabelFormat.JSON
        return (
            LabelFormat.COCO
            if re.search(r'"(images|annotations|categories|licenses)"\s*:\s*\[', head)
            else None
        )
    return LabelFormat.YOLO if _YOLO_ROW.match(head) else None


def root_name(file: StoredFile, head: str | None = None) -> str | None:
    """The name of an XML file's root element, in lower case and without its prefix."""
    root = _ROOT.match(_PROLOGUE.sub("", _read_head(file) if head is None else head))
    return root[1].lower() if root else None


def _read_head(file: StoredFile) -> str:
    head = file.head(_HEAD_BYTES)
    return head.decode(decoding.marked_encoding(head) or "latin-1", "replace").lstrip("\ufeff")
