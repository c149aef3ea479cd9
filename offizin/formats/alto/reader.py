"""Reading ALTO."""

from statistics import fmean

from offizin.errors import InputError
from offizin.formats import coordinates
from offizin.formats.classes import class_from_code, class_named
from offizin.formats.coordinates import parse_confidence, parse_number
from offizin.formats.type_styles import NAMES, PLAIN, style_named, take_unmarked_for_plain
from offizin.page import Box, Kind, Line, Page, Polygon, Region, RegionClass, TypeStyle, Word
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

GROUP_SUFFIX = "_group"
"""A ComposedBlock named after its first block, plus this, is that block with regions nested in it."""
ARTICLE_TAG = "article"
METADATA_STEP = "metadata"
FONT_STYLES = {TypeStyle.BOLD: "bold", TypeStyle.ITALIC: "italics"}
SPACED_TAG = ("typeStyle", NAMES[TypeStyle.SPACED])
"""The type and label of the tag for letter-spacing, which is not among ALTO's font styles."""

_ASSUMED_DPI = 300
_UNITS_PER_INCH = {"mm10": 254, "inch1200": 1200}
_KIND_OF_BLOCK = {
    "TextBlock": Kind.TEXT,
    "Illustration": Kind.IMAGE,
    "GraphicalElement": Kind.SEPARATOR,
    "ComposedBlock": None,
}
_DROPPED_ELEMENTS = {
    "Glyph": "glyphs",
    "TextStyle": "text styles",
    "ParagraphStyle": "paragraph styles",
    "ALTERNATIVE": "alternative transcriptions",
    "NamedEntityTag": "named entities",
}


def read_alto(path: Source, notes: Notes | None = None, size: tuple[int, int] | None = None) -> list[Page]:
    """Read every page. Units other than pixels are scaled to the image's `size`, or else to 300 dpi."""
    file = StoredFile.of(path)
    with reported(file.path, notes) as notes:
        root = parse_xml(file, notes)
        elements = root.findall("{*}Layout/{*}Page")
        if not elements:
            raise InputError(f"{file}: this is not ALTO with a Layout and a Page. Export it again.")
        unit = clean_text(root.findtext("{*}Description/{*}MeasurementUnit")).lower() or "pixel"
        if unit != "pixel" and unit not in _UNITS_PER_INCH:
            raise InputError(f"{file}: the unit {unit!r} is unknown. Use pixel, mm10 or inch1200.")
        for element, what in _DROPPED_ELEMENTS.items():
            notes.drop(what, len(root.findall(".//{*}" + element)))
        reader = _Reader(root, notes)
        return [_in_pixels(reader.read_page(element), unit, size, notes) for element in elements]


def _in_pixels(page: Page, unit: str, size: tuple[int, int] | None, notes: Notes) -> Page:
    if unit == "pixel":
        return page
    if size and coordinates.MISSING_SIZE not in notes.repairs:
        return page.scaled(*size)
    notes.repair(f"{unit} turned into pixels at an assumed {_ASSUMED_DPI} dpi")
    factor = _ASSUMED_DPI / _UNITS_PER_INCH[unit]
    return page.scaled(max(round(page.width * factor), 1), max(round(page.height * factor), 1))


class _Reader:
    def __init__(self, root: Element, notes: Notes) -> None:
        self._root = root
        self._notes = notes
        self._tags = {tag.get("ID"): tag for tag in root.iterfind("{*}Tags/*") if tag.get("LABEL")}
        self._font_styles = {
            style.get("ID"): style_named(style.get("FONTSTYLE", "").split(), FONT_STYLES)
            for style in root.iterfind("{*}Styles/{*}TextStyle")
        }
        self._spaced_tags = {
            name for name, tag in self._tags.items() if (tag.get("TYPE"), tag.get("LABEL")) == SPACED_TAG
        }
        # SP is optional. Only where a file has any does its absence mean that two Strings touch.
        self._marks_spaces = root.find(".//{*}SP") is not None

    def read_page(self, element: Element) -> Page:
        # Margins come first in the file, but the bottom one is read last.
        spaces = sorted(element, key=lambda space: local_name(space) == "BottomMargin")
        regions = [region for space in [element, *spaces] for region in self._read_blocks(space)]
        self._apply_reading_order(regions)
        width, height = (round(parse_number(element.get(key)) or 0) for key in ("WIDTH", "HEIGHT"))
        image_name = clean_text(self._root.findtext("{*}Description/{*}sourceImageInformation/{*}fileName"))
        page = Page(width, height, image_name, regions, self._read_metadata())
        return coordinates.complete_size(take_unmarked_for_plain(page), self._notes)

    def _read_metadata(self) -> dict[str, str]:
        name, version = (self._root.findtext(".//{*}software" + part, "") for part in ("Name", "Version"))
        return software_metadata(f"{name} {version}") | {
            step.findtext("{*}processingStepDescription", ""): step.findtext("{*}processingStepSettings", "")
            for step in self._root.iterfind("{*}Description/{*}Processing")
            if step.get("ID", "").startswith(METADATA_STEP)
        }

    def _apply_reading_order(self, regions: list[Region]) -> None:
        references = self._root.iterfind("{*}ReadingOrder//{*}ElementRef")
        names = dict.fromkeys(name for reference in references for name in reference.get("REF", "").split())
        ranks = {name: rank for rank, name in enumerate(names)}
        if not ranks:
            return

        def rank_of(region: Region) -> int:
            ids = [part.id for part in region.walk()]
            ids += [line.id for part in region.walk() for line in part.lines]
            return min(ranks.get(name, len(ranks)) for name in ids)

        regions.sort(key=rank_of)
        for region in regions:
            if rank_of(region) == len(ranks) and region.text:
                self._notes.repair("region left out of the reading order put last")
            for part in region.walk():
                part.children.sort(key=rank_of)

    def _read_blocks(self, parent: Element) -> list[Region]:
        blocks = (element for element in parent if local_name(element) in _KIND_OF_BLOCK)
        return [region for block in blocks for region in self._read_block(block)]

    def _read_block(self, element: Element) -> list[Region]:
        children = self._read_blocks(element)
        if children and element.get("ID") == f"{children[0].id}{GROUP_SUFFIX}":
            children[0].children += children[1:]
            return children[:1]
        tags = [self._tags[name] for name in element.get("TAGREFS", "").split() if name in self._tags]
        articles = [tag.get("LABEL") for tag in tags if tag.get("TYPE") == ARTICLE_TAG]
        label = _read_class(element, [tag for tag in tags if tag.get("TYPE") != ARTICLE_TAG])
        if label is None:  # a mere bracket around blocks, as Tesseract and ABBYY write
            return children
        region = Region(self._read_outline(element), label, children=children, id=element.get("ID"))
        region.article = articles[0] if articles else None
        lines = [self._read_line(line) for line in element.iterchildren("{*}TextLine")]
        placed = [line for line in lines if line.id or coordinates.line_outline(line)]
        if any(line.text for line in placed):
            region.lines = lines
        else:
            region.lines = placed
            region.unsegmented_text = "\n".join(line.text for line in lines if line.text)
        return [region]

    def _read_line(self, element: Element) -> Line:
        words: list[Word] = []
        gaps: list[str] = []
        font_style = self._font_style(element, self._font_style(element.getparent(), PLAIN))
        for part in element:
            if local_name(part) == "SP" and gaps:
                gaps[-1] = " "
            elif local_name(part) == "String":
                confidence = parse_confidence(part.get("WC"), self._notes)
                content, style = clean_line(part.get("CONTENT")), self._read_style(part, font_style)
                words.append(Word(self._read_outline(part), content, confidence, part.get("ID"), style))
                gaps.append("" if self._marks_spaces else " ")
            elif local_name(part) == "HYP" and words:
                hyphen = clean_text(part.get("CONTENT")).replace("\xad", "-") or "-"
                words[-1].text = words[-1].text.removesuffix(hyphen) + hyphen
        outline = self._read_outline(element)
        confidences = [word.confidence for word in words if word.confidence is not None]
        line = Line(
            outline or coordinates.hull(word.polygon for word in words),
            _spelt(words, gaps),
            self._read_baseline(element, outline),
            confidence=fmean(confidences) if confidences else None,
            id=element.get("ID"),
        )
        # Tools that know no words put the whole line into one String.
        placed = [word for word in words if word.polygon]
        if len(placed) > 1 or (placed and len(line.text.split()) == 1):
            line.words = words
        return line

    def _font_style(self, element: Element, inherited: TypeStyle) -> TypeStyle:
        names = element.get("STYLEREFS", "").split()
        return next((self._font_styles[name] for name in names if name in self._font_styles), inherited)

    def _read_style(self, string: Element, inherited: TypeStyle) -> TypeStyle | None:
        style = self._font_style(string, inherited)
        if stated := string.get("STYLE"):
            style |= style_named(stated.split(), FONT_STYLES)
        if self._spaced_tags.intersection(string.get("TAGREFS", "").split()):
            style |= TypeStyle.SPACED
        return style or None

    def _read_baseline(self, element: Element, outline: Polygon) -> Polygon:
        stated = element.get("BASELINE", "").strip()
        if stated.replace(".", "").isdecimal():  # before 4.2, one height
            box, height = Box.around(outline), float(stated)
            return ((box.left, height), (box.right, height)) if outline else ()
        return coordinates.parse_points(stated, self._notes)

    def _read_outline(self, element: Element) -> Polygon:
        shape = element.find("{*}Shape/{*}Polygon") if len(element) else None
        if shape is not None and (points := coordinates.parse_points(shape.get("POINTS"), self._notes)):
            return points
        left, top, width, height = (parse_number(element.get(k)) for k in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        if left is None or top is None or width is None or height is None:
            return ()
        return coordinates.box_outline((left, top, left + width, top + height), self._notes)


def _spelt(words: list[Word], gaps: list[str]) -> str:
    pieces = [""]
    for word, gap in zip(words, gaps, strict=True):
        pieces[-1] += word.text
        if gap:
            pieces.append("")
    return " ".join(filter(None, pieces))


def _read_class(element: Element, tags: list[Element]) -> RegionClass | None:
    kind = _KIND_OF_BLOCK[local_name(element)]
    if tags:
        # eScriptorium writes every zone as a TextBlock, pictures and stamps too.
        is_bare = kind is Kind.TEXT and element.find("{*}TextLine") is None
        return class_from_code(
            clean_text(tags[0].get("LABEL")), tags[0].get("TYPE"), None if is_bare else kind
        )
    stated = clean_text(element.get("TYPE"))
    if kind is None:
        label = class_named(stated)
        return None if label.kind == Kind.TEXT else label
    return class_named(stated or kind.value, kind)
