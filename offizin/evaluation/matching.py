"""Pairing the shapes or lines of a reading with those of the truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from offizin.page import Box, Page, Region

MATCHING_IOU = 0.5
MATCHING_SIMILARITY = 0.5


@dataclass(frozen=True, slots=True)
class Agreement:
    """How much the truth holds, how much was found, and how much of that is common to both."""

    common: float = 0
    true: float = 0
    found: float = 0

    def __add__(self, other: "Agreement") -> "Agreement":
        return Agreement(self.common + other.common, self.true + other.true, self.found + other.found)

    @property
    def precision(self) -> float | None:
        return share(self.common, self.found)

    @property
    def recall(self) -> float | None:
        return share(self.common, self.true)

    @property
    def f1(self) -> float | None:
        return share(2 * self.common, self.true + self.found)

    @property
    def jaccard(self) -> float | None:
        """TP / (TP + FP + FN), also called the critical success index."""
        return share(self.common, self.true + self.found - self.common)

    def figures(self) -> dict[str, float | None]:
        counts = {"true": self.true, "found": self.found, "common": self.common}
        return {"precision": self.precision, "recall": self.recall, "f1": self.f1, **counts}


def share(part: float, whole: float) -> float | None:
    """None where there is nothing to measure."""
    return part / whole if whole else None


def outlined_regions(page: Page) -> list[Region]:
    """The regions that can be scored, nested ones too: those with an outline, except noise."""
    return [region for region in page.all_regions() if len(region.polygon) > 2 and not region.is_noise]


def solid(box: Box) -> Box:
    """At least a pixel each way, since a rule outlined without thickness would overlap nothing."""
    return Box(box.left, box.top, max(box.right, box.left + 1), max(box.bottom, box.top + 1))


def overlaps(truth: Sequence[Box], output: Sequence[Box]) -> NDArray[np.float64]:
    """The IoU of every true box (rows) with every found one (columns)."""
    table = np.zeros((len(truth), len(output)))
    if not table.size:
        return table
    left, top, right, bottom = np.array([solid(box) for box in output], dtype=float).T
    areas = (right - left) * (bottom - top)
    for row, box in zip(table, map(solid, truth), strict=True):
        across = np.minimum(right, box.right) - np.maximum(left, box.left)
        down = np.minimum(bottom, box.bottom) - np.maximum(top, box.top)
        common = np.maximum(across, 0) * np.maximum(down, 0)
        row[:] = common / (areas + box.area - common)
    return table


def match_boxes(truth: Sequence[Box], output: Sequence[Box], iou: float = MATCHING_IOU) -> dict[int, int]:
    """True index to found index, one to one."""
    return _best_first(overlaps(truth, output), iou)


def match_texts(truth: Sequence[str], output: Sequence[str]) -> dict[int, int]:
    """True index to found index, one to one, for lines that have no outlines."""
    similarity = cdist(truth, output, scorer=Levenshtein.normalized_similarity)
    return _best_first(similarity, MATCHING_SIMILARITY)


def _best_first(scores: NDArray[np.floating], least: float) -> dict[int, int]:
    candidates = np.argwhere(scores >= least)
    ranking = np.argsort(-scores[scores >= least], kind="stable")
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for row, column in candidates[ranking].tolist():
        if row not in pairs and column not in taken:
            pairs[row] = column
            taken.add(column)
    return pairs
