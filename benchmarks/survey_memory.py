"""Peak memory of `offizin quality survey` on 1,000 and on 10,000 small pages.

Usage: python benchmarks/survey_memory.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from offizin.formats.page_xml import write_page
from offizin.page import Box, Line, Page, Region, Word

SIZES = (1_000, 10_000)
PAGES_PER_WORK = 50
WORDS_PER_PAGE = 20


def write_pages(folder: Path, numbers: range, rng: np.random.Generator) -> None:
    outline = Box(0, 0, 100, 20).polygon
    for number in numbers:
        words = [Word(outline, "Wort", confidence) for confidence in rng.beta(8, 2, WORDS_PER_PAGE)]
        line = Line(outline, " ".join(word.text for word in words), words=words)
        name = f"work{number // PAGES_PER_WORK}_{number:05d}.xml"
        write_page(Page(100, 20, "scan.png", [Region(outline, lines=[line])]), folder / name)


def measure(folder: Path) -> tuple[float, float]:
    """Peak megabytes and CPU seconds of the command, in a process of its own."""
    command = [Path(sys.executable).with_name("offizin"), "quality", "survey", folder]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the survey failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * bytes_per_unit / 1e6, usage.ru_utime + usage.ru_stime


def main() -> None:
    rng, written = np.random.default_rng(0), 0
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            write_pages(Path(folder), range(written, size), rng)
            written = size
            megabytes, seconds = measure(Path(folder))
            print(f"{size:6,} pages: {megabytes:.1f} MB at peak, {seconds:.1f} CPU seconds")


if __name__ == "__main__":
    main()
