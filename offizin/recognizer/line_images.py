"""From a line's crop, however loose, grey or large, to what a network expects."""

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Image

Pixels = NDArray[np.float32]
"""A line at the network's height: ink is -1 and paper +1."""

_LEAST_CONTRAST = 24
_MOST_INK = 0.7
# In heights of the small letters: the room always kept above and below them, and the most that letters need.
_LEAST_ROOM, _MOST_ROOM = 0.35, 1.2
_LEAST_SHARE_KEPT = 0.2
_FEW_LETTERS, _ROOM_AROUND_LETTERS, _MOST_CUT = 2, 0.15, 0.1
"""In heights of the crop, and of its letters."""


def dark_on_light(image: Image) -> Image:
    """The image, inverted if it shows light letters on a dark ground."""
    _, ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    return 255 - image if ink.mean() > _MOST_INK else image


def ink_and_paper(image: Image) -> tuple[float, float]:
    """The grey levels of solid ink and of the paper."""
    threshold = int(cv2.threshold(image, 0, 1, cv2.THRESH_OTSU)[0])
    darker = cv2.calcHist([image], [0], None, [256], [0, 256]).ravel().cumsum(dtype=np.float64)
    ink, paper = np.searchsorted(darker, [darker[threshold] * 0.25, (darker[threshold] + darker[-1]) / 2])
    return float(ink), float(paper)


def is_blank(image: Image) -> bool:
    return min(image.shape) < 3 or int(image.max()) - int(image.min()) < _LEAST_CONTRAST


def text_rows(image: Image) -> slice:
    """The rows that the line's own letters take up, without margins and neighbouring lines."""
    _, ink = cv2.threshold(image, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    height = len(ink)
    # Counting strokes, and not ink, keeps rules and dark edges from passing for text.
    strokes = np.count_nonzero(ink[:, 1:] > ink[:, :-1], axis=1).astype(np.float32)
    if not strokes.any():
        return slice(0, height)
    profile = cv2.blur(strokes[:, None], (1, height // 24 * 2 + 1)).ravel()
    peak = int(np.argmax(profile * np.hanning(height + 2)[1:-1]))
    above, below = profile[peak::-1], profile[peak:]
    core = _run_length(above >= profile[peak] / 2), _run_length(below >= profile[peak] / 2)
    top = peak + 1 - _reach(above, core[0], sum(core))
    top = _with_accents(ink, top, sum(core))
    bottom = peak + _reach(below, core[1], sum(core))
    if image.shape[1] < _FEW_LETTERS * height:
        top, bottom = _with_whole_letters(ink, top, bottom)
    missing = max(round(_LEAST_SHARE_KEPT * height) - (bottom - top), 0) // 2
    return slice(max(top - missing, 0), min(bottom + missing, height))


def scale_to_height(image: Image, height: int) -> Image:
    width = max(round(image.shape[1] * height / image.shape[0]), 1)
    while image.shape[0] >= 2 * height and image.shape[1] >= 2:
        # Halving is several times faster than averaging areas at any other ratio.
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    method = cv2.INTER_AREA if image.shape[0] > 1.4 * height else cv2.INTER_LINEAR
    return cv2.resize(image, (width, height), interpolation=method)


def normalize(image: Image, ink: float, paper: float) -> Pixels:
    half = max(paper - ink, 2) / 2
    return np.clip((image.astype(np.float32) - np.float32(ink)) / np.float32(half) - 1, -1, 1)


def _with_whole_letters(ink: Image, top: int, bottom: int) -> tuple[int, int]:
    """A lone letter has no profile of a line: the serifs of a T pass for the small letters."""
    boxes = cv2.connectedComponentsWithStats(ink)[2][1:].tolist()
    own = [(high, high + size) for _, high, _, size, _ in boxes if 0 < high < len(ink) / 2 < high + size]
    high, low = min(own, default=(top, top))[0], max((low for _, low in own), default=top)
    if max(top - high, low - bottom) <= _MOST_CUT * (low - high):
        return top, bottom
    room = round(_ROOM_AROUND_LETTERS * (low - high))
    return high - room, low + room


def _with_accents(ink: Image, top: int, x_height: int) -> int:
    """The mark on a capital has too little ink to show in a profile. A descender from above is no mark."""
    start = max(top - x_height, 0)
    if top - start < 2 or not ink[start:top].any():
        return top
    band = ink[start : top + x_height // 2]
    _, _, boxes, _ = cv2.connectedComponentsWithStats(band)
    for left, high, width, height, _ in boxes[1:].tolist():
        low = high + height
        is_mark = 0.12 * x_height < height < 0.6 * x_height and width < x_height and low < len(band)
        is_clear = high > 0 or width > 1.5 * height
        if is_mark and is_clear and band[low : low + x_height // 3 + 1, left : left + width].any():
            top = min(top, start + high)
    return top


def _run_length(flags: NDArray[np.bool_]) -> int:
    return len(flags) if flags.all() else int(np.argmin(flags))


def _reach(profile: NDArray[np.float32], core: int, x_height: int) -> int:
    """How far letters reach from the peak: until the ink ends, or is thinnest before the next line."""
    least = core + round(_LEAST_ROOM * x_height)
    beyond = profile[least : core + round(_MOST_ROOM * x_height) + 1]
    if not len(beyond):
        return least
    return least + _run_length(beyond > beyond.min() + 0.01 * profile[0]) + 1
