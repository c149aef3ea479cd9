"""COCO's average precision of regions, computed by pycocotools."""

import io
import math
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval

from offizin.evaluation.matching import outlined_regions, solid
from offizin.page import Page, Polygon

MAX_DETECTIONS = 1000
"""COCO's usual 100 would cut an index page, which holds 400 entries."""

_LONGEST_MASK_SIDE = 20_000  # pycocotools counts pixels in 32 bits
_IOU_50, _IOU_75 = 0, 5  # places among COCO's ten thresholds


@dataclass(frozen=True)
class AveragePrecision:
    ap: float = 0.0
    """The mean over IoU thresholds from 0.5 to 0.95."""
    ap50: float = 0.0
    ap75: float = 0.0
    per_class: dict[str, "AveragePrecision"] = field(default_factory=dict)
    """Each class that the truth holds. The figures above are their mean, or 0 if there is none."""


def average_precision(truth: Sequence[Page], output: Sequence[Page], masks: bool = False) -> AveragePrecision:
    """Score boxes, or with `masks` polygons. Pages pair by position and classes by name."""
    if len(truth) != len(output):
        raise ValueError(f"{len(truth)} true pages cannot be paired with {len(output)} pages of output")
    names = sorted({region.label.name for page in truth for region in outlined_regions(page)})
    if not names:
        return AveragePrecision()
    sizes = [canvas_size(pair) for pair in zip(truth, output, strict=True)]
    with redirect_stdout(io.StringIO()):
        scorer = COCOeval(_as_coco(truth, names, sizes), _as_coco(output, names, sizes), "bbox")
        scorer.params.iouType = "segm" if masks else "bbox"
        scorer.params.maxDets = [MAX_DETECTIONS]
        scorer.params.areaRng, scorer.params.areaRngLbl = [[0, np.inf]], ["all"]
        scorer.evaluate()
        scorer.accumulate()
    # COCOeval.summarize insists on 100 detections, so the means are taken here.
    by_threshold_and_class = scorer.eval["precision"][..., 0, 0].mean(axis=1)
    per_class = {name: _summary(by_threshold_and_class[:, index], {}) for index, name in enumerate(names)}
    return _summary(by_threshold_and_class.mean(axis=1), per_class)


def _summary(by_threshold: np.ndarray, per_class: dict[str, AveragePrecision]) -> AveragePrecision:
    figures = by_threshold.mean(), by_threshold[_IOU_50], by_threshold[_IOU_75]
    ap, ap50, ap75 = (round(float(figure), 10) for figure in figures)
    return AveragePrecision(ap, ap50, ap75, per_class)


def canvas_size(pages: Sequence[Page]) -> tuple[int, int]:
    """The truth's size, or for a file that states none, one that holds every outline."""
    if pages[0].width > 0 and pages[0].height > 0:
        return pages[0].width, pages[0].height
    corners = [region.box[2:] for page in pages for region in outlined_regions(page)]
    width, height = np.max([(0, 0), *corners], axis=0)
    return int(width) + 1, int(height) + 1


def _mask_scale(size: tuple[int, int]) -> float:
    return min(_LONGEST_MASK_SIDE / max(size), 1)


def _mask_size(size: tuple[int, int]) -> dict[str, int]:
    width, height = (math.ceil(side * _mask_scale(size)) for side in size)
    return {"width": width, "height": height}


def _mask_outline(outline: Polygon, size: tuple[int, int]) -> list[float]:
    """pycocotools walks every pixel of an edge, so points far off the page are drawn in."""
    points = np.clip(np.array(outline, dtype=float), -max(size), 2 * max(size))
    return (points * _mask_scale(size)).ravel().tolist()


def _as_coco(pages: Sequence[Page], names: list[str], sizes: list[tuple[int, int]]) -> COCO:
    annotations: list[dict[str, Any]] = []
    for number, page in enumerate(pages):
        for region in outlined_regions(page):
            if region.label.name not in names:
                continue
            box = solid(region.box)
            outline = region.polygon if box == region.box else box.polygon
            annotations.append(
                {
                    "id": len(annotations) + 1,  # pycocotools takes 0 for "no match"
                    "image_id": number,
                    "category_id": names.index(region.label.name),
                    "bbox": [float(value) for value in (box.left, box.top, box.width, box.height)],
                    "segmentation": [_mask_outline(outline, sizes[number])],
                    "area": float(box.area),
                    "iscrowd": 0,
                    "score": 1.0 if region.confidence is None else region.confidence,
                }
            )
    coco = COCO()
    coco.dataset = {
        "images": [{"id": number, **_mask_size(size)} for number, size in enumerate(sizes)],
        "categories": [{"id": number, "name": name} for number, name in enumerate(names)],
        "annotations": annotations,
    }
    coco.createIndex()
    return coco
