"""Writing PAGE 2019. Strings are joined, not trees built: the generator writes thousands of words a page."""

from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from offizin.files import write_text
from offizin.formats.classes import PAGE_TYPES
from offizin.formats.coordinates import format_confidence, format_points, line_outline, region_outline
from offizin.formats.page_xml.custom import format_tag
from offizin.formats.page_xml.schema import ELEMENT_OF_KIND, LINE_HOLDER, NAMESPACE, UNREADABLE_LINE
from offizin.formats.page_xml.text_style import style_attributes
from offizin.page import Kind, Line, Page, Polygon, Region, RegionClass, TypeStyle, Word
from offizin.storage.xml_files import DECLARATION, Identifiers, escape
from offizin.version import VERSION

_WITHOUT_ORIENTATION = {Kind.NOISE, Kind.UNKNOWN, Kind.CUSTOM}


def write_page(page: Page, path: Path, created: datetime | None = None) -> None:
    """Write schema-valid PAGE 2019. The same page and `created` give the same bytes."""
    body = _Body(page)
    stamp = (created or datetime.now(UTC)).isoformat(timespec="seconds")
    rows = [
        DECLARATION,
        f'<PcGts xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="{NAMESPACE} {NAMESPACE}/pagecontent.xsd">',
        "  <Metadata>",
        f"    <Creator>Offizin {VERSION}</Creator>",
        f"    <Created>{stamp}</Created>",
        f"    <LastChange>{stamp}</LastChange>",
        *(
            f'    <MetadataItem type="other" name="{escape(name)}" value="{escape(str(value))}"/>'
            for name, value in page.metadata.items()
        ),
        "  </Metadata>",
        f'  <Page imageFilename="{escape(page.image_name)}" '
        f'imageWidth="{round(page.width)}" imageHeight="{round(page.height)}"'
        f"{_orientation(page.orientation)}>",
        *body.reading_order(),
        *body.rows,
        "  </Page>",
        "</PcGts>\n",
    ]
    write_text(path, "\n".join(rows))


class _Body:
    """The regions of one page as rows of XML."""

    def __init__(self, page: Page) -> None:
        self.rows: list[str] = []
        self._order: list[str] = []
        self._count = 0
        self._ids = Identifiers.of_page(page)
        for region in page.regions:
            self._add_region(region, "    ")

    def reading_order(self) -> list[str]:
        """One flat group, nested regions straight after their parent: few tools follow nested groups."""
        if not self._order:
            return []
        return [
            "    <ReadingOrder>",
            f'      <OrderedGroup id="{self._ids.claim(None, "reading-order")}">',
            *(
                f'        <RegionRefIndexed index="{index}" regionRef="{name}"/>'
                for index, name in enumerate(self._order)
            ),
            "      </OrderedGroup>",
            "    </ReadingOrder>",
        ]

    def _add_region(self, region: Region, indent: str, holds_parents_lines: bool = False) -> None:
        label, inner = region.label, indent + "  "
        self._count += 1
        name = self._ids.claim(region.id, f"r{self._count}")
        tags = []
        if not region.is_noise:
            tags.append(format_tag("readingOrder", index=len(self._order)))
            self._order.append(name)
        if label != RegionClass(label.kind.value, label.kind):
            tags.append(format_tag("structure", type=label.name))
        if region.article:
            tags.append(format_tag("article", id=region.article))
        if holds_parents_lines:
            tags.append(format_tag(LINE_HOLDER, value="true"))

        element, outline = ELEMENT_OF_KIND[label.kind], region_outline(region)
        custom = f' custom="{escape(" ".join(tags))}"' if tags else ""
        turn = "" if label.kind in _WITHOUT_ORIENTATION else _orientation(region.orientation)
        self.rows.append(f'{indent}<{element} id="{name}"{_type(label)}{turn}{custom}>')
        self.rows.append(inner + _coords(outline, region.confidence))
        if cell := region.cell:
            self.rows.append(
                f'{inner}<Roles><TableCellRole rowIndex="{cell.row}" columnIndex="{cell.column}" '
                f'rowSpan="{cell.rows}" colSpan="{cell.columns}"/></Roles>'
            )
        if label.kind != Kind.TEXT and (region.lines or region.text):
            holder = Region(
                outline, lines=region.lines, article=region.article, unsegmented_text=region.unsegmented_text
            )
            self._add_region(holder, inner, holds_parents_lines=True)
        for child in region.children:
            self._add_region(child, inner)
        if label.kind == Kind.TEXT:
            for index, line in enumerate(region.lines):
                self._add_line(line, index, name, region.article, inner)
            if text := region.text:
                self.rows.append(inner + _text(text))
        self.rows.append(f"{indent}</{element}>")

    def _add_line(self, line: Line, index: int, region_name: str, article: str | None, indent: str) -> None:
        add, inner = self.rows.append, indent + "  "
        name = self._ids.claim(line.id, f"{region_name}l{index + 1}")
        custom = f"readingOrder {{index:{index};}}"
        if article:  # Transkribus marks articles on lines
            custom += " " + escape(format_tag("structure", id=article, type="article"))
        if line.is_unreadable:
            custom += " " + format_tag(UNREADABLE_LINE, value="true")
        add(f'{indent}<TextLine id="{name}" custom="{custom}">')
        add(inner + _coords(line_outline(line)))
        if len(line.baseline) > 1:
            add(f'{inner}<Baseline points="{format_points(line.baseline)}"/>')
        for number, word in enumerate(line.words, 1):
            word_name = self._ids.claim(word.id, f"{name}w{number}")
            content = _coords(word.polygon) + _readings(word) + _text_style(word.style)
            add(f'{inner}<Word id="{word_name}">{content}</Word>')
        if line.text or line.confidence is not None:
            add(inner + _text(line.text, line.confidence))
        add(f"{indent}</TextLine>")


def _type(label: RegionClass) -> str:
    if label.page_type and (label.kind == Kind.CUSTOM or label.page_type in PAGE_TYPES.get(label.kind, ())):
        return f' type="{escape(label.page_type)}"'
    return ""


def _orientation(degrees: float | None) -> str:
    return "" if degrees is None else f' orientation="{degrees:g}"'


def _coords(outline: Polygon, confidence: float | None = None) -> str:
    if len(outline) < 2:  # the schema asks for two points
        outline = (outline or ((0, 0),)) * 2
    return f'<Coords points="{format_points(outline)}"{_conf(confidence)}/>'


def _readings(word: Word) -> str:
    if not word.alternatives:
        return _text(word.text, word.confidence)
    readings = enumerate([(word.text, word.confidence), *word.alternatives], 1)
    return "".join(_text(*reading, f' index="{index}"') for index, reading in readings)


def _text(text: str, confidence: float | None = None, index: str = "") -> str:
    content = escape(text).replace("&#10;", "\n")
    return f"<TextEquiv{index}{_conf(confidence)}><Unicode>{content}</Unicode></TextEquiv>"


@cache
def _text_style(style: TypeStyle | None) -> str:
    if style is None:
        return ""
    attributes = " ".join(f'{name}="{value}"' for name, value in style_attributes(style).items())
    return f"<TextStyle {attributes}/>"


def _conf(confidence: float | None) -> str:
    return "" if confidence is None else f' conf="{format_confidence(confidence)}"'
