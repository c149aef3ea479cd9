"""Turning a sample into a training image: crop, scale, tilt, and albumentations' damage.

The only module that imports albumentations.
"""

import os
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.presets import Preset
from offizin.detector.training.samples import ZOOM, Outline, Sample
from offizin.detector.view import Floats, transformed, warped
from offizin.page import Image

_LEAST_SIDE = 5.0  # thinner boxes are rules drawn as lines, and are widened

_SCALE_SPREAD = 0.18
# Views are upright already, so only the error of that is practised.
_TILT_DEGREES = 0.2
_LEAST_VISIBLE_SHARE = 0.6
_ALWAYS_VISIBLE_PIXELS = 16


class Crop(NamedTuple):
    image: Image
    boxes: Floats
    outlines: list[Outline]
    """Those that show in the image, as the sample has them."""
    matrix: NDArray | None
    """From the sample to the image, unless that was flipped or distorted."""


class Augmenter:
    def __init__(self, preset: Preset, rng: np.random.Generator) -> None:
        self._windows, self._rng = preset.windows, rng
        self._damage = _effects(int(rng.integers(2**31)), distorting=False)
        self._distortion = _effects(int(rng.integers(2**31)), distorting=True) if preset.distorts else None

    def __call__(self, sample: Sample) -> tuple[Image, Floats, list[Outline]]:
        """An image, and the boxes and outlines that show in it."""
        return self.crop(sample)[:3]

    def crop(self, sample: Sample) -> Crop:
        rng, image = self._rng, sample.image()
        across, down = np.exp(rng.uniform(-_SCALE_SPREAD, _SCALE_SPREAD) + rng.normal(0, 0.04, 2)) / ZOOM
        matrix = cv2.getRotationMatrix2D((0, 0), rng.normal(0, _TILT_DEGREES), 1) * [[across], [down]]
        page_size = np.array([image.shape[1] * across, image.shape[0] * down])
        boxes = boxes_around(sample.outlines, matrix)
        corner, size = self._window(page_size, boxes, sample.outlines)
        matrix[:, 2] -= corner
        boxes -= np.tile(corner, 2)
        cut = boxes.clip(0, np.tile(size, 2)).astype(np.float32)
        whole, visible = boxes[:, 2:] - boxes[:, :2], cut[:, 2:] - cut[:, :2]
        enough = np.minimum(_LEAST_VISIBLE_SHARE * whole, _ALWAYS_VISIBLE_PIXELS)
        shown = np.flatnonzero((visible >= enough).all(axis=1))
        image, cut = warped(image, matrix, *size.tolist()), cut[shown]
        is_plain = True
        if self._distortion:
            result = self._distortion(image=image, bboxes=cut, shown=shown.tolist())
            cut, shown = np.array(result["bboxes"], np.float32).reshape(-1, 4), result["shown"]
            image, is_plain = result["image"], np.array_equal(result["image"], image)
        outlines = [sample.outlines[int(index)] for index in shown]
        return Crop(self._damage(image=image)["image"], cut, outlines, matrix if is_plain else None)

    def _window(self, page: NDArray, boxes: Floats, outlines: Sequence[Outline]) -> tuple[NDArray, NDArray]:
        """The corner and size of a crop that holds a region whole, rare classes being favoured."""
        rng = self._rng
        if not self._windows:
            return page * rng.uniform(-0.03, 0.03, 2), page.round().astype(int).clip(1)
        focus = np.tile(page * rng.random(2), 2)
        if len(boxes):
            counts = Counter(outline.label for outline in outlines)
            weights = np.array([counts[outline.label] ** -0.75 for outline in outlines])
            focus = boxes[rng.choice(len(boxes), p=weights / weights.sum())]
        sizes = np.array(self._windows)
        holds = (sizes / (focus[2:] - focus[:2] + 16)).clip(max=1).prod(axis=1)
        filled = (page / sizes).clip(max=1).prod(axis=1)
        # Whether a heading stands over one column or over all shows only across the page.
        across = (sizes[:, 0] / page[0]).clip(max=1)
        merit = holds**4 * filled * np.sqrt(across / sizes.prod(axis=1)) * rng.uniform(0.75, 1, len(sizes))
        size = sizes[merit.argmax()]
        ends = np.sort([focus[2:] + 8 - size, focus[:2] - 8], axis=0)
        limits = np.sort([np.zeros(2), page - size], axis=0)
        return rng.uniform(*ends).clip(*limits) + rng.uniform(-4, 4, 2), size


def boxes_around(outlines: Sequence[Outline], matrix: NDArray) -> Floats:
    if not outlines:
        return np.zeros((0, 4), np.float32)
    points = transformed(np.concatenate([outline.points for outline in outlines]), matrix)
    starts = np.cumsum([0, *(len(outline.points) for outline in outlines[:-1])])
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    missing = (_LEAST_SIDE - (high - low)).clip(0) / 2
    return np.hstack([low - missing, high + missing])


def _effects(seed: int, distorting: bool) -> Any:
    os.environ["NO_ALBUMENTATIONS_UPDATE"] = "1"  # or the import asks PyPI for a newer release
    import albumentations as effects

    steps = [
        effects.RandomGamma((55, 190), p=0.6),
        effects.GaussianBlur(sigma_limit=(0.3, 0.8), p=0.2),
        effects.Sharpen(alpha=(0.1, 0.4), lightness=(1.0, 1.0), p=0.15),
        effects.RandomBrightnessContrast((-0.12, 0.08), (-0.2, 0.2), p=0.5),
        effects.GaussNoise((0.01, 0.05), p=0.15),
    ]
    if not distorting:
        return effects.Compose(steps, seed=seed)
    steps = [
        effects.HorizontalFlip(p=0.25),
        effects.VerticalFlip(p=0.25),
        effects.OpticalDistortion((-0.03, 0.03), p=0.2, fill=255),
    ]
    boxes = effects.BboxParams("pascal_voc", ["shown"], min_width=1, min_height=1, clip=True)
    return effects.Compose(steps, bbox_params=boxes, seed=seed)
