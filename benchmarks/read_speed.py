"""`offizin read --workers 1` beside Tesseract, in CPU seconds with start-up.

python benchmarks/read_speed.py DATA frak2021.traineddata [--rounds 3] [--pages N] [--kinds books,newspapers]

DATA holds the public sets. The two programs take turns set by set, because a machine's speed drifts.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from offizin.scans.images import is_image_name

# Each set with the number of its `dev` pages that are read, evenly spread.
KINDS = {
    "books": {"books-vd-sbb": 16, "journal-akz1860": 6},
    "directories": {"directories-german": 9, "directories-paris": 4},
    "newspapers": {"newspapers-gbn": 2, "newspapers-onb": 1},
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: int


def cost_of(*command: str | Path, **environment: str) -> Cost:
    started = time.monotonic()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, env=os.environ | environment, **quiet)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit(f"This failed: {' '.join(map(str, command))}")
    return Cost(time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)


def cost_of_reading(*arguments: str | Path, workers: int = 1) -> Cost:
    with TemporaryDirectory() as out:
        return cost_of(
            sys.executable, "-m", "offizin", "read", *arguments, "--out", out, f"--workers={workers}"
        )


def tesseract_seconds(scans: list[Path], model: Path) -> float:
    options = ("--tessdata-dir", model.parent, "-l", model.stem)
    return sum(cost_of("tesseract", scan, "-", *options, OMP_THREAD_LIMIT="1").cpu_seconds for scan in scans)


def some_scans(folder: Path, count: int) -> list[Path]:
    scans = sorted(filter(is_image_name, folder.iterdir()))
    return scans[:: max(len(scans) // count, 1)][:count]


def processor() -> str:
    table = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", table.read_text()) if table.exists() else None
    return named[1] if named else platform.processor()


def spread(values: list[float], digits: int = 1) -> str:
    return f"{median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def compare(kind: str, sets: list[list[Path]], peer: Path, rounds: int, models: list[str]) -> str:
    totals, megabytes, pages = [Counter[str]() for _ in range(rounds)], 0, sum(map(len, sets))
    for total in totals:
        for scans in sets:
            total["theirs"] += tesseract_seconds(scans, peer)
            cost = cost_of_reading(*scans, *models)
            total["ours"] += cost.cpu_seconds
            megabytes = max(megabytes, cost.megabytes)
    theirs, ours = (median(total[side] for total in totals) / pages for side in ("theirs", "ours"))
    ratios = [total["theirs"] / total["ours"] for total in totals]
    return f"| {pages} of {kind} | {theirs:.2f} | {ours:.2f} | {spread(ratios)} | {megabytes} MB |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("peer", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--pages", type=int, help="of each set, in place of the usual numbers")
    parser.add_argument("--kinds", default=",".join(KINDS))
    parser.add_argument("--ocr", help="another recogniser than the shipped one")
    options = parser.parse_args()
    models = ["--ocr", options.ocr] if options.ocr else []

    first = some_scans(options.data / "books-vd-sbb/dev", 1)
    costs = [cost_of_reading(*first, *models) for _ in range(options.rounds)]
    print(
        f"{processor()}. One book page from the command: {spread([c.seconds for c in costs], 2)} s,", end=" "
    )
    print(f"{spread([c.cpu_seconds for c in costs], 2)} CPU s")
    print(f"| Pages | {options.peer.stem}, s a page | Offizin | Ratio: median (range) | Memory |")
    for kind in options.kinds.split(","):
        sets = [
            some_scans(options.data / name / "dev", options.pages or n) for name, n in KINDS[kind].items()
        ]
        print(compare(kind, sets, options.peer, options.rounds, models), flush=True)
