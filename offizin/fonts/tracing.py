"""Tracing the ink of a scanned glyph."""

from pathlib import Path

import cv2
import numpy as np

from offizin.errors import InputError
from offizin.fonts.outlines import Shape, fill
from offizin.scans.images import load_image

# Crops are resampled to this size first, so that the outline runs between the pixels.
_WORKING_SIZE = 480
_LEAST_CONTRAST = 35  # grey levels between ink and paper
# Blots and holes below these shares of the largest piece of ink are dirt. The dot of an i has about 0.1.
_SPECK, _PINHOLE = 0.015, 0.004
_NEIGHBOUR = 0.5


def trace(path: Path) -> Shape:
    """The ink of a crop, with y upwards, in no particular unit."""
    ink = _without_dirt(_find_ink(load_image(path), path))
    contours, _ = cv2.findContours(np.pad(ink, 1), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    smallest = _PINHOLE * ink.sum()
    shape = fill([c[:, 0] * (1.0, -1.0) for c in contours if cv2.contourArea(c) > smallest]).simplify(1.0)
    if shape.is_empty:
        raise InputError(f"{path}: shows only specks. Crop it closely round one glyph.")
    return shape


def _find_ink(image: np.ndarray, path: Path) -> np.ndarray:
    scale = _WORKING_SIZE / max(image.shape)
    size = [max(round(side * scale), 1) for side in image.shape[::-1]]
    resized = cv2.resize(image, size, interpolation=cv2.INTER_CUBIC if scale > 1 else cv2.INTER_AREA)
    smooth = cv2.GaussianBlur(resized, (0, 0), min(max(0.45 * scale, 1), 6))
    dark = cv2.threshold(smooth, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1].astype(bool)
    if dark.all() or not dark.any() or smooth[~dark].mean() - smooth[dark].mean() < _LEAST_CONTRAST:
        raise InputError(f"{path}: shows no ink on paper. Crop one glyph, with a little paper round it.")
    is_negative = _border(dark).mean() > 0.9
    return (dark != is_negative).astype(np.uint8)


def _without_dirt(ink: np.ndarray) -> np.ndarray:
    _, labels, statistics, _ = cv2.connectedComponentsWithStats(ink)
    areas = statistics[:, cv2.CC_STAT_AREA].astype(float)
    areas[0] = 0
    keep = areas > _SPECK * areas.max()
    # Where the glyph stands clear of an edge, small pieces on that edge belong to its neighbours.
    # The dots of an umlaut may touch the top of a close crop, but then the glyph touches the other edges.
    if areas.argmax() not in _border(labels):
        at_edge = np.unique(_border(labels))
        keep[at_edge] &= areas[at_edge] > _NEIGHBOUR * areas.max()
    return keep[labels].astype(np.uint8)


def _border(image: np.ndarray) -> np.ndarray:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])
