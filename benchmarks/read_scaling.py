"""Time and memory of `offizin read` on one PDF, by its length and the number of workers.

python benchmarks/read_scaling.py SCANS [--runs 50:1,50:2,500:2]     each run is PAGES:WORKERS
"""

import argparse
import os
import subprocess
import sys
import time
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pymupdf

from offizin.scans.inputs import find_scans

OFFIZIN = Path(sys.executable).with_name("offizin")


def bind(scans: Path, pages: int, path: Path) -> None:
    with pymupdf.open() as volume:
        for scan in islice(cycle(find_scans([scans])[0]), pages):
            picture = pymupdf.Pixmap(scan.source)
            page = volume.new_page(width=picture.width * 72 / 300, height=picture.height * 72 / 300)
            page.insert_image(page.rect, filename=scan.source)
        volume.save(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    parser.add_argument("--runs", default="50:1,50:2,500:2")
    options = parser.parse_args()
    for pages, workers in (run.split(":") for run in options.runs.split(",")):
        with TemporaryDirectory() as temporary:
            bind(options.scans, int(pages), volume := Path(temporary, "volume.pdf"))
            started = time.monotonic()
            command = [OFFIZIN, "read", volume, "--out", Path(temporary, "text"), "--workers", workers]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            assert process.returncode == 0
            print(
                f"{pages} pages, {workers} workers: {time.monotonic() - started:.0f} s, "
                f"{usage.ru_utime + usage.ru_stime:.0f} CPU s, {usage.ru_maxrss // 1024} MB a process",
                flush=True,
            )
