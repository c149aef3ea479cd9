"""A text line as the networks learn and find it: top, baseline and bottom at some places along it."""

from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.view import Floats, transformed
from offizin.page import Image

Spine: TypeAlias = Floats
"""Rows of x, top, baseline and bottom, from left to right."""

_PLACES = 7
_FAINTEST_INK = 60
_HEIGHTS_FOR_A_SLOPE, _HEIGHTS_FOR_A_BEND = 5, 16


def moved(spines: NDArray, matrix: NDArray) -> Floats:
    """Any number of spines under an affine map that turns them only slightly."""
    feet = transformed(spines[..., ::2], matrix).reshape(*spines.shape[:-1], 2)
    heights = (spines[..., 1:] - spines[..., 2:3]) * np.float32(matrix[1, 1])
    return np.concatenate([feet[..., :1], feet[..., 1:] + heights], axis=-1)


def stacked(spines: list[Spine]) -> Floats:
    return np.array(spines, np.float32).reshape(-1, _PLACES, 4)


def resampled(spine: Spine) -> Spine:
    xs = np.linspace(spine[0, 0], spine[-1, 0], _PLACES)
    return np.column_stack([np.interp(xs, spine[:, 0], values) for values in spine.T])


def exact_spine(outline: Floats, baseline: Floats) -> Spine:
    """For generated lines, whose outlines are tight."""
    xs = np.linspace(baseline[0, 0], baseline[-1, 0], _PLACES)
    base = np.interp(xs, *baseline.T)
    heights = outline[:, 1] - np.interp(outline[:, 0], *baseline.T)
    return np.column_stack([xs, base + heights.min(), base, base + heights.max()]).astype(np.float32)


def measured_spine(outline: Floats, view: Image) -> Spine | None:
    """From the ink in the outline: sets draw outlines tightly or loosely, with or without baseline."""
    corner = np.floor(outline.min(axis=0)).clip(0).astype(int)
    right, bottom = np.ceil(outline.max(axis=0)).astype(int) + 1
    patch = view[corner[1] : max(bottom, 0), corner[0] : max(right, 0)]
    if min(patch.shape) < 2:
        return None
    inside = np.zeros(patch.shape, np.uint8)
    cv2.fillPoly(inside, [np.rint(outline - corner).astype(np.int32)], (1,))
    thickness = inside.sum(axis=0)
    usual = float(np.median(thickness.clip(1)))
    if (thickness > 0).sum() > _HEIGHTS_FOR_A_SLOPE * usual:
        inside[:, thickness > 2.2 * usual] = 0  # a drop capital that was drawn into its line
    darkness = (np.percentile(patch, 80) - patch) * inside
    ys, xs = np.nonzero(darkness > max(0.4 * darkness.max(), _FAINTEST_INK / 2))
    if len(xs) < 4:
        return None
    course = _course(xs, ys, usual)
    rows = ys - course(xs)
    top, base, low = _heights(np.bincount(np.rint(rows - rows.min()).astype(int))) + rows.min()
    own = xs[(rows >= top - 0.5) & (rows <= low)]
    places = np.linspace(own.min(), own.max() + 1, _PLACES)
    heights = course(places)[:, None] + (top, base, low) + corner[1]
    return np.column_stack([places + corner[0], heights]).astype(np.float32)


def _course(xs: NDArray, ys: NDArray, height: float) -> np.polynomial.Polynomial:
    length = 1.3 * len(np.unique(xs)) / height  # without wide gaps, which would bend the curve freely
    degree = int(length > _HEIGHTS_FOR_A_SLOPE) + int(length > _HEIGHTS_FOR_A_BEND)
    return np.polynomial.Polynomial.fit(xs, ys, degree) if degree else np.polynomial.Polynomial([0.0])


def _heights(profile: NDArray) -> NDArray:
    """Top, baseline and bottom, from the amount of ink in each row."""
    dense = np.flatnonzero(profile >= 0.45 * np.percentile(profile[profile > 0], 90))

    def extent(outwards: NDArray) -> int:
        # Ink that grows again beyond a thin place is the neighbouring line's.
        thinnest = np.minimum.accumulate(outwards)
        ends = (outwards == 0) | (outwards > 2 * thinnest + 0.1 * profile.max())
        return int(ends.argmax()) if ends.any() else len(outwards)

    top, base = dense[0], dense[-1] + 1
    return np.array([top - extent(profile[:top][::-1]), base, base + extent(profile[base:])], float)
