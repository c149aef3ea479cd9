"""Whether regions and lines were found, given the right class, and put in the right order."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress, pairwise
from statistics import fmean
from typing import Any

from offizin.evaluation.matching import Agreement, overlaps, share
from offizin.page import Region

MISSED = "(missed)"


@dataclass
class BestOverlaps:
    """Fleischhacker et al.'s measure: each true box is judged by the found box that overlaps it best."""

    iou_sum: float = 0.0
    confusion: Counter[tuple[str, str]] = field(default_factory=Counter)
    """(true class, found class) to the number of true boxes."""

    def add(self, truth: Sequence[Region], output: Sequence[Region]) -> float | None:
        """Count a page, and return its mean IoU."""
        table = overlaps([region.box for region in truth], [region.box for region in output])
        for region, row in zip(truth, table, strict=True):
            best = float(row.max(initial=0))
            # A parent and its only child can share a box; then the one of the right class is meant.
            names = [found.label.name for found in compress(output, row == best)] if best else [MISSED]
            name = region.label.name
            self.confusion[name, name if name in names else names[0]] += 1
        page_sum = float(table.max(axis=1, initial=0).sum())
        self.iou_sum += page_sum
        return share(page_sum, len(truth))

    def figures(self) -> dict[str, Any]:
        true_names = sorted({true for true, _ in self.confusion})
        columns = [
            *true_names,
            *sorted({found for _, found in self.confusion} - {*true_names, MISSED}),
            MISSED,
        ]
        rows = {true: {found: self.confusion[true, found] for found in columns} for true in true_names}
        classes = {
            name: Agreement(row[name], sum(row.values()), sum(other[name] for other in rows.values()))
            for name, row in rows.items()
        }
        boxes = self.confusion.total()
        means = {
            measure: fmean(getattr(scores, measure) or 0 for scores in classes.values()) if classes else None
            for measure in ("precision", "recall", "f1")
        }
        return {
            "mean_iou": share(self.iou_sum, boxes),
            "accuracy": share(sum(scores.common for scores in classes.values()), boxes),
            **means,
            "weighted_f1": share(sum((scores.f1 or 0) * scores.true for scores in classes.values()), boxes),
            "per_class": {name: scores.figures() for name, scores in classes.items()},
            "confusion": rows,
        }


@dataclass
class OrderAgreement:
    """How well the matched shapes of a reading follow the truth's order."""

    pairs: int = 0
    pairs_in_order: int = 0
    steps: int = 0
    steps_kept: int = 0

    def add(self, partners: dict[int, int]) -> None:
        """`partners` maps places in the true order to places in the order found."""
        places = [partners[index] for index in sorted(partners)]
        seen: list[int] = []
        for place in places:
            earlier = bisect_left(seen, place)
            self.pairs += len(seen)
            self.pairs_in_order += earlier
            seen.insert(earlier, place)
        successor = dict(pairwise(seen))
        self.steps += len(successor)
        self.steps_kept += sum(successor.get(place) == following for place, following in pairwise(places))

    def figures(self) -> dict[str, float | None]:
        in_order = share(self.pairs_in_order, self.pairs)
        return {
            "pairs_in_order": in_order,
            "kendall_tau": None if in_order is None else 2 * in_order - 1,
            "successors_kept": share(self.steps_kept, self.steps),
        }
