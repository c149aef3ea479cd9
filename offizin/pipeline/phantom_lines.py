"""Lines that were found but are no print of the page's. Only their reading gives them away."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import cv2
import numpy as np

from offizin.detector.scanner_bed import cards_under
from offizin.detector.sighting import Sighting
from offizin.page import Box, Image, Line
from offizin.page.findings import Findings, FoundLine
from offizin.page.roles import PICTURE_KINDS
from offizin.pipeline.show_through import shows_through

_SURE_READING = 0.85
_INSIDE = 0.7
_LARGEST_SPECK = 0.25
_MOST_LINES_ON_TARGET = 3


def without_phantoms(
    sighting: Sighting, scan: Image, transcribe: Callable[[Image, Sequence[Line]], None]
) -> Findings:
    """The findings, once read, less show-through, dust, the strokes of pictures and what is on targets."""
    findings = sighting.findings
    lines = [found.line for found in findings.lines]
    on_scan = [Line(sighting.to_scan(line.polygon), line.text, confidence=line.confidence) for line in lines]
    pictures = [figure.box for figure in findings.figures if figure.label.kind in PICTURE_KINDS]
    verdicts = zip(
        shows_through(scan, on_scan, transcribe),
        _are_strokes(lines, pictures),
        [
            not found.reads_well and _is_dust(scan, line.box)
            for found, line in zip(findings.lines, on_scan, strict=True)
        ],
        _are_on_targets(findings.lines, sighting.view.image),
        strict=True,
    )
    return replace(findings, lines=[f for f, v in zip(findings.lines, verdicts, strict=True) if not any(v)])


def _is_dust(scan: Image, box: Box) -> bool:
    """Whether no blot in it is as large as a letter or a dash."""
    if not (patch := scan[box.slices()]).size:
        return False
    ink = cv2.threshold(patch, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
    sides = cv2.connectedComponentsWithStats(ink)[2][1:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]]
    return bool(sides.max(initial=0) < _LARGEST_SPECK * box.height)


def _are_on_targets(lines: Sequence[FoundLine], view: Image) -> list[bool]:
    """A card with much to read is a clipping or a slip, and stays."""
    cards = cards_under(view, [found.line.box for found in lines])
    legible = Counter(card for card, found in zip(cards, lines, strict=True) if found.reads_well)
    return [bool(card) and legible[card] <= _MOST_LINES_ON_TARGET for card in cards]


def _are_strokes(lines: Sequence[Line], pictures: Sequence[Box]) -> list[bool]:
    """Lettering in a picture and print under a stamp stay, since they can be read. So does all in a frame."""
    is_unsure = np.array([(line.confidence or 0) < _SURE_READING for line in lines], bool)
    boxes, are_strokes = [line.box for line in lines], np.zeros(len(lines), bool)
    for picture in pictures:
        inside = np.array([_lies_in(box, picture) for box in boxes], bool)
        is_frame = (inside & ~is_unsure).sum() > 1
        are_strokes |= inside & is_unsure & (not is_frame)
    return list(are_strokes)


def _lies_in(line: Box, picture: Box) -> bool:
    """A line that fills a picture is a masthead, whose flourishes pass for one."""
    return picture.intersection(line).area > _INSIDE * line.area and line.area < picture.area / 2
