"""`offizin read` beside stock Tesseract, in CPU seconds with start-up, and with the CER of each.

python benchmarks/read_speed.py SET... [--precisions auto,fp32]
"""

import argparse
import logging
import os
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from offizin.evaluation.text_evaluation import evaluate_text
from offizin.scans.inputs import find_scans

OFFIZIN = Path(sys.executable).with_name("offizin")


def cpu_seconds(commands: list[list]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    for command in commands:
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {"OMP_THREAD_LIMIT": "1"})
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cer(truth: Path, out: Path) -> str:
    total = evaluate_text(truth, out, "search").total
    return f"{total.cer:.1%}" if total.characters else "no truth"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--precisions", default="auto,fp32")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    print(f"--help: {cpu_seconds([[OFFIZIN, '--help']]):.2f} CPU s")
    for data in options.sets:
        scans, _ = find_scans([data])
        with TemporaryDirectory() as out:
            stock = cpu_seconds(
                [["tesseract", scan.source, Path(out, scan.stem), "-l", "frk"] for scan in scans]
            )
            print(f"{data}, {len(scans)} pages\n  tesseract {stock:.1f} s, CER {cer(data, Path(out))}")
        for precision in options.precisions.split(","):
            with TemporaryDirectory() as out:
                ours = cpu_seconds(
                    [[OFFIZIN, "read", data, "--out", out, "--workers", "1", "--precision", precision]]
                )
                size = sum(path.stat().st_size for path in Path(out).iterdir()) / len(scans) / 1000
                print(
                    f"  {precision} {ours:.1f} s, ratio {stock / ours:.1f}, CER {cer(data, Path(out))}, "
                    f"{size:.0f} kB a page",
                    flush=True,
                )
