"""The recognisers that two papers compare, each trained from random weights on one core.

python benchmarks/line_networks.py DATA WORK [--only A,B] [--longer FACTOR]

A killed run is continued, and a finished one only scored again. CER is over the longer text.
"""

import argparse
import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cpu_clock import count_cpu_time_only

from offizin import files
from offizin.evaluation.text import total_error_rates
from offizin.formats.datasets import LabelledLine, open_lines
from offizin.ocr_finetune import train_recognizer
from offizin.recognizer import load_recognizer
from offizin.scans.images import save_image

SWEDISH, GERMAN = "lines-swedish", "lines-fraktur19"
KNOWN_EVERY = 12


class Run(NamedTuple):
    data: str
    published: str
    options: dict[str, Any]


# The Swedish networks differ fifteenfold in size, so they get equal steps: one and a half passes.
EQUAL_STEPS = {"engine": "lstm", "steps": 750, "height": 32}
RUNS = {
    "lstm": Run(GERMAN, "2.2 %", {"engine": "lstm", "shape": "paper-small", "minutes": 20}),
    "transformer": Run(
        GERMAN, "2.1 %; new titles 6.5 %", {"engine": "transformer", "shape": "transformer", "minutes": 20}
    ),
    "paper-small": Run(SWEDISH, "3.94 %", EQUAL_STEPS | {"shape": "paper-small"}),
    "paper": Run(SWEDISH, "3.56 %", EQUAL_STEPS | {"shape": "paper"}),
    "paper-large": Run(SWEDISH, "4.45 %", EQUAL_STEPS | {"shape": "paper-large"}),
    "five-folds": Run(SWEDISH, "2.57 %, of `paper`", EQUAL_STEPS | {"shape": "paper-small", "folds": 5}),
}


def lines_of(name: str, data: Path, work: Path) -> tuple[Path, dict[str, Sequence[LabelledLine]]]:
    """The training lines, and the test sets. German lines of known books are held back here."""
    if name == SWEDISH:
        return data / name / "train", {"same pages": open_lines(data / name / "dev")}
    lines, rest = open_lines(data / name / "train"), work / "german-lines"
    for number, line in enumerate(lines):
        if number % KNOWN_EVERY and not (rest / f"{line.stem}.gt.txt").exists():
            save_image(rest / f"{line.stem}.png", line.load_image())
            files.write_text(rest / f"{line.stem}.gt.txt", line.text)
    others = {"other books": data / name / "dev", "a newspaper": data / "lines-onb/dev"}
    return rest, {"known books": lines[::KNOWN_EVERY]} | {
        key: open_lines(path) for key, path in others.items()
    }


def without_ctc(model: Path) -> Path:
    """A copy whose decoder reads alone, as the paper's does."""
    copy = shutil.copytree(model, model.with_name("decoder-alone"), dirs_exist_ok=True)
    description = json.loads((copy / "model.json").read_text("utf-8"))
    description["shape"]["ctc_share"] = 0
    files.write_text(copy / "model.json", json.dumps(description))
    return copy


def error_rate(model: Path, lines: Sequence[LabelledLine]) -> float:
    readings = load_recognizer(model).read_lines([line.load_image() for line in lines])
    pairs = [(line.text, reading.text) for line, reading in zip(lines, readings, strict=True)]
    return total_error_rates(pairs).cer_over_longer


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", default=",".join(RUNS))
    parser.add_argument("--longer", type=int, default=1, help="multiplies the budget; give it its own WORK")
    options = parser.parse_args()
    count_cpu_time_only()
    print("| Network | CER | Published |")
    for name in options.only.split(","):
        run, model = RUNS[name], options.work / name
        training, tests = lines_of(run.data, options.data, options.work)
        budget = {key: options.longer * run.options[key] for key in run.options.keys() & {"steps", "minutes"}}
        train_recognizer([training], model, **run.options | budget)
        for path in [model, *model.glob("fold-*"), *([without_ctc(model)] if name == "transformer" else [])]:
            rates = "; ".join(f"{key} {error_rate(path, lines):.2%}" for key, lines in tests.items())
            print(f"| {path.name} | {rates} | {run.published} |", flush=True)
