"""Convolutions as products of matrices, in 8-bit integers or in floats.

The integers' levels follow from each page's own values and the results are floats, so a model needs no
calibration, and a norm can take its statistics from the page.
"""

from collections.abc import Callable

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from offizin.detector.view import Floats
from offizin.runtime.integers import Levels, product_session

# Patches are gathered for so many places at a time that they stay in the processor's cache.
_PLACES_AT_ONCE = 1024


class Convolution:
    """PyTorch's `Conv2d`, padded so that only the stride changes the size."""

    def __init__(
        self, weight: Floats, bias: Floats, stride: int = 1, dilation: int = 1, in_integers: bool = False
    ) -> None:
        self._size, self._stride, self._dilation = weight.shape[2], stride, dilation
        self._weight, self._bias = weight.transpose(0, 2, 3, 1).reshape(len(weight), -1), bias
        # Rounding the input of a 1 x 1 convolution takes as long as it saves.
        self._product = product_session(self._weight, bias) if in_integers and self._size > 1 else None

    def __call__(self, maps: Floats) -> Floats:
        if (product := self._product) is None:
            return self._slide(maps, 0, lambda patches: patches @ self._weight.T + self._bias)
        levels = Levels.between(float(maps.min()), float(maps.max()))
        step, zero = map(np.asarray, levels)
        return self._slide(rounded(maps, levels), int(zero), lambda part: product(part, step, zero)[0])

    def _slide(self, maps: NDArray, padding: int, multiply: Callable[[NDArray], Floats]) -> Floats:
        reach, (height, width, channels) = self._size // 2 * self._dilation, maps.shape
        if reach:
            padded = np.full((height + 2 * reach, width + 2 * reach, channels), padding, maps.dtype)
            padded[reach:-reach, reach:-reach] = maps
            maps = padded
        windows = sliding_window_view(maps, (2 * reach + 1,) * 2, axis=(0, 1)).transpose(0, 1, 3, 4, 2)
        patches = windows[:: self._stride, :: self._stride, :: self._dilation, :: self._dilation]
        result = np.empty((*patches.shape[:2], len(self._bias)), np.float32)
        rows = max(_PLACES_AT_ONCE // patches.shape[1], 1)
        for top in range(0, len(patches), rows):
            band = patches[top : top + rows].reshape(-1, self._weight.shape[1])
            result[top : top + rows] = multiply(band).reshape(-1, *result.shape[1:])
        return result


def rounded(maps: Floats, levels: Levels) -> NDArray[np.uint8]:
    """OpenCV scales, rounds and clips in one pass."""
    rows = maps.reshape(len(maps), -1)
    rows = cv2.addWeighted(rows, 1 / float(levels.step), rows, 0, int(levels.zero), dtype=cv2.CV_8U)
    return rows.reshape(maps.shape)
