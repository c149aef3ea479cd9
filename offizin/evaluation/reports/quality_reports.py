"""The reports of `offizin quality`."""

from pathlib import Path

from offizin.evaluation.quality.calibrate import CalibrationRun
from offizin.evaluation.quality.calibration import USABLE_WER
from offizin.evaluation.quality.estimate import Estimates
from offizin.evaluation.quality.survey import Survey
from offizin.evaluation.reports import plots
from offizin.evaluation.reports.document import write_report


def write_calibration_report(run: CalibrationRun, path: Path) -> None:
    measure, chosen = run.calibration.measure.upper(), run.trial_fits[run.calibration.chosen]
    write_report(
        path,
        "calibration.html",
        title="Calibration of confidence",
        figures=run.figures(),
        curves=plots.confidence_fits(run.trial_fits, run.training, run.test, measure),
        agreement=plots.estimates_against_truth(chosen, run.test, measure),
    )


def write_estimate_report(estimates: Estimates, path: Path) -> None:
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


def write_survey_report(survey: Survey, path: Path) -> None:
    tally = survey.tally
    write_report(
        path,
        "survey.html",
        title="Survey of a collection",
        figures=survey.figures(),
        histogram=plots.weighted_histogram(tally.overall, tally.weight),
        densities={
            name: plots.group_densities(groups, tally.overall) for name, groups in tally.groups().items()
        },
    )
