"""Reading hOCR."""

import re
from collections.abc import Iterator
from itertools import groupby
from statistics import fmean

import numpy as np
from lxml import etree

from offizin.errors import InputError
from offizin.formats import coordinates
from offizin.formats.classes import class_from_code, class_named
from offizin.formats.coordinates import parse_confidence, parse_number
from offizin.formats.type_styles import PLAIN, take_unmarked_for_plain
from offizin.page import Box, Line, Page, Polygon, Region, RegionClass, TypeStyle, Word
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source, StoredFile
from offizin.storage.xml_files import Element, clean_line, clean_text, parse_xml, software_metadata

METADATA_PREFIX = "offizin:"

_PROPERTY = re.compile(r'\b(\w++)\s++((?:"(?:\\.|[^"\\])*"|[^;])*)')
# The standard's readings after the first, and the choices that Tesseract lists for each character.
_ALTERNATIVES = etree.XPath(
    "//del | //*[contains(@class, 'alternatives')]/ins[position() > 1] | //*[@class='ocr_symbol']"
    " | //*[@class='ocrx_cinfo'][starts-with(@id, 'lstm_choices') or starts-with(@id, 'timestep')]"
)
_STYLE_OF_TAG = {"b": TypeStyle.BOLD, "strong": TypeStyle.BOLD, "i": TypeStyle.ITALIC, "em": TypeStyle.ITALIC}
_CSS_OF_STYLE = {
    TypeStyle.BOLD: re.compile(r"font-weight\s*+:\s*+(bold|[6-9]00)"),
    TypeStyle.ITALIC: re.compile(r"font-style\s*+:\s*+(italic|oblique)"),
    TypeStyle.SPACED: re.compile(r"letter-spacing\s*+:\s*+[0.]*+[1-9]"),
}
_WORDS = {"ocrx_word", "ocr_word"}
_LINES = {"ocr_line", "ocrx_line"}
_LINES_OR_REGIONS = {"ocr_header", "ocr_caption", "ocr_textfloat"}  # Tesseract gives these to lines
_CLASS_OF_REGION = {
    **dict.fromkeys(("ocr_carea", "ocrx_block", "ocr_column", "ocr_par", "ocr_float"), "text"),
    **dict.fromkeys(("ocr_photo", "ocr_image"), "image"),
    **{
        f"ocr_{name}": name for name in ("table", "separator", "noise", "chem", "header", "footer", "caption")
    },
    "ocr_linedrawing": "line-drawing",
    "ocr_math": "maths",
    "ocr_pageno": "page-number",
    "ocr_textfloat": "floating",
}


def read_hocr(path: Source, notes: Notes | None = None) -> list[Page]:
    file = StoredFile.of(path)
    with reported(file.path, notes) as notes:
        root = parse_xml(file, notes, html=True)
        if root.tag == "html" and not re.search(r"</html\s*>", _tail(file), re.IGNORECASE):
            notes.repair("no closing </html>: check that the file is complete")
        _remove_alternatives(root, notes)
        elements = [element for element in root.iter() if _role(element) == "ocr_page"]
        if not elements:
            raise InputError(f"{file}: this is not hOCR with an ocr_page. Export it again.")
        stated = {meta.get("name", ""): meta.get("content", "") for meta in root.iter("meta")}
        metadata = software_metadata(stated.get("ocr-system")) | {
            name.removeprefix(METADATA_PREFIX): value
            for name, value in stated.items()
            if name.startswith(METADATA_PREFIX)
        }
        return [_read_page(element, metadata, notes) for element in elements]


def _remove_alternatives(root: Element, notes: Notes) -> None:
    for element in _ALTERNATIVES(root):
        element.clear(keep_tail=True)
        notes.drop("alternative transcriptions")
    for group in root.xpath("//*[contains(@class, 'alternatives')]"):
        for reading in group:  # the layout of the markup between them is no space in the text
            reading.tail = (reading.tail or "").strip()
        group.text = (group.text or "").strip()


def _tail(file: StoredFile) -> str:
    return file.read()[-400:].replace(b"\0", b"").decode("latin-1")


def _read_page(element: Element, metadata: dict[str, str], notes: Notes) -> Page:
    properties = _properties(element)
    box = Box.around(_outline(properties, notes))
    image_name = properties.get("image", "").removeprefix('"').removesuffix('"').replace('\\"', '"')
    regions = _as_regions(list(_read_parts(element, notes)))
    page = Page(round(box.right), round(box.bottom), image_name, regions, dict(metadata))
    return coordinates.complete_size(take_unmarked_for_plain(page), notes)


def _read_parts(parent: Element, notes: Notes) -> Iterator[Region | Line]:
    for element in parent:
        role = _role(element)
        if _is_line(element):
            yield _read_line(element, notes)
        elif role in _CLASS_OF_REGION and not (role == "ocr_par" and "data-class" in parent.attrib):
            yield from _read_region(element, notes)
        elif role in _WORDS:
            notes.repair("word outside a line made a line")
            yield _read_line(element, notes)
        else:
            yield from _read_parts(element, notes)


def _read_region(element: Element, notes: Notes) -> list[Region]:
    parts = list(_read_parts(element, notes))
    lines = [part for part in parts if isinstance(part, Line)]
    children = [part for part in parts if isinstance(part, Region)]
    if "data-class" in element.attrib:
        label = class_from_code(element.get("data-class"), element.get("data-kind"))
    else:
        label = class_named(_CLASS_OF_REGION[_role(element)])
        if children and label == RegionClass("text"):  # a column around paragraphs, which are the regions
            return _as_regions(parts)
    outline = _outline(_properties(element), notes)
    region = Region(
        outline, label, lines, children, id=element.get("id"), article=element.get("data-article")
    )
    if not parts:
        region.unsegmented_text = "\n".join(filter(None, map(clean_line, element.itertext())))
    elif not any(line.text for line in lines):
        rows = element.xpath("p[@class='ocr_par']/text()")
        region.unsegmented_text = "\n".join(filter(None, map(clean_line, rows)))
    return [region]


def _as_regions(parts: list[Region | Line]) -> list[Region]:
    """Gather each run of lines that stand outside any region into one."""
    regions = []
    for _, run in groupby(parts, key=type):
        members = list(run)
        regions += [member for member in members if isinstance(member, Region)]
        if lines := [member for member in members if isinstance(member, Line)]:
            regions.append(Region(coordinates.hull(line.polygon for line in lines), lines=lines))
    return regions


def _read_line(element: Element, notes: Notes) -> Line:
    properties = _properties(element)
    words = [_read_word(part, notes) for part in element.iter() if _role(part) in _WORDS]
    words = [word for word in words if word.text]
    outline = _outline(properties, notes) or coordinates.hull(word.polygon for word in words)
    text = " ".join("".join(element.itertext()).split())
    if "".join(text.split()) == "".join("".join(word.text.split()) for word in words):
        text = " ".join(word.text for word in words)
    confidence = _confidence(properties, notes)
    if confidence is None and (known := [word.confidence for word in words if word.confidence is not None]):
        confidence = fmean(known)
    return Line(
        outline, clean_text(text), _baseline(properties, outline), words, confidence, element.get("id")
    )


def _read_word(element: Element, notes: Notes) -> Word:
    properties = _properties(element)
    # With character boxes, each character has an indented element of its own.
    text = clean_line("".join(piece.strip() for piece in element.itertext()))
    outline, confidence = _outline(properties, notes), _confidence(properties, notes)
    return Word(outline, text, confidence, element.get("id"), _style(element) or None)


def _style(word: Element) -> TypeStyle:
    """By the markup in and around the word."""
    style = PLAIN
    for element in (*word.iter(), *word.iterancestors()):
        if element.tag in _STYLE_OF_TAG:
            style |= _STYLE_OF_TAG[element.tag]
        if css := element.get("style"):
            style |= TypeStyle(sum(flag.value for flag, rule in _CSS_OF_STYLE.items() if rule.search(css)))
    return style


def _role(element: Element) -> str:
    return next((name for name in element.get("class", "").split() if name.startswith("ocr")), "")


def _is_line(element: Element) -> bool:
    if _role(element) in _LINES_OR_REGIONS:
        return not any(_role(part) in _LINES for part in element.iterdescendants())
    return _role(element) in _LINES


def _properties(element: Element) -> dict[str, str]:
    return {name: value.strip() for name, value in _PROPERTY.findall(element.get("title", ""))}


def _outline(properties: dict[str, str], notes: Notes) -> Polygon:
    edges = [parse_number(edge) for edge in properties.get("bbox", "").split()]
    return coordinates.parse_points(properties.get("poly"), notes) or coordinates.box_outline(edges, notes)


def _confidence(properties: dict[str, str], notes: Notes) -> float | None:
    stated = (properties.get("x_wconf") or properties.get("x_confs", "")).split()
    known = [value for text in stated if (value := parse_confidence(text, notes, full=100)) is not None]
    return fmean(known) if known else None


def _baseline(properties: dict[str, str], outline: Polygon) -> Polygon:
    """hOCR gives a polynomial whose origin is the bottom left corner of the line's box."""
    stated = [parse_number(number) for number in properties.get("baseline", "").split()]
    coefficients = [number for number in stated if number is not None]
    if not outline or not coefficients or len(coefficients) < len(stated):
        return ()
    box = Box.around(outline)
    steps = np.linspace(0, box.width, 2 if len(coefficients) <= 2 else 8)
    heights = (box.bottom + np.polyval(coefficients, steps)).clip(0, box.bottom + box.height)
    return tuple(zip((box.left + steps).tolist(), heights.tolist(), strict=True))
