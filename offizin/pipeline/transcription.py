"""Reading the lines that were found on a scan."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from offizin.formats.crops import cut_line_with_warp
from offizin.page import Image, Line
from offizin.recognizer import Recognizer

PADDING = 2
"""Pixels around each crop, as the paper's sweep found best."""


def transcribe(recognizer: Recognizer, scan: Image, lines: Sequence[Line]) -> None:
    """Gives each line its text, its words and a confidence."""
    crops = [cut_line_with_warp(scan, _padded(line)) for line in lines]
    readings = recognizer.read_lines([crop for crop, _ in crops])
    for line, (_, to_page), reading in zip(lines, crops, readings, strict=True):
        line.text, line.confidence = reading.text, reading.confidence
        line.words = [word.warped(to_page) for word in reading.words]


def _padded(line: Line) -> Line:
    outline = shapely.Polygon(line.polygon).buffer(PADDING, join_style="mitre")
    return (
        replace(line, polygon=tuple(outline.exterior.coords[:-1]))
        if isinstance(outline, shapely.Polygon) and outline
        else line
    )
