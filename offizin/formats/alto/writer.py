"""Writing ALTO 4, valid from 4.2 on. Blocks stand in reading order."""

from pathlib import Path

from offizin.files import write_text
from offizin.formats.alto.reader import ARTICLE_TAG, FONT_STYLES, GROUP_SUFFIX, METADATA_STEP, SPACED_TAG
from offizin.formats.classes import class_code
from offizin.formats.coordinates import format_confidence, format_points, line_outline, whole_box
from offizin.formats.tokens import tokens_of
from offizin.formats.type_styles import names_of
from offizin.page import Box, Kind, Line, Page, Polygon, Region, RegionClass, TypeStyle, Word
from offizin.page.hyphens import BrokenWords, broken_words, ends_in_hyphen, rows_of
from offizin.storage.xml_files import DECLARATION, Identifiers, escape
from offizin.version import VERSION

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_BLOCK_OF_KIND = {
    **dict.fromkeys((Kind.TEXT, Kind.TABLE), "TextBlock"),
    **dict.fromkeys((Kind.IMAGE, Kind.GRAPHIC, Kind.LINE_DRAWING, Kind.CHART, Kind.MAP), "Illustration"),
    Kind.SEPARATOR: "GraphicalElement",
}


def write_alto(page: Page, path: Path, broken: BrokenWords | None = None, number: int = 1) -> None:
    """A volume gives the page's `number`, and its `broken` words with those that run into other pages."""
    body = _Body(page, broken or broken_words(page))
    size = f'WIDTH="{round(page.width)}" HEIGHT="{round(page.height)}"'
    rows = [
        DECLARATION,
        f'<alto xmlns="{_NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="{_NAMESPACE} http://www.loc.gov/standards/alto/v4/alto-4-4.xsd">',
        "  <Description>",
        "    <MeasurementUnit>pixel</MeasurementUnit>",
        "    <sourceImageInformation>",
        f"      <fileName>{escape(page.image_name)}</fileName>",
        "    </sourceImageInformation>",
        f'    <Processing ID="{body.ids.claim(None, "software")}"><processingSoftware>'
        f"<softwareName>Offizin</softwareName><softwareVersion>{VERSION}</softwareVersion>"
        "</processingSoftware></Processing>",
        *(
            f'    <Processing ID="{body.ids.claim(None, f"{METADATA_STEP}{step}")}">'
            f"<processingStepDescription>{escape(name)}</processingStepDescription>"
            f"<processingStepSettings>{escape(str(value))}</processingStepSettings></Processing>"
            for step, (name, value) in enumerate(page.metadata.items(), 1)
        ),
        "  </Description>",
        *body.tag_rows(),
        "  <Layout>",
        f'    <Page ID="{body.ids.claim(None, "page")}" PHYSICAL_IMG_NR="{number}" {size}>',
        f'      <PrintSpace HPOS="0" VPOS="0" {size}>',
        *body.rows,
        "      </PrintSpace>",
        "    </Page>",
        "  </Layout>",
        "</alto>\n",
    ]
    write_text(path, "\n".join(rows))


class _Body:
    """The blocks of one page as rows of XML, and the tags they refer to."""

    def __init__(self, page: Page, broken: BrokenWords) -> None:
        rows = rows_of(page)
        self._beginnings = {id(rows[index].line): word.whole for index, word in broken.beginnings.items()}
        self._ends = {id(rows[index].line): word.whole for index, word in broken.ends.items()}
        self.rows: list[str] = []
        self.ids = Identifiers.of_page(page)
        self._tags: dict[tuple[str, str], str] = {}
        self._block_count = 0
        for region in page.regions:
            self._add_region(region, " " * 8)

    def tag_rows(self) -> list[str]:
        tags = [
            f'    <OtherTag ID="{name}" TYPE="{escape(tag_type)}" LABEL="{escape(label)}"/>'
            for (tag_type, label), name in self._tags.items()
        ]
        return ["  <Tags>", *tags, "  </Tags>"] if tags else []

    def _add_region(self, region: Region, indent: str) -> None:
        self._block_count += 1
        name = self.ids.claim(region.id, f"r{self._block_count}")
        if not region.children:
            self._add_block(region, name, indent)
            return
        group = self.ids.claim(None, name + GROUP_SUFFIX)
        attributes = f'ID="{group}"{_position(region.polygon)} TYPE="{escape(region.label.name)}"'
        self.rows.append(f"{indent}<ComposedBlock {attributes}>")
        self._add_block(region, name, indent + "  ")
        for child in region.children:
            self._add_region(child, indent + "  ")
        self.rows.append(f"{indent}</ComposedBlock>")

    def _add_block(self, region: Region, name: str, indent: str) -> None:
        has_text = region.lines or region.text
        element = "TextBlock" if has_text else _BLOCK_OF_KIND.get(region.label.kind, "ComposedBlock")
        self.rows.append(
            f'{indent}<{element} ID="{name}"{_position(region.polygon)}{self._tag_refs(_tags_of(region))}>'
        )
        self._add_shape(region.polygon, indent + "  ")
        for number, line in enumerate(region.lines, 1):
            self._add_line(line, self.ids.claim(line.id, f"{name}l{number}"), indent + "  ")
        if not any(line.text for line in region.lines):
            for row in filter(None, region.unsegmented_text.split("\n")):
                self.rows.append(f'{indent}  <TextLine><String CONTENT="{escape(row)}"/></TextLine>')
        self.rows.append(f"{indent}</{element}>")

    def _add_line(self, line: Line, name: str, indent: str) -> None:
        outline = line_outline(line)
        baseline = f' BASELINE="{_points(line.baseline)}"' if len(line.baseline) > 1 else ""
        self.rows.append(f'{indent}<TextLine ID="{name}"{_position(outline)}{baseline}>')
        self._add_shape(outline, indent + "  ")
        beginning, end = self._beginnings.get(id(line)), self._ends.get(id(line))
        words = tokens_of(line) or _unplaced_words(line, bool(end), bool(beginning))
        for number, word in enumerate(words, 1):
            text, follower = word.text, "<SP/>" if number < len(words) else ""
            whole = _substitute(2, end) if number == 1 else ""
            if number == len(words) and beginning and ends_in_hyphen(text):
                text, follower = text[:-1], f'<HYP CONTENT="{text[-1]}"/>'
                whole = _substitute(1, beginning)
            confidence = "" if word.confidence is None else f' WC="{format_confidence(word.confidence)}"'
            word_name = self.ids.claim(word.id, f"{name}w{number}")
            self.rows.append(
                f'{indent}  <String ID="{word_name}"{_position(word.polygon)}'
                f'{confidence}{self._style(word.style)} CONTENT="{escape(text)}"{whole}/>{follower}'
            )
        self.rows.append(f"{indent}</TextLine>")

    def _add_shape(self, outline: Polygon, indent: str) -> None:
        if len(outline) > 2 and outline != Box.around(outline).polygon:
            self.rows.append(f'{indent}<Shape><Polygon POINTS="{_points(outline)}"/></Shape>')

    def _style(self, style: TypeStyle | None) -> str:
        if not style:
            return ""
        font_styles = " ".join(names_of(style, FONT_STYLES))
        tag = self._tag_refs([SPACED_TAG] if TypeStyle.SPACED in style else [])
        return f' STYLE="{font_styles}"{tag}' if font_styles else tag

    def _tag_refs(self, tags: list[tuple[str, str]]) -> str:
        for tag in tags:
            if tag not in self._tags:
                self._tags[tag] = self.ids.claim(None, f"tag{len(self._tags) + 1}")
        return f' TAGREFS="{" ".join(self._tags[tag] for tag in tags)}"' if tags else ""


def _tags_of(region: Region) -> list[tuple[str, str]]:
    tags = [] if region.label == RegionClass("text") else [(class_code(region.label), region.label.name)]
    return [*tags, (ARTICLE_TAG, region.article)] if region.article else tags


def _unplaced_words(line: Line, cuts_first: bool, cuts_last: bool) -> list[Word]:
    """A line without words is one String, but the piece of a broken word needs its own. It has no place."""
    words = line.text.split()
    first = [words.pop(0)] if cuts_first and len(words) > 1 else []
    last = [words.pop()] if cuts_last and len(words) > 1 else []
    rest = Word(line_outline(line), " ".join(words) if first or last else line.text, line.confidence)
    return [*(Word((), text) for text in first), rest, *(Word((), text) for text in last)]


def _substitute(part: int, word: str | None) -> str:
    return f' SUBS_TYPE="HypPart{part}" SUBS_CONTENT="{escape(word)}"' if word else ""


def _position(outline: Polygon) -> str:
    if not outline:
        return ""
    left, top, right, bottom = whole_box(outline)
    return f' HPOS="{left}" VPOS="{top}" WIDTH="{right - left}" HEIGHT="{bottom - top}"'


def _points(points: Polygon) -> str:
    return format_points(points).replace(",", " ")
