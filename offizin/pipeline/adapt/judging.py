"""Measuring models on the held-back pages, and fitting the quality estimate to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from offizin.evaluation.matching import Agreement, match_boxes
from offizin.evaluation.policies import DEFAULT_POLICY
from offizin.evaluation.quality.calibrate import LEAST_PAGES
from offizin.evaluation.quality.calibration import Calibration
from offizin.evaluation.quality.regression import Sample, fit_terms
from offizin.evaluation.quality.signals import CONFIDENCE, measure_signals, model_of
from offizin.evaluation.text import ErrorRates, error_rates, total_error_rates
from offizin.formats.datasets import open_lines, open_pages
from offizin.ocr_finetune.transcriptions import NORMALIZERS, Policy
from offizin.page import Box, Kind, Line, Page, Region
from offizin.pipeline.adapt.folder import HeldLine
from offizin.pipeline.page_reader import LayoutReader
from offizin.recognizer import load_recognizer

_POLICY = "exact"
_LINES_A_SAMPLE = 8
_MOST_LINES_SHOWN = 200

Readings = list[tuple[str, Line]]
"""Each line's true text, and what was read."""


@dataclass(frozen=True)
class LayoutScore:
    error: float
    """1 - the mean F1 of lines and of regions with their classes."""
    page_cer: float | None
    """Of the pages whose every line is transcribed."""
    order_error: float = 0
    """The share of the lines found that are read before the line which they follow."""

    def figures(self) -> dict[str, float]:
        figures = {"layout error": self.error, "order error": self.order_error}
        return figures | ({} if self.page_cer is None else {"page CER": self.page_cer})

    @property
    def total(self) -> float:
        return self.error + self.order_error + (self.page_cer or 0)

    def beats(self, old: "LayoutScore") -> bool:
        """Rough outlines can be learnt too, so the text has a veto."""
        return (self.page_cer or 0) <= (old.page_cer or 0) and self.total < old.total


def read_held_lines(held: Path, recognizer: Path, device: str) -> Readings:
    lines = open_lines(held)
    readings = load_recognizer(recognizer, device=device).read_lines([line.load_image() for line in lines])
    return [(_unified(line.text), reading) for line, reading in zip(lines, readings, strict=True)]


def line_errors(readings: Readings) -> ErrorRates:
    return total_error_rates([(text, line.text) for text, line in readings], _POLICY)


def misread_lines(held: Path, before: Readings, after: Readings) -> list[HeldLine]:
    """In the pages' order, so that the first of them flatter neither model."""
    return [
        HeldLine(
            page=item.source.stem,
            line=item.line.id if item.line else None,
            truth=truth,
            before=old.text,
            after=new.text,
        )
        for item, (truth, old), (_, new) in zip(open_lines(held), before, after, strict=True)
        if {old.text, new.text} != {truth}
    ][:_MOST_LINES_SHOWN]


def score_layout(held: Path, detector: Path, recognizer: Path, device: str) -> LayoutScore:
    reader = LayoutReader(str(detector), str(recognizer), None, device)
    lines, regions, texts = Agreement(), Agreement(), []
    steps_back: list[bool] = []
    for item in open_pages(held):
        truth, found = item.load_page(), reader.read(item.load_image())
        true_lines, found_lines = ([line.box for line in page.lines()] for page in (truth, found))
        partners = match_boxes(true_lines, found_lines)
        lines += Agreement(len(partners), len(true_lines), len(found_lines))
        steps_back += [partners[one] > partners[following] for one, following in pairwise(sorted(partners))]
        if true_regions := _outlined(truth):
            regions += _agreement(true_regions, _outlined(found))
        if all(line.text for line in truth.lines()):
            texts.append((_unified(truth.text.replace("\n", " ")), found.text))
    error = 1 - fmean([agreement.f1 or 0 for agreement in (lines, regions) if agreement.true] or [0])
    page_cer = total_error_rates(texts, "search").cer if texts else None
    return LayoutScore(error, page_cer, fmean(steps_back or [0]))


def _outlined(page: Page) -> list[tuple[Box, str]]:
    texts = [region for region in page.all_regions() if region.label.kind is Kind.TEXT]
    return [(region.box, region.label.name) for region in texts if region.box.area]


def _agreement(true: Sequence[tuple[Box, str]], found: Sequence[tuple[Box, str]]) -> Agreement:
    partners = match_boxes([box for box, _ in true], [box for box, _ in found])
    hits = sum(true[one][1] in ("text", found[other][1]) for one, other in partners.items())
    return Agreement(hits, len(true), len(found))


def fit_calibration(readings: Readings, models: dict[str, str]) -> Calibration | None:
    """So few pages are held back that runs of lines stand in for pages. None if even these are too few."""
    size = min(max(len(readings) // LEAST_PAGES, 1), _LINES_A_SAMPLE)
    samples = []
    for start in range(0, len(readings) - size + 1, size):
        texts, lines = zip(*readings[start : start + size], strict=True)
        page = Page(1, 1, regions=[Region((), lines=list(lines))])
        if signals := measure_signals(page):
            samples.append(
                Sample(str(start), "held back", signals, error_rates(" ".join(texts), page.text).wer)
            )
    if len(samples) < LEAST_PAGES or len({sample.signals[CONFIDENCE] for sample in samples}) < 3:
        return None
    fit = fit_terms(samples, [CONFIDENCE])
    if fit.coefficients[1] >= 0:  # with hardly an error, chance would rank the surest pages worst
        return None
    model = model_of(Page(1, 1, metadata=models))
    return Calibration(
        models=[model],
        policy=DEFAULT_POLICY,
        measure="wer",
        pages=len(samples),
        chosen="linear",
        fits={"linear": fit},
    )


def _unified(text: str) -> str:
    return NORMALIZERS[Policy.UNIFIED](text)
