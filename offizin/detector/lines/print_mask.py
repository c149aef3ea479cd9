"""The ink of a page's letters: straightened, at one type size, and without rules or pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Image, Polygon

LETTER = 12
"""The height in pixels to which the page's usual letter is scaled. Other lengths are multiples of it."""
_SURVEY_SIDE = 2600
_MOST_PIXELS = 16e6
_WEAKEST_CONTRAST = 0.8
_SKEWS = np.radians(np.arange(-5, 5.01, 0.125))


@dataclass(frozen=True)
class PrintMask:
    letters: Image
    """1 where there is ink."""
    upright_rules: Image
    from_page: NDArray[np.float64]
    """The affine map from the page's pixels to the mask's."""

    def to_mask(self, points: Polygon) -> Polygon:
        return _mapped(points, self.from_page)

    def to_page(self, points: Polygon) -> Polygon:
        return _mapped(points, cv2.invertAffineTransform(self.from_page))


def letters(*multiples: float) -> tuple[int, ...]:
    """Odd numbers of pixels, as OpenCV's kernels need them."""
    return tuple(int(multiple * LETTER) // 2 * 2 + 1 for multiple in multiples)


def kernel(width: float, height: float) -> Image:
    return np.ones(letters(height, width), np.uint8)


def find_print(image: Image) -> PrintMask | None:
    """None for a page without anything like letters."""
    survey_scale = min(1, _SURVEY_SIDE / max(image.shape))
    evened = _even_paper(_resized(image, survey_scale))
    threshold = _ink_threshold(evened)
    boxes = _letter_boxes((evened < threshold).astype(np.uint8))
    if not len(boxes):
        return None
    scale = min(survey_scale * LETTER / _usual_height(boxes), 2, math.sqrt(_MOST_PIXELS / image.size))
    grey = (
        _resized(evened, scale / survey_scale)
        if scale <= survey_scale
        else _even_paper(_resized(image, scale))
    )
    turn, size = _straightening(_skew(boxes), grey.shape)
    grey = cv2.warpAffine(grey, turn, size, borderValue=(255,))
    # Scaling down pales thin strokes.
    ink = (grey < threshold + 0.2 * (255 - threshold)).astype(np.uint8)
    upright_rules = _remove_rules(ink)
    _remove_show_through(ink, is_dark=grey < threshold)
    return PrintMask(ink, upright_rules, turn @ np.diag([scale, scale, 1]))


def _mapped(points: Sequence[tuple[float, float]], matrix: NDArray[np.float64]) -> Polygon:
    moved = np.array(points, float).reshape(-1, 2) @ matrix[:, :2].T + matrix[:, 2]
    return tuple((x, y) for x, y in moved.tolist())


def _resized(image: Image, scale: float) -> Image:
    size = [max(round(side * scale), 1) for side in image.shape[::-1]]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)


def _even_paper(image: Image) -> Image:
    """Divide by the paper's own shade, which turns stains, shadows and the scanner bed white."""
    small = _resized(image, min(1, 400 / max(image.shape)))
    paper = cv2.blur(cv2.dilate(cv2.medianBlur(small, 3), np.ones((11, 11), np.uint8)), (5, 5))
    bed = cv2.dilate((paper < 0.45 * np.percentile(paper, 90)).astype(np.uint8), np.ones((15, 15), np.uint8))
    evened = cv2.divide(image, cv2.resize(np.maximum(paper, 1), image.shape[::-1]), scale=255)
    evened[cv2.resize(bed, image.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0] = 255
    return evened


def _ink_threshold(evened: Image) -> float:
    height, width = evened.shape
    middle = evened[height // 12 : height - height // 12, width // 8 : width - width // 8]
    threshold, _ = cv2.threshold(middle, 0, 255, cv2.THRESH_OTSU)
    return float(np.clip(threshold, 90, _WEAKEST_CONTRAST * 255))


def _letter_boxes(ink: Image) -> NDArray[np.int32]:
    """Left, top, width, height and area of the blots that could be letters or short words."""
    boxes = cv2.connectedComponentsWithStats(ink)[2][1:]
    width, height, area = boxes[:, 2:].T
    is_shaped = (height >= 4) & (width < 8 * height) & (height < 8 * width) & (area > 0.12 * width * height)
    return boxes[is_shaped & (area >= 8) & (height < max(max(ink.shape) / 12, 100))]


def _usual_height(boxes: NDArray[np.int32]) -> float:
    """The median by width, so that neither specks nor a few headings decide."""
    boxes = boxes[np.argsort(boxes[:, 3])]
    widths = np.cumsum(boxes[:, 2])
    return float(boxes[np.searchsorted(widths, widths[-1] / 2), 3])


def _skew(boxes: NDArray[np.int32]) -> float:
    """The slope along which the letters' feet line up best."""
    x, y = boxes[:, 0] + boxes[:, 2] / 2, boxes[:, 1] + boxes[:, 3]
    step = _usual_height(boxes) / 4

    def sharpness(angle: float) -> float:
        levels = y - x * math.tan(angle)
        counts = np.bincount(((levels - levels.min()) / step).astype(int))
        return float(np.square(np.convolve(counts, [1, 2, 1])).sum()) * (1 - abs(angle))

    return float(max(_SKEWS, key=sharpness)) if len(boxes) > 20 else 0.0


def _straightening(skew: float, shape: tuple[int, ...]) -> tuple[NDArray[np.float64], tuple[int, int]]:
    height, width = shape
    extra = np.array([height, width]) * abs(math.sin(skew))
    turn = np.array(cv2.getRotationMatrix2D((width / 2, height / 2), math.degrees(skew), 1))
    turn[:, 2] += extra / 2
    return turn, (int(width + extra[0]), int(height + extra[1]))


def _remove_show_through(ink: Image, is_dark: NDArray[np.bool_]) -> None:
    count, blots = cv2.connectedComponents(ink)
    ink[(np.bincount(blots[is_dark], minlength=count) == 0)[blots]] = 0


def _remove_rules(ink: Image) -> Image:
    """Clear rules, braces, frames and specks from `ink`, and return the upright ones."""
    upright = cv2.morphologyEx(cv2.dilate(ink, np.ones((1, 2), np.uint8)), cv2.MORPH_OPEN, kernel(0, 7))
    level = cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(8, 0))
    # The stems of a masthead are as long as a short rule, but thicker.
    thick = cv2.dilate(cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel(0.8, 0.8)), kernel(0.3, 0.3))
    upright[thick > 0] = level[thick > 0] = 0
    ink[cv2.dilate(upright | level, np.ones((3, 3), np.uint8)) > 0] = 0
    _, blots, boxes, _ = cv2.connectedComponentsWithStats(ink)
    width, height, area = (boxes[:, 2:] / [LETTER, LETTER, LETTER**2]).T
    is_upright = (height > 2.6) & ((height > 7 * width) | ((area < 0.3 * height) & (height > 3.5 * width)))
    is_level = (width > 4.5) & ((area < 0.25 * width) | (height < 0.5))
    is_frame = (height > 4) & (area < 0.1 * width * height)
    is_upright[0] = False
    upright |= is_upright[blots]
    ink[(is_upright | is_level | is_frame | (height > 16) | (area < 0.02))[blots]] = 0
    return upright
