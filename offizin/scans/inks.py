"""Coloured ink, which plain grey leaves pale: print is made as dark as black print, and stamps are removed.

An ink's depth in a primary colour is the share of the paper's light that it takes.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Image
from offizin.scans.loaded_scan import SAMPLE_SIDE

_PAPER_STEP, _PAPER_WINDOW = 12, 5
_LETTER = 5
"""About its size in a sample."""
_BLACK_DEPTH, _FAINTEST_INK, _LEAST_COVER, _HUE_NOISE = 0.75, 0.2, 0.05, 0.012
_LEAST_COLOUR, _FULL_COLOUR, _PLAIN_COLOUR = 0.3, 0.45, 0.55
_BROWN = 0.85
"""Old black ink, stains and show-through take more blue than red, by up to this share."""
_LEAST_AREA, _SPECK = 0.001, np.ones((3, 3), np.uint8)
_DARKEST_PAPER, _EVEN_GROUND = 80, 32


def has_coloured_ink(sample: Image) -> bool:
    half = np.ascontiguousarray(sample[::2, ::2])
    colourfulness = _colourfulness(half, _paper(half, _PAPER_STEP // 2), _LETTER // 2 + 1)
    is_coloured = (colourfulness > _PLAIN_COLOUR).astype(np.uint8)
    return bool(cv2.morphologyEx(is_coloured, cv2.MORPH_OPEN, _SPECK).mean() > _LEAST_AREA)


def with_ink_darkened(grey: Image, colour: Image, without_stamps: bool = False) -> Image:
    """`without_stamps` takes away the colour that lies among black print."""
    factor = min(SAMPLE_SIDE / max(grey.shape), 1)
    sample = cv2.resize(colour, None, fx=factor, fy=factor, interpolation=cv2.INTER_LINEAR)
    paper = _paper(sample, _PAPER_STEP)
    depths, colourfulness = _depths(sample, paper), _colourfulness(sample, paper, _LETTER)
    share = ((colourfulness - _LEAST_COLOUR) / (_FULL_COLOUR - _LEAST_COLOUR)).clip(0, 1)
    solid = _spread(_deepest(depths) * (share > 0.5), 2 * _LETTER + 1) / np.float32(255)
    gain = _BLACK_DEPTH / np.where(solid > 0, solid, 1).clip(_FAINTEST_INK, _BLACK_DEPTH)

    def enlarged(values: NDArray) -> NDArray:
        return cv2.resize(values, grey.shape[::-1], interpolation=cv2.INTER_LINEAR)

    def printed(image: Image, depth: NDArray, where: NDArray) -> Image:
        new = cv2.multiply(255 - depth, enlarged(cv2.cvtColor(paper, cv2.COLOR_RGB2GRAY)), scale=1 / 255)
        weights = enlarged(cv2.blur(where, (3, 3)))
        return np.asarray(cv2.blendLinear(new, image, weights, 1 - weights))

    sharp = _depths(colour, enlarged(paper))
    deepened = cv2.multiply(
        _deepest(sharp), enlarged(cv2.blur(gain, (2 * _LETTER + 1,) * 2)), dtype=cv2.CV_8U
    )
    darkened = printed(grey, deepened, _spread(share, _LETTER))
    if not without_stamps:
        return darkened
    is_among_black = _spread(_shallowest(depths), 3 * _LETTER) > 255 * _BLACK_DEPTH / 2
    return printed(darkened, _shallowest(sharp), _spread(share, 5 * _LETTER) * is_among_black)


def _spread(values: NDArray, side: int) -> NDArray:
    return cv2.dilate(values, np.ones((side, side), np.uint8))


def _shallowest(colour: NDArray) -> NDArray:
    return 255 - _deepest(255 - colour)


def _paper(sample: Image, step: int) -> NDArray:
    """The colour of the ground at each place, so that stains and colour targets are no ink."""
    ground = np.ascontiguousarray(sample[::step, ::step])
    ground = cv2.medianBlur(cv2.medianBlur(ground, _PAPER_WINDOW), _PAPER_WINDOW)
    return cv2.resize(ground, sample.shape[1::-1], interpolation=cv2.INTER_LINEAR)


def _depths(colour: Image, paper: NDArray) -> NDArray:
    """Up to 255."""
    return cv2.divide(cv2.subtract(paper, colour), np.maximum(paper, _DARKEST_PAPER), scale=255)


def _deepest(colour: NDArray) -> NDArray:
    red, green, blue = cv2.split(colour)
    return cv2.max(cv2.max(red, green), blue)


def _colourfulness(sample: Image, paper: NDArray, letter: int) -> NDArray:
    """Of the ink around each place: 0 for black or brown, about 1 for a pure colour."""
    word, square = (2 * letter - 1,) * 2, np.ones((letter, letter), np.uint8)
    # JPEG blurs hues, so they are taken over a word.
    red, green, blue = cv2.split(cv2.boxFilter(depths := _depths(sample, paper), cv2.CV_32F, word) / 255)
    cover = np.maximum(np.maximum(red, green), blue)
    hue = np.maximum(np.abs(2 * green - red - blue), np.maximum(red - blue, blue - red - _BROWN * cover))
    is_even = _deepest(cv2.morphologyEx(paper, cv2.MORPH_GRADIENT, square, iterations=4)) < _EVEN_GROUND
    is_print = (
        is_even
        & (_deepest(paper) > _DARKEST_PAPER)
        & (_spread(_deepest(depths), letter) > 255 * _FAINTEST_INK)
    )
    return (hue - _HUE_NOISE) / np.maximum(cover, _LEAST_COVER) * is_print
