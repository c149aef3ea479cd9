"""Upright print whose lines are known: labelled pages, and line images stacked like a page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.formats.datasets import LabelledLine, open_lines, open_pages
from offizin.orientation.model import LINE_HEIGHT
from offizin.orientation.patches import busy_places
from offizin.page import Box, Image, Line
from offizin.storage.stored_files import is_archive

_TALLEST_LINE = 2 * LINE_HEIGHT
_LEAST_ELONGATION = 1.5
_LINES_A_SHEET, _SHEETS_A_SET = 16, 24


@dataclass(frozen=True)
class Sheet:
    levels: list[Image]
    """The picture, then its half, its quarter and so on."""
    lines: NDArray
    """A row each: x and y of its middle, its length, its height, and its slope in radians."""
    bare_places: NDArray
    """Points far from all lines: pictures, edges, dirt and paper."""


def load_sheets(source: Path) -> list[Sheet]:
    """From a folder of labelled pages, or an archive of line images."""
    if is_archive(source):
        return list(_stacked(open_lines(source)))
    pages = ((item, _rows(list(item.load_page().lines()))) for item in open_pages(source))
    return [_sheet(item.load_image(), lines) for item, lines in pages if len(lines)]


def _rows(lines: Sequence[Line]) -> NDArray:
    rows = []
    for line in lines:
        box = line.box
        if len(line.polygon) > 2 and box.width > _LEAST_ELONGATION * box.height > 0:
            (x0, y0), *_, (x1, y1) = sorted(line.baseline) if len(line.baseline) > 1 else ((0, 0), (1, 0))
            height = max(cv2.contourArea(np.array(line.polygon, np.float32)) / box.width, 4)
            rows.append((*box.centre, box.width, height, math.atan2(y1 - y0, x1 - x0)))
    return np.array(rows)


def _stacked(lines: Sequence[LabelledLine]) -> Iterator[Sheet]:
    starts = range(0, len(lines), max(len(lines) // _SHEETS_A_SET, _LINES_A_SHEET))
    for start in starts:
        images = [line.load_image() for line in lines[start : start + _LINES_A_SHEET]]
        size = sum(map(len, images)), max(image.shape[1] for image in images)
        picture, boxes, top = np.full(size, np.percentile(images[0], 70), np.uint8), [], 0
        for image in images:
            boxes.append(Box(0, top, image.shape[1], top := top + len(image)))
            picture[boxes[-1].slices()] = image
        if len(rows := _rows([Line(box.polygon) for box in boxes])):
            yield _sheet(picture, rows)


def _sheet(image: Image, lines: NDArray) -> Sheet:
    factor = min(_TALLEST_LINE / median(lines[:, 3]), 1)
    levels = [cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)]
    while min(levels[-1].shape) > 8:
        levels.append(cv2.resize(levels[-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    lines = lines * (factor, factor, factor, factor, 1)
    places = busy_places(levels[0])
    reach = lines[:, 2:4] / 2 + 2.5 * median(lines[:, 3])
    is_near = (np.abs(places[:, None] - lines[:, :2]) < reach).all(axis=2).any(axis=1)
    return Sheet(levels, lines, places[~is_near])
