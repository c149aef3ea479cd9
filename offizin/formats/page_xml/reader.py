"""Reading PAGE-XML of any version, as Transkribus, eScriptorium, LAREX, Aletheia and OCR-D write it."""

import math
from collections import Counter
from collections.abc import Iterator

from lxml import etree

from offizin.errors import InputError
from offizin.formats import coordinates
from offizin.formats.coordinates import parse_confidence, parse_number
from offizin.formats.page_xml.custom import parse_custom
from offizin.formats.page_xml.schema import ELEMENT_OF_KIND, LINE_HOLDER
from offizin.formats.page_xml.text_style import ATTRIBUTES, stated_style, style_from
from offizin.page import Cell, Kind, Line, Page, Polygon, Region, RegionClass, Word
from offizin.page.model import Alternative
from offizin.storage import limits
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source, StoredFile
from offizin.storage.xml_files import (
    Element,
    clean_line,
    clean_text,
    local_name,
    parse_xml,
    software_metadata,
)

_KIND_OF_ELEMENT = {element: kind for kind, element in ELEMENT_OF_KIND.items()} | {
    "TableCell": Kind.TEXT,  # Transkribus
    "FrameRegion": Kind.GRAPHIC,  # before 2013
}
_READ_ELEMENTS = {
    *_KIND_OF_ELEMENT,
    *("PcGts", "Metadata", "Creator", "Created", "LastChange", "MetadataItem", "Page", "ReadingOrder"),
    *("OrderedGroup", "OrderedGroupIndexed", "UnorderedGroup", "UnorderedGroupIndexed", "RegionRef"),
    *("RegionRefIndexed", "Coords", "Point", "Baseline", "TextLine", "Word", "TextEquiv", "Unicode"),
    *("PlainText", "Roles", "TableCellRole"),
}
_DROPPED_ELEMENTS = {
    "Glyph": "glyphs",
    "TextStyle": "text styles",
    "AlternativeImage": "alternative images",
    "Border": "page borders",
    "PrintSpace": "print spaces",
    "Relations": "relations",
    "Layers": "layers",
    "Labels": "semantic labels",
    "UserDefined": "user-defined attributes",
    "Comments": "comments",
    "Grid": "table grids",
}


def read_page(
    path: Source, notes: Notes | None = None, lines: bool = True, region_text: bool = False
) -> Page:
    """Read leniently. Repairs go into `notes` or, without them, into the log.

    With `lines=False` only the regions are read, without any text, which is several times faster.
    With `region_text`, a region that has a transcription of its own gives that instead of its lines.
    """
    file = StoredFile.of(path)
    with reported(file.path, notes) as notes:
        root = parse_xml(file, notes)
        if not lines:
            etree.strip_elements(root, "{*}TextLine", "{*}TextEquiv")
        if region_text:
            _remove_lines_of_transcribed_regions(root)
        return page_in(root, file, notes)


def page_in(root: Element, source: object, notes: Notes) -> Page:
    element = root.find("{*}Page")
    if element is None or local_name(root) != "PcGts":
        raise InputError(f"{source}: this is not PAGE-XML with a Page. Give a PAGE file, or convert it.")
    _note_unread_elements(root, notes)
    width, height = (round(parse_number(element.get(key)) or 0) for key in ("imageWidth", "imageHeight"))
    regions = _read_regions(element, notes)
    _apply_reading_order(regions, element.find("{*}ReadingOrder"), notes)
    page = Page(width, height, element.get("imageFilename", ""), regions, _read_metadata(root, notes))
    page.orientation = parse_number(element.get("orientation"))
    return coordinates.complete_size(page, notes)


def _remove_lines_of_transcribed_regions(page: Element) -> None:
    for region in page.findall(".//{*}TextRegion"):
        if _read_text(region, Notes())[0]:
            for line in region.findall("{*}TextLine"):
                region.remove(line)


def _note_unread_elements(parent: Element, notes: Notes) -> None:
    for element in parent:
        name = local_name(element)
        if name in _READ_ELEMENTS:
            if len(element):
                _note_unread_elements(element, notes)
        elif name == "TextStyle" and local_name(parent) == "Word":
            notes.drop(_DROPPED_ELEMENTS[name], int(not set(element.attrib) <= set(ATTRIBUTES.values())))
        elif name in _DROPPED_ELEMENTS:
            notes.drop(_DROPPED_ELEMENTS[name])
        else:
            notes.accept(f"vendor element {name} skipped")


def _read_metadata(root: Element, notes: Notes) -> dict[str, str]:
    items = root.findall("{*}Metadata/{*}MetadataItem")
    own = [item for item in items if item.get("type") == "other" and item.get("name")]
    notes.drop("processing history", len(items) - len(own))
    software = software_metadata(root.findtext("{*}Metadata/{*}Creator"))
    return software | {item.get("name"): item.get("value", "") for item in own}


def _read_regions(parent: Element, notes: Notes) -> list[Region]:
    return [_read_region(element, notes) for element in _region_elements(parent)]


def _region_elements(parent: Element) -> list[Element]:
    elements = [element for element in parent if local_name(element) in _KIND_OF_ELEMENT]
    if all(local_name(element) == "TableCell" for element in elements):
        return sorted(elements, key=lambda cell: [parse_number(cell.get(key)) or 0 for key in ("row", "col")])
    return _by_custom_index(elements)


def _read_region(element: Element, notes: Notes) -> Region:
    tags = parse_custom(element.get("custom"))
    kind, page_type = _KIND_OF_ELEMENT[local_name(element)], element.get("type") or None
    name = clean_text(tags.get("structure", {}).get("type")) or page_type or kind.value
    if local_name(element) == "TableCell":
        notes.repair("table cell read as a nested region")
    line_elements = _by_custom_index(element.findall("{*}TextLine"))
    coords, style = element.find("{*}Coords"), stated_style(element, {})
    region = Region(
        _read_points(coords, notes),
        RegionClass(name, kind, page_type),
        lines=[_read_line(line, style, notes) for line in line_elements],
        confidence=None if coords is None else parse_confidence(coords.get("conf"), notes),
        id=element.get("id"),
        article=tags.get("article", {}).get("id") or _article_of_lines(line_elements),
        cell=_read_cell(element, notes),
        orientation=parse_number(element.get("orientation")),
    )
    for child_element in _region_elements(element):
        child = _read_region(child_element, notes)
        if LINE_HOLDER in parse_custom(child_element.get("custom")):
            region.lines += child.lines
            region.unsegmented_text = child.unsegmented_text
        else:
            region.children.append(child)
    if not region.text:
        text = _read_text(element, notes)[0]
        nested = " ".join(part.text for part in region.walk())
        if text.split() != nested.split():  # some tools repeat the text of nested regions
            region.unsegmented_text = text
    if not region.polygon:
        region.polygon = coordinates.region_outline(region)
        _note_missing_points("region", region.polygon, notes)
    return region


def _read_cell(element: Element, notes: Notes) -> Cell | None:
    role, place = element.find("{*}Roles/{*}TableCellRole"), ("rowIndex", "columnIndex")
    if local_name(element) == "TableCell":
        role, place = element, ("row", "col")
    if role is None:
        return None
    row, column = (parse_number(role.get(key)) for key in place)
    if row is None or column is None or not all(0 <= n < limits.MAX_TABLE_SIDE for n in (row, column)):
        notes.repair("unusable row or column of a table cell ignored")
        return None
    spans = (parse_number(role.get(key)) or 1 for key in ("rowSpan", "colSpan"))
    return Cell(int(row), int(column), *(int(min(max(span, 1), limits.MAX_TABLE_SIDE)) for span in spans))


def _read_line(element: Element, region_style: dict[str, str], notes: Notes) -> Line:
    text, confidence = _read_text(element, notes)
    style = stated_style(element, region_style)
    words = [_read_word(word, style, notes) for word in element.iterchildren("{*}Word")]
    line = Line(
        _read_points(element.find("{*}Coords"), notes),
        clean_line(text) or " ".join(word.text for word in words if word.text),
        _read_points(element.find("{*}Baseline"), notes),
        words,
        confidence,
        element.get("id"),
    )
    if "textStyle" in element.get("custom", ""):
        notes.drop(_DROPPED_ELEMENTS["TextStyle"])
    if not line.polygon:
        line.polygon = coordinates.line_outline(line) if words else ()
        _note_missing_points("line", line.polygon, notes)
    return line


def _read_word(element: Element, line_style: dict[str, str], notes: Notes) -> Word:
    (text, confidence), *others = _read_versions(element, notes)
    alternatives = tuple(
        Alternative(clean_line(other), rating) for other, rating in others if rating is not None
    )
    notes.drop("alternative transcriptions", len(others) - len(alternatives))
    text = text or "".join(_read_text(glyph, notes)[0] for glyph in element.iterchildren("{*}Glyph"))
    polygon = _read_points(element.find("{*}Coords"), notes)
    if not polygon:
        _note_missing_points("word", polygon, notes)
    style = style_from(stated_style(element, line_style))
    return Word(polygon, clean_line(text), confidence, element.get("id"), style, alternatives)


def _note_missing_points(part: str, replacement: Polygon, notes: Notes) -> None:
    outcome = "given the box of its content" if replacement else "kept without an outline"
    notes.repair(f"{part} with missing points {outcome}")


def _read_points(element: Element | None, notes: Notes) -> Polygon:
    if element is None:
        return ()
    listed = element.get("points") or " ".join(f"{p.get('x')},{p.get('y')}" for p in element)  # before 2013
    return coordinates.parse_points(listed, notes)


def _read_text(element: Element, notes: Notes) -> tuple[str, float | None]:
    first, *others = _read_versions(element, notes)
    notes.drop("alternative transcriptions", len(others))
    return first


def _read_versions(element: Element, notes: Notes) -> list[tuple[str, float | None]]:
    """The transcriptions that are not empty, by their index, with their confidences. At least one."""
    versions = sorted(element.iterchildren("{*}TextEquiv"), key=_index)
    readings = [
        (clean_text(version.findtext("{*}Unicode") or version.findtext("{*}PlainText")), version.get("conf"))
        for version in versions
    ]
    filled = [reading for reading in readings if reading[0]] or readings[:1] or [("", None)]
    return [(text, parse_confidence(confidence, notes)) for text, confidence in filled]


def _article_of_lines(lines: list[Element]) -> str | None:
    structures = (parse_custom(line.get("custom")).get("structure", {}) for line in lines)
    articles = Counter(tag["id"] for tag in structures if tag.get("type") == "article" and "id" in tag)
    return articles.most_common(1)[0][0] if articles else None


def _index(element: Element) -> float:
    return parse_number(element.get("index", 0)) or 0


def _by_custom_index(elements: list[Element]) -> list[Element]:
    """Transkribus's own order, if every element has a place in it."""
    tags = (parse_custom(element.get("custom")).get("readingOrder", {}) for element in elements)
    places = [place for tag in tags if (place := parse_number(tag.get("index"))) is not None]
    if len(places) < len(elements):
        return elements
    return [element for _, element in sorted(zip(places, elements, strict=True), key=lambda pair: pair[0])]


def _apply_reading_order(regions: list[Region], order: Element | None, notes: Notes) -> None:
    references = [] if order is None else list(dict.fromkeys(_references(order, notes)))
    if not references:
        return
    ranks: dict[str | None, int] = {name: rank for rank, name in enumerate(references)}

    def rank_of(region: Region) -> float:
        return min(ranks.get(part.id, math.inf) for part in region.walk())

    def put_in_order(members: list[Region]) -> None:
        """Noise has no rank, and stays where the file has it."""
        ranked = iter(sorted((member for member in members if not member.is_noise), key=rank_of))
        members[:] = [member if member.is_noise else next(ranked) for member in members]

    put_in_order(regions)
    for region in regions:
        if rank_of(region) == math.inf and any(p.label.kind == Kind.TEXT for p in region.walk()):
            notes.repair("region left out of the reading order put last")
        for part in region.walk():
            put_in_order(part.children)


def _references(group: Element, notes: Notes) -> Iterator[str]:
    if local_name(group).startswith("UnorderedGroup"):
        notes.repair("unordered group read in the file's order")
    if reference := group.get("regionRef"):
        yield reference
    for member in sorted(group, key=_index):
        yield from _references(member, notes)
