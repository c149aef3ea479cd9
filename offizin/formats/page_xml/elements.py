"""Changing single elements of a PAGE tree, of any version, in the order that the schema demands."""

from collections.abc import Sequence
from uuid import uuid4

from lxml import etree

from offizin.files import digest
from offizin.formats.classes import PAGE_TYPES
from offizin.formats.coordinates import format_confidence, format_points, parse_number
from offizin.formats.page_xml.custom import parse_custom, set_tag
from offizin.formats.page_xml.schema import ELEMENT_OF_KIND, LINE_HOLDER, UNREADABLE_LINE
from offizin.formats.page_xml.text_style import ATTRIBUTES, style_attributes
from offizin.page import Cell, Line, Polygon, RegionClass, TypeStyle, Word
from offizin.storage.xml_files import Element, local_name, without_forbidden

# What each element must stand before. In a page, regions come last.
_AFTER_LINES = ("TextEquiv", "TextStyle", "Grid")
_FOLLOWERS = {
    "ReadingOrder": ("Layers", "Relations", "TextStyle", "UserDefined", "Labels", *ELEMENT_OF_KIND.values()),
    "TextLine": _AFTER_LINES,
    "Word": ("TextEquiv", "TextStyle", "UserDefined", "Labels"),
    "TextStyle": ("UserDefined", "Labels"),
    "Roles": (*ELEMENT_OF_KIND.values(), "TextLine", *_AFTER_LINES),
    **dict.fromkeys(ELEMENT_OF_KIND.values(), ("TextLine", *_AFTER_LINES)),
}
_OF_EVERY_REGION = ("id", "custom", "comments", "continuation")


def with_unique_ids(root: Element) -> dict[str, Element]:
    """Every element by its id. Regions and lines that lack one, or share it, are given their own."""
    by_id: dict[str, Element] = {}
    taken = set(root.xpath("//@id"))
    for number, element in enumerate(root.iter("{*}*")):
        name, tag = element.get("id"), local_name(element)
        if (not name or name in by_id) and (tag in ("TextLine", "TableCell") or tag.endswith("Region")):
            name = f"part{number}"
            while name in taken:
                name += "_"
            element.set("id", name)
        if name:
            by_id.setdefault(name, element)
    return by_id


def new(parent: Element, name: str, **attributes: str) -> Element:
    element = etree.Element(etree.QName(etree.QName(parent).namespace, name).text, attributes)
    insert(parent, element)
    return element


def insert(parent: Element, element: Element, reading_index: int | None = None) -> None:
    """After the others of its kind."""
    name = local_name(element)
    followers = _FOLLOWERS.get(name, ())
    if name == "TextEquiv":
        followers = ("TextStyle", *(("UserDefined", "Labels") if local_name(parent) != "TextRegion" else ()))
    elif local_name(parent) == "Page" and name != "ReadingOrder":
        followers = ()
    follower = next((child for child in parent if local_name(child) in followers), None)
    if follower is None:
        parent.append(element)
    else:
        follower.addprevious(element)
    if reading_index is not None:
        set_tag(element, "readingOrder", {"index": reading_index})


def remove(element: Element, page: Element) -> None:
    """With whatever refers to it, or the file would no longer be valid."""
    element.getparent().remove(element)
    for name in element.xpath("descendant-or-self::*/@id"):
        for reference in page.xpath(".//*[@regionRef=$name]", name=name):
            if len(reference):
                del reference.attrib["regionRef"]
            else:
                _prune(
                    reference.getparent() if local_name(reference.getparent()) == "Relation" else reference
                )


def _prune(element: Element) -> None:
    parent = element.getparent()
    if parent is not None:
        parent.remove(element)
        if parent.find("{*}*") is None and local_name(parent) != "Page":
            _prune(parent)


def set_outline(element: Element, outline: Polygon) -> None:
    coords = element.find("{*}Coords")
    if coords is None:
        element.insert(0, coords := new(element, "Coords"))
    coords[:] = []
    coords.attrib.pop("conf", None)
    coords.set("points", format_points(outline))


def set_baseline(line: Element, points: Polygon) -> None:
    for old in line.findall("{*}Baseline"):
        line.remove(old)
    if len(points) > 1 and (coords := line.find("{*}Coords")) is not None:
        coords.addnext(new(line, "Baseline", points=format_points(points)))


def set_cell(region: Element, cell: Cell | None) -> None:
    for roles in region.findall("{*}Roles"):
        region.remove(roles)
    if local_name(region) == "TableCell":  # Transkribus
        holder, place = region, ("row", "col")
    elif cell:
        holder, place = new(new(region, "Roles"), "TableCellRole"), ("rowIndex", "columnIndex")
    if cell:
        holder.attrib.update(dict(zip((*place, "rowSpan", "colSpan"), map(str, cell), strict=True)))


def set_label(element: Element, label: RegionClass) -> None:
    name = ELEMENT_OF_KIND[label.kind]
    if name != local_name(element).replace("TableCell", "TextRegion"):
        element.tag = etree.QName(etree.QName(element).namespace, name).text
        for attribute in set(element.attrib) - set(_OF_EVERY_REGION):
            del element.attrib[attribute]
        element[:] = [child for child in element if local_name(child) not in _AFTER_LINES]
    element.attrib.pop("type", None)
    if label.page_type in PAGE_TYPES.get(label.kind, ()):
        element.set("type", label.page_type)
    set_tag(element, "structure", {"type": without_forbidden(label.name)})


def line_holder(region: Element) -> Element:
    """The element that may hold the region's lines."""
    for child in region.iterchildren("{*}TextRegion"):
        if LINE_HOLDER in parse_custom(child.get("custom")):
            return child
    if local_name(region) in ("TextRegion", "TableCell"):
        return region
    holder = new(region, "TextRegion", id=f"r{uuid4().hex[:10]}")
    set_tag(holder, LINE_HOLDER, {"value": "true"})
    new(holder, "Coords", points=region.find("{*}Coords").get("points", ""))
    return holder


def set_text(element: Element, text: str, confidence: float | None = None) -> None:
    """Other versions of the text stay, unless one of them would take the place of an empty text."""
    versions = sorted(element.findall("{*}TextEquiv"), key=lambda v: parse_number(v.get("index", 0)) or 0)
    first, *others = versions or [new(element, "TextEquiv")]
    for other in [] if text else others:
        element.remove(other)
    first.attrib.pop("conf", None)
    if confidence is not None:
        first.set("conf", format_confidence(confidence))
    first[:] = []
    new(first, "Unicode").text = without_forbidden(text)
    if local_name(element) == "TextLine":
        set_tag(element, UNREADABLE_LINE, {"value": "true"} if Line((), text).is_unreadable else None)


def set_line_text(line: Element, text: str) -> None:
    """Words keep their outlines as long as there are as many as before."""
    words = line.findall("{*}Word")
    if len(words) != len(text.split()):
        line[:] = [child for child in line if child not in words]
        words = []
    for word, spelling in zip(words, text.split(), strict=False):
        if word.findtext("{*}TextEquiv/{*}Unicode") != spelling:
            word[:] = [child for child in word if local_name(child) != "Glyph"]
            set_text(word, spelling)
    set_text(line, text)


def set_words(line: Element, words: Sequence[Word]) -> None:
    """A word that stays in its place keeps its element, and with it what other tools wrote."""
    old = line.findall("{*}Word")
    by_place = {coords.get("points"): word for word in old for coords in word.findall("{*}Coords")}
    line[:] = [child for child in line if child not in old]
    for number, word in enumerate(words):
        element = by_place.pop(format_points(word.polygon), None)
        if element is None:
            # Not by chance, so that a save which is repeated writes the same file.
            name = digest(f"{line.get('id')} {number} {word.polygon}".encode())
            set_outline(element := new(line, "Word", id=f"w{name}"), word.polygon)
        insert(line, element)
        if element.findtext("{*}TextEquiv/{*}Unicode") != word.text:
            element[:] = [child for child in element if local_name(child) != "Glyph"]
            set_text(element, word.text, word.confidence)
        _set_style(element, word.style)


def _set_style(word: Element, style: TypeStyle | None) -> None:
    stated, *_ = word.findall("{*}TextStyle") or [new(word, "TextStyle")]
    etree.strip_attributes(stated, *ATTRIBUTES.values())
    if style is not None:
        stated.attrib.update(style_attributes(style))
    if not stated.attrib:
        word.remove(stated)


def set_reading_order(page: Element, regions: Sequence[Element]) -> None:
    """One flat group, as `write_page` has it."""
    old = page.find("{*}ReadingOrder")
    group = page.find("{*}ReadingOrder/{*}OrderedGroup")
    attributes = {"id": f"g{uuid4().hex[:10]}"} if group is None else dict(group.attrib)
    if old is not None:
        page.remove(old)
    if regions:
        group = new(new(page, "ReadingOrder"), "OrderedGroup", **attributes)
    for index, region in enumerate(regions):
        new(group, "RegionRefIndexed", index=str(index), regionRef=region.get("id"))
        set_tag(region, "readingOrder", {"index": index})
