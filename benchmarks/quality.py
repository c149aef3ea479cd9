"""How well the shipped calibration estimates the word error rates of pages that it was not fitted to.

python benchmarks/quality.py DATA WORK

The readings stay in WORK.
"""

import argparse
import logging
from pathlib import Path

from offizin import read
from offizin.evaluation.quality.calibrate import calibrate
from offizin.evaluation.quality.calibration import load_calibration
from offizin.evaluation.quality.regression import judge

OTHER_WORKS = ["books-vd-sbb", "books-dta", "journal-akz1860", "directories-german", "newspapers-onb"]
OTHER_SETS = ["catalogues-salons", "pages-czech-fraktur", "pictures-ocrd"]
OUT_OF_ORDER = ["directories-paris", "catalogues-turnus"]
GROUPS = {
    "Sets left out": OTHER_SETS,
    "With `dev` of the sets of the fit": OTHER_SETS + OTHER_WORKS,
    "With truth that is partial or out of order": OTHER_SETS + OTHER_WORKS + OUT_OF_ORDER,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    shipped = load_calibration("default")
    print("| Pages | Number | Fit | Spearman | Within the interval |")
    for group, names in GROUPS.items():
        truths = [options.data / name / "dev" for name in names]
        readings = [read(truth, options.work / truth.parent.name).folder for truth in truths]
        run = calibrate(truths, readings)
        for name in (shipped.chosen, "linear"):
            own = judge(shipped.fit(name), run.training + run.test)
            print(f"| {group} | {own['pages']} | {name} | {own['spearman']:.2f} | {own['coverage']:.0%} |")
