"""What the web page is sent of a page, and what it sends back."""

from typing import Annotated, Any

from pydantic import BaseModel, Field

from offizin.formats.classes import PAGE_TYPES, class_named
from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.page_xml.checked import Checked
from offizin.page import Kind, Line, Page, Region, RegionClass

_DOUBTFUL = 0.8
_USUAL_CLASSES = (*PAGE_TYPES[Kind.TEXT], "table", "image", "graphic", "separator", "noise")

Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Outline = tuple[tuple[Coordinate, Coordinate], ...]


class _PartEdit(BaseModel):
    id: str
    polygon: Outline


class LineEdit(_PartEdit):
    text: str = Field(max_length=10_000)
    checked: bool = False


class RegionEdit(_PartEdit):
    parent: str | None = None
    label: RegionClass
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
        "lines": [_line(line, line.id in done) for line in region.lines],
    }


def _line(line: Line, is_checked: bool) -> dict[str, Any]:
    doubtful = [word for word in line.words if word.confidence is not None and word.confidence < _DOUBTFUL]
    return {
        "id": line.id,
        "polygon": line_outline(line),
        "text": line.text,
        "checked": is_checked,
        "doubtful": [{"text": word.text, "box": word.box} for word in doubtful],
    }
