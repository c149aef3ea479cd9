"""What the web page is sent of a page, and what it sends back."""

from typing import Annotated, Any

from pydantic import BaseModel, Field

from offizin.formats.classes import PAGE_TYPES, class_named
from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.page_xml.checked import Checked
from offizin.formats.type_styles import names_of, style_named
from offizin.page import Cell, Kind, Line, Page, Region, RegionClass, Word
from offizin.page.turns import quarter_turns
from offizin.storage.limits import MAX_TABLE_SIDE

_DOUBTFUL = 0.8
_USUAL_CLASSES = (*PAGE_TYPES[Kind.TEXT], "table", "image", "graphic", "separator", "noise")

Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Outline = tuple[tuple[Coordinate, Coordinate], ...]
_Index = Annotated[int, Field(ge=0, lt=MAX_TABLE_SIDE)]
_Span = Annotated[int, Field(ge=1, le=MAX_TABLE_SIDE)]


class _PartEdit(BaseModel):
    id: str
    polygon: Outline


class WordEdit(BaseModel):
    polygon: Outline
    text: str
    confidence: float | None = None
    style: list[str] | None = None

    @property
    def word(self) -> Word:
        style = None if self.style is None else style_named(self.style)
        return Word(self.polygon, self.text, self.confidence, style=style)


class LineEdit(_PartEdit):
    text: str = Field(max_length=10_000)
    checked: bool = False
    baseline: Outline | None = None
    words: list[WordEdit] = []
    confidence: float | None = None
    """Of the machine's reading. With `words`, it counts only as long as these spell the text."""


class RegionFields(_PartEdit):
    parent: str | None = None
    label: RegionClass
    cell: tuple[_Index, _Index, _Span, _Span] | None = None
    """Row, column and their spans. If it is not given, the file's stays."""
    article: str | None = None
    unsegmented_text: str = ""
    """These two are taken only for a region that the file lacks."""

    @property
    def place(self) -> Cell | None:
        return Cell(*self.cell) if self.cell else None


class RegionEdit(RegionFields):
    lines: list[LineEdit] = []


class Edit(BaseModel):
    version: str
    """Of the file that was edited."""
    regions: list[RegionEdit]
    """In reading order, nested ones after their parent."""
    layout_checked: bool = False
    overwrite: bool = False
    """The user has been told that the file changed meanwhile, and wants this edit all the same."""


def editable(page: Page, checked: Checked | None) -> dict[str, Any]:
    parent_of = {child.id: region.id for region in page.all_regions() for child in region.children}
    done = checked.line_ids if checked else frozenset()
    labels = [*(region.label for region in page.all_regions()), *map(class_named, _USUAL_CLASSES)]
    return {
        "width": page.width,
        "height": page.height,
        "turn": quarter_turns(page),
        "layout_checked": bool(checked and checked.layout),
        "classes": list({label.name: label for label in reversed(labels)}.values()),
        "regions": [_region(region, parent_of.get(region.id), done) for region in page.all_regions()],
    }


def _region(region: Region, parent: str | None, done: frozenset[str]) -> dict[str, Any]:
    return {
        "id": region.id,
        "parent": parent,
        "label": region.label,
        "polygon": region_outline(region),
        "cell": region.cell,
        "article": region.article,
        "unsegmented_text": region.unsegmented_text,
        "lines": [editable_line(line, line.id in done) for line in region.lines],
    }


def editable_line(line: Line, is_checked: bool = False) -> dict[str, Any]:
    return {
        "id": line.id,
        "polygon": line_outline(line),
        "baseline": line.baseline,
        "text": line.text,
        "checked": is_checked,
        "confidence": line.confidence,
        "words": [_word(word) for word in line.words],
        "doubtful": [{"text": word.text, "box": word.box} for word in line.words if is_doubtful(word)],
    }


def _word(word: Word) -> dict[str, Any]:
    style = None if word.style is None else names_of(word.style)
    return {"polygon": word.polygon, "text": word.text, "confidence": word.confidence, "style": style}


def is_doubtful(word: Word) -> bool:
    return word.confidence is not None and word.confidence < _DOUBTFUL
