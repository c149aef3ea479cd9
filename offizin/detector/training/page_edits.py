"""Changes to a labelled page that keep its labels true: erasing, pasting, and stepping back."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.training.samples import ZOOM, Outline, Sample
from offizin.detector.view import resized
from offizin.page import Box, Image
from offizin.page.roles import PICTURE_KINDS

_WIDEST_STROKE = 15
_LEAST_LINE_HEIGHT = 5.5 * ZOOM
"""From afar, smaller type is only a grey area, in which no line is to be found."""


def emptied(sample: Sample, area: Box) -> Sample:
    """Without the regions and lines that reach into the area."""
    gone = [outline.box for outline in sample.outlines if outline.box.intersection(area).area]
    while inner := [o.box for o in sample.outlines if o.box not in gone and _lies_in(o.box, gone)]:
        gone += inner
    boxes = line_boxes(sample)
    stays = np.array([not (box.intersection(area).area or _lies_in(box, gone)) for box in boxes], bool)
    outlines = [outline for outline in sample.outlines if outline.box not in gone]
    image = sample.image()
    erased = np.zeros(image.shape, bool)
    for box in (area, *gone, *(box for box, kept in zip(boxes, stays, strict=True) if not kept)):
        erased[box.padded(3).slices()] = True
    for box in (*(o.box for o in outlines), *(box for box, kept in zip(boxes, stays, strict=True) if kept)):
        erased[box.slices()] = False
    paper = cv2.blur(cv2.dilate(image, np.ones((_WIDEST_STROKE,) * 2, np.uint8)), (9, 9))
    image[erased] = np.maximum(paper, np.percentile(image[::8, ::8], 60).astype(np.uint8))[erased]
    changed = replace(sample, outlines=outlines, spines=sample.spines[stays], opens=sample.opens[stays])
    return changed.showing(image)


def free_pictures(sample: Sample) -> list[Outline]:
    """Those that can be cut out without any text."""
    lines = line_boxes(sample)
    return [
        outline
        for outline in sample.outlines
        if outline.label.kind in PICTURE_KINDS
        and min(outline.box.width, outline.box.height) > 4
        and sum(outline.box.intersection(line).area for line in lines) < 0.03 * outline.box.area
        and not any(_lies_in(other.box, [outline.box]) for other in sample.outlines if other is not outline)
    ]


def with_picture(sample: Sample, place: Box, source: Sample, picture: Outline, mirrors: bool) -> Sample:
    """The source's picture, stretched over the place."""
    image = sample.image()
    under, cut = image[place.slices()], source.image()[picture.box.slices()]
    if not under.size or not cut.size:
        return sample
    cut = cv2.resize(cut, under.shape[::-1], interpolation=cv2.INTER_AREA)
    paper = max(float(np.percentile(cut, 90)), 128)
    under[:] = np.minimum(under, cv2.convertScaleAbs(cut[:, ::-1] if mirrors else cut, alpha=255 / paper))
    pasted = replace(picture, points=np.array(place.polygon, np.float32))
    return replace(sample, outlines=[*sample.outlines, pasted]).showing(image)


def from_afar(sample: Sample, shrinking: float) -> Sample:
    """As the page looks where display type is sought. It teaches only the maps."""
    spines = sample.spines / np.float32(shrinking)
    legible = line_heights(sample) / shrinking >= _LEAST_LINE_HEIGHT
    outlines = [
        replace(outline, points=outline.points / np.float32(shrinking)) for outline in sample.outlines
    ]
    small = replace(sample, outlines=outlines, spines=spines[legible], opens=sample.opens[legible])
    return replace(small, is_coarse=True).showing(resized(sample.image(), 1 / shrinking))


def faded(image: Image, strength: float | NDArray) -> Image:
    """`strength` is the share of the ink's darkness that is left."""
    return (255 - (255 - image) * np.asarray(strength, np.float32)).astype(np.uint8)


def line_heights(sample: Sample) -> NDArray:
    return sample.spines[:, 0, 3] - sample.spines[:, 0, 1]


def line_boxes(sample: Sample) -> list[Box]:
    low, high = sample.spines.min(axis=1), sample.spines.max(axis=1)
    return [Box(*row) for row in np.column_stack([low[:, :2], high[:, [0, 3]]]).tolist()]


def _lies_in(box: Box, areas: Sequence[Box]) -> bool:
    x, y = box.centre
    return any(a.left <= x <= a.right and a.top <= y <= a.bottom and a.area >= box.area / 2 for a in areas)
