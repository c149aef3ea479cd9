"""Building pages from the positions that tex/labels.lua records."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import shapely

from offizin.errors import InputError
from offizin.generator.styles import HORIZONTAL_RULE, VERTICAL_RULE
from offizin.generator.type_case import installed_faces
from offizin.page import Box, Cell, Kind, Line, Page, Polygon, Region, RegionClass, TypeStyle, Word
from offizin.page.geometry import Point

_SCALED_POINTS_PER_INCH = 72.27 * 65536
_EDGE = 1.0
"""Pixels that smoothing adds around an outline."""
_RULE_MARGIN_INCHES = 0.018
"""Paper on each side of a rule that its region includes, as people draw it."""


@dataclass
class _Fragment:
    """The part of a region that stands in one column."""

    order: float
    label: RegionClass
    article: str | None
    lines: dict[str, list[tuple[Word, float, float]]] = field(default_factory=lambda: defaultdict(list))
    """Each line's words, with their baseline and type size."""
    ink: list[Box] = field(default_factory=list)
    children: list["_Fragment"] = field(default_factory=list)
    cell: Cell | None = None
    pivot: Point | None = None
    """The lines were recorded level, and printed after a quarter turn to the left about this point."""


def split_pages(recorded: str) -> Iterator[list[list[str]]]:
    """The rows of each sheet, beginning with the row that holds its number and size."""
    for sheet in ("\n" + recorded).split("\npage\t")[1:]:
        yield [row.split("\t") for row in sheet.rstrip("\n").split("\n")]


def paper_size(rows: list[list[str]], dpi: int) -> tuple[int, int]:
    """The width and height in pixels that a sheet's image would have."""
    width, height = (math.ceil(int(length) * dpi / _SCALED_POINTS_PER_INCH) for length in rows[0][1:])
    return width, height


def build_page(
    rows: list[list[str]], classes: Mapping[str, RegionClass], width: int, height: int, dpi: int
) -> Page:
    pixels = dpi / _SCALED_POINTS_PER_INCH
    fragments: dict[str, _Fragment] = {}
    top_level: list[_Fragment] = []
    for kind, key, *values in rows[1:]:
        if kind == "word":
            line, look, *lengths, text = values
            baseline, size, *edges = (float(length) * pixels for length in lengths)
            fragments[key].lines[line].append((_word(Box(*edges).padded(_EDGE), text, look), baseline, size))
        elif kind == "ink":
            box = Box(*(float(length) * pixels for length in values)).padded(_EDGE)
            if key:
                fragments[key].ink.append(box)
            else:
                rule = HORIZONTAL_RULE if box.width >= box.height else VERTICAL_RULE
                top_level.append(_Fragment(top_level[-1].order if top_level else 0, rule, None, ink=[box]))
        elif kind == "cell":
            fragments[key].ink.append(Box(*(float(length) * pixels for length in values[:4])))
            fragments[key].cell = Cell(*map(int, values[4:]))
        elif kind == "turn":
            fragments[key].pivot = float(values[0]) * pixels, float(values[1]) * pixels
        else:
            parent, name, article, order = values
            if name not in classes:
                raise InputError(f"the class “{name}” is not declared. Add it to [classes] in style.toml.")
            fragments[key] = _Fragment(float(order), classes[name], None if article == "0" else f"a{article}")
            (fragments[parent].children if parent else top_level).append(fragments[key])
    return Page(width, height, regions=_regions(top_level, dpi))


def _word(box: Box, text: str, look: str) -> Word:
    """`look` is as in `garamond/normal bold-italic-spaced`."""
    face, _, style = look.rpartition(" ")
    tags = next((one.tags for one in installed_faces() if one.name == face.rpartition("/")[0]), ())
    names = {*style.split("-"), *tags}
    flags = TypeStyle(sum(flag.value for flag in TypeStyle if str(flag.name).lower() in names))
    return Word(box.polygon, text.upper() if "small-caps" in tags else text, style=flags)


def _regions(fragments: list[_Fragment], dpi: int) -> list[Region]:
    """In the order of the template's source, which is the reading order."""
    regions: list[Region] = []
    for fragment in sorted(fragments, key=lambda fragment: fragment.order):
        lines = [_line(words) for words in fragment.lines.values()]
        if fragment.pivot:
            lines = [_turned(line, *fragment.pivot) for line in lines]
        children = _regions(fragment.children, dpi)
        box = Box.hull([*fragment.ink, *(shape.box for shape in (*lines, *children))])
        if fragment.label.kind is Kind.SEPARATOR:
            box = box.padded(_RULE_MARGIN_INCHES * dpi)
        region = Region(box.polygon, fragment.label, lines, children, article=fragment.article)
        region.cell, region.orientation = fragment.cell, 90 if fragment.pivot else None
        if regions and lines and not region.cell:
            region.polygon = _notched(region, regions[-1].box)
        regions.append(region)
    return regions


def _line(placed: list[tuple[Word, float, float]]) -> Line:
    words = [word for word, _, _ in placed]
    # The longest word stands on the line; a raised footnote mark does not.
    _, baseline, size = max(placed, key=lambda entry: (entry[2], len(entry[0].text)))
    ink = Box.hull(word.box for word in words)
    box = Box(ink.left, min(ink.top, baseline - 0.6 * size), ink.right, max(ink.bottom, baseline + _EDGE))
    text = " ".join(word.text for word in words)
    return Line(box.polygon, text, ((box.left, baseline), (box.right, baseline)), words)


def _turned(line: Line, across: float, down: float) -> Line:
    return line.warped(lambda points: tuple((across + y - down, down - x + across) for x, y in points))


def _notched(region: Region, initial: Box) -> Polygon:
    """The region's box, less the corner that a drop capital before it takes."""
    box = region.box
    if initial.area > box.area / 2 or box.intersection(initial).area < initial.area / 2:
        return region.polygon
    corner = Box(box.left - 1, box.top - 1, initial.right, initial.bottom)
    below = [line.box.top for line in region.lines if line.box.intersection(corner).area]
    corner = corner._replace(bottom=min([corner.bottom, *below]))
    rest = shapely.box(*box).difference(shapely.box(*corner))
    return (
        tuple(rest.exterior.coords[:-1])
        if rest.geom_type == "Polygon" and not rest.is_empty
        else region.polygon
    )
