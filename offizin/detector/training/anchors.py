"""Anchor shapes from the data: entries, headings and rules are far flatter than things in photographs."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Anchors: TypeAlias = list[list[tuple[float, float]]]

# A box goes to the first level on which its shorter side spans fewer cells than this.
_CELLS = 3.5
_USUAL_RATIOS = ((1, 1), (3, 1), (8, 1), (20, 1), (1, 3), (1, 12))
_FITTING_IOU = 0.35
_TOLERATED_MISFITS = 0.2


def fit_anchors(sizes: NDArray, strides: Sequence[int], count: int, start: Anchors | None = None) -> Anchors:
    """`count` widths and heights for each stride, by k-means over the logarithms of the boxes' sizes.

    The anchors of a trained model, given as `start`, are moved only if they fit too few of the shapes.
    """
    if not strides or not len(sizes):
        return start or []
    # Thinner anchors would leave gaps in the grid, through which a rule could pass.
    sizes = sizes.clip(strides[0])
    if (
        start
        and (best_shape_iou(np.exp(_shapes(np.log(sizes))[0]), start) < _FITTING_IOU).mean()
        <= _TOLERATED_MISFITS
    ):
        return start
    level_of = np.searchsorted(np.array(strides[:-1]) * _CELLS, sizes.min(axis=1))
    anchors = []
    for level, stride in enumerate(strides):
        usual = np.resize(_USUAL_RATIOS, (count, 2)) * 2 * stride
        centres = _cluster(np.log(sizes[level_of == level]), np.log(start[level] if start else usual))
        anchors.append([(round(width, 1), round(height, 1)) for width, height in np.exp(centres).tolist()])
    return anchors


def best_shape_iou(sizes: NDArray, anchors: Anchors) -> NDArray:
    """For each box, its IoU with the best anchor if their centres coincide."""
    shapes = np.concatenate(anchors)
    common = np.minimum(sizes[:, None], shapes).prod(axis=2)
    return (common / (sizes.prod(axis=1)[:, None] + shapes.prod(axis=1) - common)).max(axis=1)


def _shapes(points: NDArray) -> tuple[NDArray, NDArray]:
    """The distinct ones, to within a fifth, and how often each occurs."""
    return np.unique((points * 5).round() / 5, axis=0, return_counts=True)


def _cluster(points: NDArray, centres: NDArray) -> NDArray:
    """A shape counts by the fourth root of its frequency, or 400 entries a page would outvote the headings.

    SciPy's k-means takes no weights.
    """
    if not len(points):
        return centres
    shapes, counts = _shapes(points)
    for _ in range(40):
        distances = np.square(shapes[:, None] - centres).sum(axis=2)
        nearest = distances.argmin(axis=1)
        for index in np.unique(nearest):
            centres[index] = np.average(shapes[nearest == index], 0, counts[nearest == index] ** 0.25)
        if idle := sorted(set(range(len(centres))) - set(nearest)):
            worst = distances.min(axis=1).argmax()
            if distances[worst].min() > 0.05:
                centres[idle[0]] = shapes[worst]
    return centres
