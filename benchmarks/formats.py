"""CPU time to write and read the labels and the image of one dense page.

Run `python benchmarks/formats.py`.
"""

import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from offizin.formats.page_xml import read_page, write_page
from offizin.page import Box, Line, Page, Region, Word
from offizin.scans.images import load_image, save_image

WIDTH, HEIGHT = 2008, 2835


def dense_page() -> Page:
    """100 regions of 3 lines of 10 words."""
    outline = Box(100.4, 200.6, 700.2, 230.9).polygon
    line = Line(outline, " ".join(["Poſtamt"] * 10), outline[:2], [Word(outline, "Poſtamt")] * 10)
    return Page(WIDTH, HEIGHT, "page.jpg", [Region(outline, lines=[line] * 3)] * 100)


def main() -> None:
    paper = np.random.default_rng(0).normal(215, 6, (HEIGHT, WIDTH)).astype(np.uint8)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        steps = {
            "write PAGE, 3,000 words": partial(write_page, dense_page(), folder / "page.xml"),
            "read PAGE": partial(read_page, folder / "page.xml"),
            "read PAGE, regions only": partial(read_page, folder / "page.xml", lines=False),
            "save JPEG": partial(save_image, folder / "page.jpg", paper),
            "load JPEG": partial(load_image, folder / "page.jpg"),
            "save PNG": partial(save_image, folder / "page.png", paper),
        }
        for label, step in steps.items():
            seconds = min(timeit.repeat(step, timer=time.process_time, number=1, repeat=3))
            print(f"{label:<26}{seconds * 1000:5.0f} ms")


if __name__ == "__main__":
    main()
