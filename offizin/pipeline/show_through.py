"""Telling the reverse of a leaf from faint print. Both are pale, but the reverse reads better in a mirror."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from offizin.page import Image, Line

_SURE_READING, _FEWEST_LETTERS = 0.75, 8
_DARKEST_SHOW_THROUGH = 0.55
_WITNESSES, _SHORTEST_WITNESS = 6, 4
"""In line heights. A speck or a single figure may read better in a mirror by chance."""
_CLEAR_GAIN = 0.2
_AS_PALE = 1.3
_LIKE_ANOTHER_SCRIPT = 0.4
"""Mirrored letters pass for foreign ones. Truly foreign ones do not read well in a mirror either."""


def shows_through(
    scan: Image, lines: Sequence[Line], transcribe: Callable[[Image, Sequence[Line]], None]
) -> list[bool]:
    """For each line that was read. A few are tried in a mirror, and speak for all that are as pale."""
    darkness = np.array([1.0 if _is_sure(line) else _darkness(scan, line) for line in lines])
    pale = np.flatnonzero(darkness < _DARKEST_SHOW_THROUGH).tolist()
    long = [row for row in pale if lines[row].box.width > _SHORTEST_WITNESS * lines[row].box.height]
    tried = sorted(long, key=lambda row: -lines[row].box.width)[:_WITNESSES]
    gains = _gains_in_mirror(scan, [lines[row] for row in tried], transcribe) if tried else []
    witnesses = [row for row, gain in zip(tried, gains, strict=True) if gain > _CLEAR_GAIN]
    if 2 * len(witnesses) <= len(tried):
        return [False] * len(lines)
    return list(darkness < min(_AS_PALE * darkness[witnesses].max(), _DARKEST_SHOW_THROUGH))


def _is_sure(line: Line) -> bool:
    return len(line.text) >= _FEWEST_LETTERS and _legibility(line) >= _SURE_READING


def _legibility(line: Line, if_foreign: float = _LIKE_ANOTHER_SCRIPT) -> float:
    return if_foreign if line.is_unreadable else line.confidence or 0


def _darkness(scan: Image, line: Line) -> float:
    """The share of the paper's light that the ink takes."""
    patch = scan[line.box.slices()]
    if not patch.size:
        return 1.0
    darker = cv2.calcHist([patch], [0], None, [256], (0, 256)).cumsum(dtype=float)
    ink, paper = darker.searchsorted([0.02 * patch.size, 0.85 * patch.size])
    return float(1 - ink / max(paper, 1))


def _gains_in_mirror(
    scan: Image, lines: Sequence[Line], transcribe: Callable[[Image, Sequence[Line]], None]
) -> list[float]:
    """In confidence. A leaf without print of its own may have been turned upside down, so both ways count."""
    height, width = scan.shape
    sideways = [Line(tuple((width - x, y) for x, y in line.polygon)) for line in lines]
    upwards = [Line(tuple((x, height - y) for x, y in line.polygon)) for line in lines]
    transcribe(scan[:, ::-1], sideways)
    transcribe(scan[::-1], upwards)
    return [
        max(_legibility(image, 0) for image in images) - _legibility(line)
        for line, *images in zip(lines, sideways, upwards, strict=True)
    ]
