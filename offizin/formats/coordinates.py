"""Numbers and outlines, as label files state them and as they must be written."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from offizin.page import Box, Kind, Line, Page, Polygon, Region
from offizin.storage import limits
from offizin.storage.notes import Notes

MISSING_SIZE = "missing page size estimated"

_BASELINE_LEEWAY = 0.25  # of the polygon's thickness
_SEPARATORS = re.compile(r"[\s,;()]+")


def parse_number(text: object) -> float | None:
    """None for what is missing, not a number, or not finite."""
    try:
        number = float(str(text).replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def parse_confidence(text: object, notes: Notes, full: float = 1) -> float | None:
    """A confidence from 0 to 1. Some programs write per cent where the format asks for a fraction."""
    number = None if text is None else parse_number(text)
    if number is None or not 0 <= number <= 100:
        notes.repair("unusable confidence ignored", text not in (None, ""))
        return None
    if number > full:
        notes.repair("confidence read as per cent")
        full = 100
    return number / full


def parse_points(text: str | None, notes: Notes) -> Polygon:
    """Read "x,y x,y" as well as "x y x y"."""
    try:
        numbers = [float(number) for number in _SEPARATORS.split(text or "") if number]
    except ValueError:
        notes.repair("unreadable points ignored")
        return ()
    return to_points(numbers, notes)


def to_points(numbers: Sequence[float], notes: Notes) -> Polygon:
    """Pair up x, y, x, y. All zeros is how programs say that they have no geometry."""
    if not any(numbers):
        return ()
    if not math.isfinite(sum(numbers)) or max(numbers) > limits.MAX_COORDINATE:
        notes.repair("unreadable points ignored")
        return ()
    notes.repair("point without its y ignored", len(numbers) % 2)
    if min(numbers) < 0:
        notes.repair("negative points moved to the edge")
        numbers = [max(number, 0.0) for number in numbers]
    return tuple(zip(numbers[::2], numbers[1::2], strict=False))


def box_outline(edges: Sequence[float | None], notes: Notes) -> Polygon:
    """The corners of left, top, right, bottom; none if an edge is missing."""
    known = [edge for edge in edges if edge is not None]
    corners = to_points(known, notes) if len(known) == len(edges) == 4 else ()
    return Box.around(corners).polygon if corners else ()


def hull(outlines: Iterable[Polygon]) -> Polygon:
    points = [point for outline in outlines for point in outline]
    return Box.around(points).polygon if points else ()


def line_outline(line: Line) -> Polygon:
    """The line's polygon or, failing that, the box around its words and baseline."""
    return line.polygon or hull([line.baseline, *(word.polygon for word in line.words)])


def has_stray_baseline(line: Line) -> bool:
    """Whether polygon and baseline mark different lines. A baseline just under its polygon is usual."""
    if len(line.polygon) < 3 or len(line.baseline) < 2:
        return False
    import shapely  # slow to import, and needed for line pairs alone

    outline, baseline = shapely.Polygon(line.polygon), shapely.LineString(line.baseline)
    thickness = outline.area / max(line.box.width, line.box.height, 1)
    points = shapely.line_interpolate_point(baseline, [0.1, 0.3, 0.5, 0.7, 0.9], normalized=True)
    return bool(sorted(shapely.distance(outline, points))[2] > max(_BASELINE_LEEWAY * thickness, 2))


def region_outline(region: Region) -> Polygon:
    """The region's polygon or, failing that, the box around what it holds."""
    return region.polygon or hull([*map(line_outline, region.lines), *map(region_outline, region.children)])


def region_boxes(page: Page) -> Iterator[tuple[Region, Box]]:
    """Each region that has an outline on the page, with its box: on the page, and a pixel wide and high."""
    for region in page.all_regions():
        left, top, right, bottom = region.box
        if region.polygon and left <= page.width and top <= page.height and right >= 0 and bottom >= 0:
            left, top = min(max(left, 0), page.width - 1), min(max(top, 0), page.height - 1)
            right, bottom = min(max(right, left + 1), page.width), min(max(bottom, top + 1), page.height)
            yield region, Box(left, top, right, bottom)


def numbered_regions(page: Page) -> list[tuple[int, Region]]:
    """The regions with content and a place, counted from 1 in reading order."""
    content = (
        region for region in page.all_regions() if region.label.kind not in (Kind.SEPARATOR, Kind.NOISE)
    )
    return list(enumerate(filter(region_outline, content), 1))


def whole_box(outline: Polygon) -> tuple[int, int, int, int]:
    """Left, top, right and bottom in whole pixels, none negative."""
    left, top, right, bottom = (max(round(edge), 0) for edge in Box.around(outline))
    return left, top, right, bottom


def format_points(points: Polygon) -> str:
    return " ".join([f"{round(x) if x > 0 else 0},{round(y) if y > 0 else 0}" for x, y in points])


def format_confidence(confidence: float) -> str:
    return f"{min(confidence, 1):.4f}" if confidence > 0 else "0"


def complete_size(page: Page, notes: Notes) -> Page:
    """Give a page that states no size the one that just holds its labels."""
    if not (0 < page.width <= limits.MAX_COORDINATE and 0 < page.height <= limits.MAX_COORDINATE):
        notes.repair(MISSING_SIZE)
        extent = Box.around(hull(map(region_outline, page.all_regions())))
        page.width, page.height = max(math.ceil(extent.right), 1), max(math.ceil(extent.bottom), 1)
    return page


def file_name(stated: str) -> str:
    """The last part of a path or address that a label file states, whichever system wrote it."""
    return Path(stated.replace("\\", "/")).name
