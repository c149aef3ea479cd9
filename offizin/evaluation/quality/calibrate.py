"""`offizin quality calibrate`: learn from corrected pages what a model's confidence is worth."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from offizin.errors import InputError
from offizin.evaluation.documents import compare_texts
from offizin.evaluation.policies import DEFAULT_POLICY, find_policy
from offizin.evaluation.quality.calibration import Calibration
from offizin.evaluation.quality.collection import as_paths, work_of
from offizin.evaluation.quality.regression import Fit, Sample, best_fit, correlations, fit_all, judge
from offizin.evaluation.quality.signals import CONFIDENCE, measure_signals, model_of
from offizin.evaluation.text import error_rates
from offizin.storage.notes import first_few

logger = logging.getLogger(__name__)

Paths = Path | str | Sequence[Path | str]

FIGURES_VERSION = 1
LEAST_PAGES = 6
TRAINING_SHARE = 0.7


@dataclass
class CalibrationRun:
    calibration: Calibration
    """Fitted on every page of the truth."""
    trial_fits: dict[str, Fit]
    """Fitted on `training` alone, so that `test` can judge them."""
    training: list[Sample] = field(repr=False)
    test: list[Sample] = field(repr=False)
    problems: list[str]

    def figures(self) -> dict[str, Any]:
        """Everything measured, as `--json` prints it."""
        pages = self.training + self.test
        confidences, rates = np.array([(page.signals[CONFIDENCE], page.error_rate) for page in pages]).T
        return {
            "version": FIGURES_VERSION,
            **self.calibration.model_dump(include={"models", "policy", "measure", "pages", "chosen"}),
            "confidence_against_error": correlations(confidences, rates),
            "fits": {
                name: {
                    "terms": fit.term_statistics(),
                    "cross_validated_mse": fit.cross_validated_mse,
                    "training": judge(fit, self.training),
                    "test": judge(fit, self.test),
                }
                for name, fit in self.trial_fits.items()
            },
            "problems": self.problems,
        }


def calibrate(
    truth: Paths,
    output: Paths,
    out: Path | str | None = None,
    test_truth: Paths = (),
    test_output: Paths = (),
    measure: str = "wer",
    policy: str = DEFAULT_POLICY,
    seed: int = 0,
    report: Path | str | None = None,
    fit: str | None = None,
) -> CalibrationRun:
    """Fit the error rate of the pages in `output`, and store the fit in `out`. Each truth has its output.

    The statistics come from the test pages or, without any, from a random 70 / 30 split.
    `fit` overrules the choice that cross-validation makes.
    """
    if measure not in ("wer", "cer"):
        raise InputError(f"There is no measure {measure!r}. Choose wer or cer.")
    gatherer, test_gatherer = (_Gatherer(measure, find_policy(policy).name) for _ in range(2))
    samples = gatherer.gather(as_paths(truth), as_paths(output), LEAST_PAGES)
    if len({round(sample.signals[CONFIDENCE], 9) for sample in samples}) == 1:
        raise InputError(
            f"{first_few(as_paths(output))}: all pages have the same confidence. Give more varied ones."
        )
    if len(gatherer.models) > 1:
        logger.warning(
            "the pages were read by several models, and a fit holds only for one: %s",
            first_few(sorted(gatherer.models)),
        )
    fits = fit_all(samples)
    facts = {"models": sorted(gatherer.models), "policy": policy, "measure": measure, "pages": len(samples)}
    calibration = Calibration.model_validate({**facts, "chosen": fit or best_fit(fits), "fits": fits})
    calibration.fit()  # refuses an unknown name
    if test_truth or test_output:
        training, test = samples, test_gatherer.gather(as_paths(test_truth), as_paths(test_output), 1)
        calibration.check_models(test_gatherer.models)
    else:
        shuffled = [samples[place] for place in np.random.default_rng(seed).permutation(len(samples))]
        cut = round(len(samples) * TRAINING_SHARE)
        training, test = shuffled[:cut], shuffled[cut:]
        fits = fit_all(training)
    run = CalibrationRun(calibration, fits, training, test, gatherer.problems + test_gatherer.problems)
    if out is not None:
        calibration.save(Path(out))
    if report is not None:
        _write_report(run, Path(report))
    return run


def _write_report(run: CalibrationRun, path: Path) -> None:
    from offizin.evaluation.quality import plots  # matplotlib is slow to import
    from offizin.evaluation.reports.document import write_report

    measure, chosen = run.calibration.measure.upper(), run.trial_fits[run.calibration.chosen]
    write_report(
        path,
        "calibration.html",
        title="Calibration of confidence",
        figures=run.figures(),
        curves=plots.confidence_fits(run.trial_fits, run.training, run.test, measure),
        agreement=plots.estimates_against_truth(chosen, run.test, measure),
    )


@dataclass
class _Gatherer:
    measure: str
    policy: str
    models: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    def gather(self, truths: list[Path], outputs: list[Path], least: int) -> list[Sample]:
        if len(truths) != len(outputs):
            raise InputError(
                f"There are {len(truths)} truths and {len(outputs)} outputs. Give each truth its output."
            )
        samples = [sample for pair in zip(truths, outputs, strict=True) for sample in self._samples(*pair)]
        if len(samples) < least:
            raise InputError(
                f"{first_few(outputs)}: {len(samples)} pages have both a true text and word confidences, and "
                f"{least} are needed. Give more corrected pages, and their readings as PAGE, ALTO or hOCR."
            )
        return samples

    def _samples(self, truth: Path, output: Path) -> list[Sample]:
        comparison = compare_texts(truth, output, find_policy(self.policy).level)
        samples, skipped = [], []
        for pair in comparison:
            page, rates = pair.output.page, error_rates(pair.truth.text, pair.output.text, self.policy)
            if page and rates.words and (signals := measure_signals(page)):
                # Names without page numbers tell no works apart, so the whole set counts as one.
                work = f"{truth}/{work_of(pair.name)}" if work_of(pair.name) != pair.name else str(truth)
                samples.append(Sample(pair.name, work, signals, getattr(rates, self.measure)))
                self.models.add(model_of(page))
            else:
                skipped.append(pair.name)
        if samples and skipped:
            logger.warning(
                "%s: left out, for want of a true text or of confidences: %s", output, first_few(skipped)
            )
        self.problems += comparison.problems
        return samples
