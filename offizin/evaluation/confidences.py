"""Whether a detector is less sure where it is wrong: Fleischhacker et al.'s mean confidence by class."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from offizin.evaluation.matching import match_boxes
from offizin.page import Region


@dataclass
class Confidences:
    values: defaultdict[tuple[str, bool], list[float]] = field(default_factory=lambda: defaultdict(list))
    """By the class found, and by whether the region matches a true one of that class."""

    def add(self, truth: Sequence[Region], output: Sequence[Region]) -> None:
        for name in {region.label.name for region in output}:
            true, found = ([r for r in regions if r.label.name == name] for regions in (truth, output))
            right = set(match_boxes([r.box for r in true], [r.box for r in found]).values())
            for index, region in enumerate(found):
                if region.confidence is not None:
                    self.values[name, index in right].append(region.confidence)

    def figures(self) -> dict[str, dict[str, Any]]:
        return {name: self._of_class(name) for name in sorted({name for name, _ in self.values})}

    def _of_class(self, name: str) -> dict[str, Any]:
        right, wrong = (self.values.get((name, is_right), []) for is_right in (True, False))
        groups = {"all": right + wrong, "right": right, "wrong": wrong}
        return {
            group: {"count": len(own), "mean": fmean(own) if own else None} for group, own in groups.items()
        }
