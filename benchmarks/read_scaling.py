"""Time and memory of `offizin read` on one PDF, by its length and the number of workers.

python benchmarks/read_scaling.py SCANS [--runs 96:1,96:2]     each run is PAGES:WORKERS
"""

import argparse
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pymupdf
from read_speed import cost_of_reading

from offizin.scans.inputs import find_scans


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
    parser.add_argument("--runs", default="96:1,96:2")
    options = parser.parse_args()
    rates = []
    for pages, workers in (run.split(":") for run in options.runs.split(",")):
        with TemporaryDirectory() as temporary:
            bind(options.scans, int(pages), volume := Path(temporary, "volume.pdf"))
            cost = cost_of_reading(volume, workers=int(workers))
        rates.append(int(pages) / cost.seconds)
        print(
            f"{pages} pages, {workers} workers: {cost.seconds:.1f} s, {cost.cpu_seconds:.1f} CPU s, "
            f"{cost.megabytes} MB a process, {rates[-1] / rates[0]:.2f} times the first rate",
            flush=True,
        )
