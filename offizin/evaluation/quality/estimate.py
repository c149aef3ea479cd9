"""`offizin quality estimate`: which pages to correct first."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path
from typing import Any

from offizin.evaluation.quality.calibration import USABLE_WER, Calibration, load_calibration
from offizin.evaluation.quality.collection import Collection, ReadPage
from offizin.evaluation.quality.regression import Fit
from offizin.evaluation.quality.signals import CONFIDENCE, measure_signals
from offizin.storage.text_files import write_table

FIGURES_VERSION = 1


@dataclass(frozen=True, slots=True)
class PageEstimate:
    page: str
    expected: float | None
    """The error rate, from `low` to `high` for 95 % of such pages. None if the page has no confidences."""
    low: float | None
    high: float | None
    mean_confidence: float | None
    words: int
    file: str


@dataclass
class Estimates:
    calibration: Calibration
    fit: str
    pages: list[PageEstimate]
    """Worst first, and last those that cannot be estimated."""
    other_models: list[str]
    """Models that read some of the pages, and for which the calibration was not made."""
    problems: list[str]

    def figures(self) -> dict[str, Any]:
        """Everything estimated, as `--json` prints it."""
        rated = [(page.expected, page.words) for page in self.pages if page.expected is not None]
        is_wer = self.calibration.measure == "wer"
        return {
            "version": FIGURES_VERSION,
            "measure": self.calibration.measure,
            "policy": self.calibration.policy,
            "fit": self.fit,
            "expected": sum(rate * words for rate, words in rated) / sum(words for _, words in rated),
            "usable_share": sum(rate <= USABLE_WER for rate, _ in rated) / len(rated) if is_wer else None,
            "other_models": self.other_models,
            "problems": self.problems,
            "pages": [asdict(page) for page in self.pages],
        }


def estimate(
    inputs: Path | str | Sequence[Path | str],
    calibration: Path | str = "default",
    fit: str | None = None,
    csv: Path | str | None = None,
    report: Path | str | None = None,
) -> Estimates:
    """The expected error rate of each read page. `fit` overrules the calibration's choice of fit."""
    stored = load_calibration(calibration)
    curve, collection = stored.fit(fit), Collection.of(inputs)
    pages = [_estimate_page(read, curve) for read in collection]
    if all(page.expected is None for page in pages):
        raise collection.nothing_rated()
    # Estimates stop at 0, so among the best pages confidence decides.
    pages.sort(key=lambda page: (page.expected is None, -(page.expected or 0), page.mean_confidence or 0))
    strangers = stored.check_models(collection.models)
    estimates = Estimates(stored, fit or stored.chosen, pages, strangers, collection.problems)
    if csv is not None:
        header = [
            f"expected_{stored.measure}" if f.name == "expected" else f.name for f in fields(PageEstimate)
        ]
        write_table(Path(csv), header, (rounded(astuple(page)) for page in pages))
    if report is not None:
        _write_report(estimates, Path(report))
    return estimates


def _write_report(estimates: Estimates, path: Path) -> None:
    from offizin.evaluation.reports import plots  # matplotlib is slow to import
    from offizin.evaluation.reports.document import write_report

    measure = estimates.calibration.measure
    rates = [page.expected for page in estimates.pages if page.expected is not None]
    limit = (USABLE_WER, "usable up to here") if measure == "wer" else None
    write_report(
        path,
        "estimate.html",
        title="Expected error rates",
        figures=estimates.figures(),
        calibration=estimates.calibration,
        histogram=plots.rate_histogram(rates, f"expected {measure.upper()}", "pages", limit),
    )


def rounded(cells: Sequence[object]) -> list[object]:
    return [round(cell, 4) if isinstance(cell, float) else cell for cell in cells]


def _estimate_page(read: ReadPage, fit: Fit) -> PageEstimate:
    words, signals = len(read.page.text.split()), measure_signals(read.page)
    if signals is None:
        return PageEstimate(read.name, None, None, None, None, words, str(read.file))
    expected, low, high = (float(values[0]) for values in (fit.predict([signals]), *fit.interval([signals])))
    return PageEstimate(read.name, expected, low, high, signals[CONFIDENCE], max(words, 1), str(read.file))
