"""The scores of found regions and lines, gathered page by page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from offizin.evaluation.average_precision import average_precision
from offizin.evaluation.confidences import Confidences
from offizin.evaluation.documents import Comparison, Content, Pair
from offizin.evaluation.matching import Agreement, match_boxes, outlined_regions
from offizin.evaluation.pixels import GROUPS, PixelScores
from offizin.evaluation.regions import BestOverlaps, OrderAgreement
from offizin.evaluation.worst import Worst
from offizin.page import Page, Region
from offizin.page.model import Shape

FIGURES_VERSION = 1
PAGES_SHOWN = 24
STRICT_LINE_IOU = 0.7
"""The threshold of the Chronicling Germany paper."""

_MEASURES = ("line", "strict_line", "region", "typed_region")


@dataclass
class LayoutEvaluation:
    comparison: Comparison
    matches: dict[str, Agreement] = field(default_factory=lambda: dict.fromkeys(_MEASURES, Agreement()))
    order: defaultdict[str, OrderAgreement] = field(default_factory=lambda: defaultdict(OrderAgreement))
    best_overlaps: BestOverlaps = field(default_factory=BestOverlaps)
    confidences: Confidences = field(default_factory=Confidences)
    pixels: PixelScores = field(default_factory=PixelScores)
    per_page: list[dict[str, Any]] = field(default_factory=list)
    worst_pages: Worst[Pair] = field(default_factory=lambda: Worst(PAGES_SHOWN), repr=False)
    _outlines: list[tuple[Page, Page]] = field(default_factory=list, repr=False)

    def add(self, pair: Pair, truth: Page, output: Page) -> None:
        matches = self._match_lines(truth, output) | self._match_text_regions(truth, output)
        for name, agreement in matches.items():
            self.matches[name] += agreement
        mean_iou = self.best_overlaps.add(outlined_regions(truth), outlined_regions(output))
        self.confidences.add(outlined_regions(truth), outlined_regions(output))
        self.pixels.add(truth, output)
        self._outlines.append((_without_lines(truth), _without_lines(output)))
        scores = {f"{name}_f1": matches.get(name, Agreement()).f1 for name in ("line", "region")}
        measured = [score for score in (mean_iou, *scores.values()) if score is not None]
        score = sum(measured) / len(measured) if measured else 1.0
        self.per_page.append({"name": pair.name, "score": score, "mean_iou": mean_iou, **scores})
        self.worst_pages.offer(-score, replace(pair, truth=Content(page=truth), output=Content(page=output)))

    def forget_lines_and_order(self) -> None:
        """For an output that is not meant to have any."""
        self.matches |= {"line": Agreement(), "strict_line": Agreement()}
        self.order.clear()
        for page in self.per_page:
            page["line_f1"] = None

    def class_names(self) -> tuple[set[str], set[str]]:
        """Those of the truth, and those of the output."""
        true, found = (
            {r.label.name for pages in self._outlines for r in pages[side].regions} for side in (0, 1)
        )
        return true, found

    def figures(self) -> dict[str, Any]:
        """Everything measured, as `--json` prints it. None stands for what the truth does not allow."""
        truth, output = zip(*self._outlines, strict=True)
        pixels = self.pixels.figures()
        return {
            "version": FIGURES_VERSION,
            "items": len(self.per_page),
            **{f"{name}_f1": agreement.f1 for name, agreement in self.matches.items()},
            **{f"pixel_f1_{name}": scores["f1"] for name, scores in pixels["per_group"].items()},
            "boxes": _precision_figures(truth, output, masks=False),
            "masks": _precision_figures(truth, output, masks=True),
            "best_overlap": self.best_overlaps.figures(),
            "confidence": self.confidences.figures(),
            "pixels": pixels,
            "matches": {name: agreement.figures() for name, agreement in self.matches.items()},
            "reading_order": {name: self.order[name].figures() for name in ("regions", "lines")},
            **self.comparison.figures(),
            "per_item": sorted(self.per_page, key=lambda page: page["score"]),
        }

    def _match_lines(self, truth: Page, output: Page) -> dict[str, Agreement]:
        true, found = ([line for line in page.lines() if len(line.polygon) > 2] for page in (truth, output))
        if not true:  # the page is labelled with regions only
            return {}
        partners = _match(true, found)
        self.order["lines"].add(partners)
        return {
            "line": Agreement(len(partners), len(true), len(found)),
            "strict_line": Agreement(len(_match(true, found, iou=STRICT_LINE_IOU)), len(true), len(found)),
        }

    def _match_text_regions(self, truth: Page, output: Page) -> dict[str, Agreement]:
        true, found = (
            [region for region in outlined_regions(page) if region.label.kind in GROUPS["text"]]
            for page in (truth, output)
        )
        if not true:
            return {}
        partners = _match(true, found)
        self.order["regions"].add(partners)
        typed = sum(page_type(true[place]) == page_type(found[other]) for place, other in partners.items())
        return {
            "region": Agreement(len(partners), len(true), len(found)),
            "typed_region": Agreement(typed, len(true), len(found)),
        }


def _match(true: Sequence[Shape], found: Sequence[Shape], **threshold: float) -> dict[int, int]:
    return match_boxes([shape.box for shape in true], [shape.box for shape in found], **threshold)


def page_type(region: Region) -> str:
    return region.label.page_type or "paragraph"


def _without_lines(page: Page) -> Page:
    """All that average precision needs, which must see every page at once."""
    regions = [
        Region(region.polygon, region.label, confidence=region.confidence)
        for region in outlined_regions(page)
    ]
    return Page(page.width, page.height, regions=regions)


def _precision_figures(truth: Sequence[Page], output: Sequence[Page], masks: bool) -> dict[str, Any]:
    figures = asdict(average_precision(truth, output, masks))
    for scores in figures["per_class"].values():
        del scores["per_class"]
    return figures
