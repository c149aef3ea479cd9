"""The rule of Fleischhacker et al. for boxes that overlap, which the `paper` presets follow."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from offizin.page import Box, Kind
from offizin.page.findings import FoundBox

MERGING_IOU = 0.3


def merge_overlaps(found: Sequence[FoundBox], containers: Collection[str]) -> list[FoundBox]:
    """Boxes with an IoU over 0.3 become their hull, with the most confident class.

    Containers such as Curly are never merged, and neither is a rule with the text beside it.
    """
    ranked = sorted(found, key=lambda box: -(box.region.confidence or 0))
    merged = [box for box in ranked if box.region.label.name not in containers]
    while True:
        boxes = np.array([box.region.box for box in merged], float).reshape(-1, 4)
        sides = np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(boxes[:, None, :2], boxes[:, :2])
        common, areas = sides.clip(0).prod(axis=2), (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
        rule = np.array([box.region.label.kind is Kind.SEPARATOR for box in merged])
        close = (common > MERGING_IOU * (areas[:, None] + areas - common)) & (rule[:, None] == rule)
        absorbed: set[int] = set()
        for better, worse in np.argwhere(np.triu(close, 1)).tolist():
            if better not in absorbed and worse not in absorbed:
                region = merged[better].region
                hull = Box.hull([region.box, merged[worse].region.box])
                merged[better] = replace(merged[better], region=replace(region, polygon=hull.polygon))
                absorbed.add(worse)
        if not absorbed:
            return merged + [box for box in ranked if box.region.label.name in containers]
        merged = [box for index, box in enumerate(merged) if index not in absorbed]
