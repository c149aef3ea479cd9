"""Reading the lines that were found on a scan."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import shapely

from offizin.formats.crops import cut_line_with_warp
from offizin.page import Image, Line
from offizin.page.model import Warp
from offizin.recognizer import Recognizer

PADDING = 2
"""Pixels around each crop, as the paper's sweep found best."""
_LARGE_TYPE = 88
"""A line's height in pixels."""


def transcribe(recognizer: Recognizer, scan: Image, lines: Sequence[Line]) -> None:
    """Gives each line its text, its words and a confidence."""
    crops = [_cut(scan, _padded(line)) for line in lines]
    readings = recognizer.read_lines([crop for crop, _ in crops])
    for line, (_, to_page), reading in zip(lines, crops, readings, strict=True):
        line.text, line.confidence = reading.text, reading.confidence
        line.words = [word.warped(to_page) for word in reading.words]


def _cut(scan: Image, line: Line) -> tuple[Image, Warp]:
    """Large type is halved first, as a recogniser would do it, which leaves a quarter of the work."""
    rows, columns = (box := line.box).slices()
    patch = scan[rows, columns]
    if min(patch.shape) < _LARGE_TYPE or shapely.Polygon(line.polygon).area < _LARGE_TYPE * box.width:
        return cut_line_with_warp(scan, line)
    left, top = columns.start, rows.start
    halved = cv2.resize(patch, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    small = line.warped(lambda points: tuple(((x - left) / 2, (y - top) / 2) for x, y in points))
    crop, to_halved = cut_line_with_warp(halved, small)
    return crop, lambda points: tuple((left + 2 * x, top + 2 * y) for x, y in to_halved(points))


def _padded(line: Line) -> Line:
    outline = shapely.Polygon(line.polygon).buffer(PADDING, join_style="mitre")
    return (
        replace(line, polygon=tuple(outline.exterior.coords[:-1]))
        if isinstance(outline, shapely.Polygon) and outline
        else line
    )
