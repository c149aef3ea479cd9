"""The regions that may hold lines, and which of them holds a given one."""

from collections.abc import Sequence

import numpy as np

from offizin.detector.overlaps import ASIDES
from offizin.page import Box, Kind, Region, RegionClass

UNCOVERED = -1
HOLD_TEXT = (Kind.TEXT, Kind.TABLE, Kind.ADVERT)
PARAGRAPH = RegionClass("paragraph", page_type="paragraph")
_LEAST_COVER = 0.3


class Holders:
    def __init__(self, regions: Sequence[Region], boxes: Sequence[Box] | None = None) -> None:
        """`boxes` stand for the regions' own, where the lines have other coordinates."""
        self.regions = regions
        parent_of = {id(child): region for region in self.regions for child in region.children}
        self.parents = [parent_of.get(id(region)) for region in self.regions]
        self.boxes = np.array(boxes or [region.box for region in self.regions]).reshape(-1, 4)
        # A brace's group or a table takes only the lines that none of its parts covers.
        self._preference = np.array(
            [0.6 if r.children else 1 + 0.4 * (r.confidence or 0) for r in self.regions]
        )
        self._preference += [0.4 * (region.label.page_type in ASIDES) for region in self.regions]

    def of(self, box: Box) -> int:
        if not self.regions:
            return UNCOVERED
        common = (np.minimum(self.boxes[:, 2:], box[2:]) - np.maximum(self.boxes[:, :2], box[:2])).clip(0)
        covered = common.prod(axis=1) / box.area
        best = int(np.argmax(covered * self._preference))
        return best if covered[best] > _LEAST_COVER else UNCOVERED

    def confidence(self, index: int) -> float:
        return 0.0 if index == UNCOVERED else self.regions[index].confidence or 0.0

    def role(self, index: int) -> str | None:
        return (PARAGRAPH if index == UNCOVERED else self.regions[index].label).page_type

    def is_container(self, index: int) -> bool:
        return bool(self.regions[index].children) or self.regions[index].label.kind is not Kind.TEXT


def holding(regions: Sequence[Region]) -> list[Region]:
    return [part for region in regions for part in region.walk() if part.label.kind in HOLD_TEXT]
