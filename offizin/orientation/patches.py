"""Where on a scan to look for text, and the square patches that are cut there."""

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.orientation.model import LINE_HEIGHT, PATCH_SIDE
from offizin.page import Image

_GRID_SIDE, _CELL = 384, 8
_FAINTEST_TEXTURE = 0.5
_BUSY_SHARE = 0.4


def busy_places(scan: Image, calm_too: bool = True) -> NDArray[np.float64]:
    """Points, x and y, where the pixels vary in both directions: the busy ones shuffled, then the calmer."""
    height, width = scan.shape
    columns, rows = (max(round(side * _GRID_SIDE / max(scan.shape) / _CELL), 1) for side in (width, height))
    # Sampling, unlike averaging, keeps the contrast of small type, and costs the same at any size.
    grid = cv2.resize(scan, (columns * _CELL + 1, rows * _CELL + 1), interpolation=cv2.INTER_LINEAR)
    corners = cv2.absdiff(grid[1:, 1:], grid[1:, :-1]), cv2.absdiff(grid[:-1, 1:], grid[:-1, :-1])
    texture = cv2.absdiff(*corners).astype(np.float32)
    texture = cv2.resize(texture, (columns, rows), interpolation=cv2.INTER_AREA).ravel()
    enough = _BUSY_SHARE * np.sort(texture)[-min(len(texture), 8)]
    shuffled = np.random.default_rng(0).permutation(
        np.flatnonzero(texture > max(_FAINTEST_TEXTURE, 0 if calm_too else enough))
    )
    cells = shuffled[np.argsort(-texture[shuffled].clip(max=enough), kind="stable")]
    return (np.column_stack([cells % columns, cells // columns]) + 0.5) * (width / columns, height / rows)


def cut_patch(scan: Image, centre: NDArray, line_height: float) -> Image:
    """Scaled for lines of that height, and moved inside the scan."""
    side = min(max(round(PATCH_SIDE * line_height / LINE_HEIGHT), 1), *scan.shape)
    left, top = (
        min(max(round(middle - side / 2), 0), length - side)
        for middle, length in zip(centre.tolist(), scan.shape[::-1], strict=True)
    )
    square = scan[top : top + side, left : left + side]
    if side >= 1.5 * PATCH_SIDE:  # averaging is quick only by a whole factor
        square = cv2.resize(square, (2 * PATCH_SIDE, 2 * PATCH_SIDE), interpolation=cv2.INTER_LINEAR)
    return np.asarray(cv2.resize(square, (PATCH_SIDE, PATCH_SIDE), interpolation=cv2.INTER_LINEAR))
