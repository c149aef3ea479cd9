"""Pieces of lines: the ink along each ridge of the blurred print. A piece never crosses a gutter."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.lines.print_mask import LETTER, PrintMask, kernel, letters
from offizin.page import Box, Image

_FAINTEST_RIDGE = 0.045


@dataclass(frozen=True, eq=False)
class Piece:
    """The places of its ink pixels in the print mask."""

    xs: NDArray[np.intp]
    ys: NDArray[np.intp]

    @cached_property
    def box(self) -> Box:
        return Box(int(self.xs.min()), int(self.ys.min()), int(self.xs.max()) + 1, int(self.ys.max()) + 1)

    @cached_property
    def ends(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """Top and bottom of the ink at the left end and at the right, which differ on a curled page."""
        left, right = (
            self.ys[self.xs < self.box.left + 6 * LETTER],
            self.ys[self.xs >= self.box.right - 6 * LETTER],
        )
        return (int(left.min()), int(left.max()) + 1), (int(right.min()), int(right.max()) + 1)


def find_gutters(mask: PrintMask, width: float, height: float) -> Image:
    """White channels, of at least that size in letters, along which lines begin or end."""
    channels = 1 - cv2.morphologyEx(mask.letters, cv2.MORPH_CLOSE, kernel(width, height))
    words = cv2.morphologyEx(mask.letters, cv2.MORPH_CLOSE, kernel(0.8, 0))
    beside_text = cv2.dilate(words, kernel(2, 0)) & channels
    is_edge = cv2.blur(beside_text * np.uint8(255), letters(0, height)) > 0.33 * 255
    return cv2.dilate(is_edge.astype(np.uint8) & channels, kernel(0, height)) & channels


def find_pieces(ink: Image, barriers: Image) -> list[Piece]:
    from scipy.sparse import coo_matrix  # slow to import, and most models find lines themselves

    ridges = _ridges(ink, barriers)
    if not ridges.any():
        return []
    distance, nearest = cv2.distanceTransformWithLabels(1 - ridges, cv2.DIST_L2, 3)
    blot_count, blots, boxes, _ = cv2.connectedComponentsWithStats(ink)
    ys, xs = np.nonzero(ink)
    blot, ridge = blots[ys, xs], nearest[ys, xs]
    shape = (blot_count, int(nearest.max()) + 1)
    on_ridge = ridges[ys, xs] > 0
    crossings = coo_matrix((np.ones(on_ridge.sum()), (blot[on_ridge], ridge[on_ridge])), shape).tocsr()
    group = _groups_of_large_type(crossings)
    owner = group[ridge]
    # A blot goes to one line as a whole, unless it is letters of two lines that touch.
    votes = coo_matrix((np.ones(len(blot)), (blot, owner)), shape).tocsr()
    winner, share = (
        np.asarray(votes.argmax(axis=1)).ravel(),
        votes.max(axis=1).toarray().ravel() / boxes[:, 4].clip(1),
    )
    is_whole = (share > 0.75) | (boxes[:, 3] < 1.9 * LETTER)
    owner = np.where(is_whole[blot], winner[blot], owner)
    initials = _initials(boxes, share, blot, owner, xs)
    owner = np.where(initials[blot], shape[1] + blot, owner)
    closest = np.full(blot_count, np.inf)
    np.minimum.at(closest, blot, distance[ys, xs])
    kept = np.flatnonzero(closest[blot] < 0.9 * LETTER)
    kept = kept[np.argsort(owner[kept], kind="stable")]
    parts = np.split(kept, np.flatnonzero(np.diff(owner[kept])) + 1)
    pieces = [Piece(xs[part], ys[part]) for part in parts if len(part) > 0.04 * LETTER**2]
    # What is left of a page's edge or a broken rule is taller than any letter so narrow.
    return [piece for piece in pieces if piece.box.height < max(1.9 * LETTER, 3.2 * piece.box.width)]


def _ridges(ink: Image, barriers: Image) -> Image:
    density = cv2.GaussianBlur(ink.astype(np.float32), letters(0, 2), sigmaX=0.1, sigmaY=0.36 * LETTER)
    for _ in range(2):
        density = cv2.blur(density, letters(2.6, 0))
    is_crest = (density >= cv2.dilate(density, kernel(0, 1.3))) & (density > _FAINTEST_RIDGE)
    near_ink = cv2.dilate(ink, kernel(2.2, 0.7))
    ridges = cv2.dilate(is_crest.astype(np.uint8) & near_ink, kernel(0.2, 0.3))
    ridges[barriers > 0] = 0
    return ridges


def _groups_of_large_type(crossings: Any) -> NDArray[np.int32]:
    """A heading has several ridges, one above another. They run through the same letters."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    is_crossed = (crossings > 0).astype(float)
    shared = (crossings.T @ is_crossed).tocoo()
    total = np.asarray(crossings.sum(axis=0)).ravel()
    is_tied = (shared.data > 0.55 * total[shared.row]) & (total[shared.row] <= total[shared.col])
    # Each ridge follows one other at most, or an initial would tie together the lines beside it.
    rows, columns, weights = (
        values[is_tied & (shared.row != shared.col)] for values in (shared.row, shared.col, shared.data)
    )
    strongest = np.lexsort((-weights, rows))
    strongest = strongest[np.unique(rows[strongest], return_index=True)[1]]
    ties = coo_matrix((np.ones(len(strongest)), (rows[strongest], columns[strongest])), shared.shape)
    return connected_components(ties, directed=False)[1]


def _initials(
    boxes: NDArray[np.int32],
    share: NDArray[np.float64],
    blot: NDArray[np.int32],
    owner: NDArray[np.int32],
    xs: NDArray[np.intp],
) -> NDArray[np.bool_]:
    """Large blots with which two or more lines begin."""
    starts = np.full(owner.max() + 1, xs.max())
    np.minimum.at(starts, owner, xs)
    earliest = np.full(len(boxes), xs.max())
    np.minimum.at(earliest, blot, starts[owner])
    left, _, width, height, area = boxes.T
    is_large = (
        (height > 2.6 * LETTER) & (width > 1.8 * LETTER) & (width < 2 * height) & (area > 2.2 * LETTER**2)
    )
    return is_large & (share < 0.75) & (left < earliest + LETTER)
