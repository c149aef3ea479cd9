"""How well the shipped calibration estimates the word error rates of `dev` pages.

python benchmarks/quality.py DATA WORK

For each set, the calibration is also fitted anew without that set. The readings stay in WORK.
"""

import argparse
import logging
from pathlib import Path

import numpy as np

from offizin import read
from offizin.evaluation.quality.calibrate import calibrate
from offizin.evaluation.quality.calibration import load_calibration
from offizin.evaluation.quality.regression import Fit, Sample, correlations
from offizin.recipe.material import Material
from offizin.recipe.plan import load_plan

WHOLE = ["books-vd-sbb", "books-dta", "journal-akz1860", "directories-german", "newspapers-onb"]
NEVER_FITTED = ["catalogues-salons", "pages-czech-fraktur", "pictures-ocrd"]
OUT_OF_ORDER = ["directories-paris", "catalogues-turnus"]


def report(title: str, judged: list[tuple[Fit, list[Sample]]]) -> None:
    columns = []
    for fit, pages in judged:
        signals = [page.signals for page in pages]
        columns.append([[page.error_rate for page in pages], fit.predict(signals), *fit.interval(signals)])
    rates, estimates, low, high = np.hstack(columns)
    held = np.mean((low <= rates) & (rates <= high))
    print(f"| {title} | {len(rates)} | {correlations(estimates, rates)['spearman']:.2f} | {held:.0%} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    plan, shipped, runs = load_plan(), load_calibration("default"), {}
    material = Material(plan, options.data, options.work, None)
    fitted = {own: (material.labelled(own), material.as_read(own)) for own in plan.stages["quality"].sets}
    for name in WHOLE + NEVER_FITTED + OUT_OF_ORDER:
        others = zip(*(pair for own, pair in fitted.items() if own != name), strict=True)
        read(truth := options.data / name / "dev", reading := options.work / "dev" / name)
        runs[name] = calibrate(*others, test_truth=truth, test_output=reading, fit=shipped.chosen)
    whole = [runs[name] for name in WHOLE + NEVER_FITTED]
    print("| Fit | Pages | Spearman | Within the interval |")
    report("Each set left out in turn", [(run.calibration.fit(), run.test) for run in whole])
    report("Shipped", [(shipped.fit(), run.test) for run in whole])
    report("Shipped, `linear`", [(shipped.fit("linear"), run.test) for run in whole])
    report("Shipped, sets never fitted", [(shipped.fit(), runs[name].test) for name in NEVER_FITTED])
    report("Shipped, with truth out of order", [(shipped.fit(), run.test) for run in runs.values()])
