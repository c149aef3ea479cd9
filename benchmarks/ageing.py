"""CPU time of the text and of each ageing preset, and how well stock Tesseract still reads aged lines.

Run: python benchmarks/ageing.py [LINES]
"""

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein

from offizin.formats.datasets import open_lines, open_pages
from offizin.generator.ageing import PRESETS, age_line, age_page
from offizin.generator.lines import generate_lines
from offizin.generator.pages import generate_pages
from offizin.generator.text import Spelling, Writer
from offizin.page import Image
from offizin.tools import tesseract

PAGE_SIZE = (2000, 2800)
PAGES = 10
Result = TypeVar("Result")


def timed(function: Callable[[int], Result], count: int) -> tuple[list[Result], float]:
    """The results for 0 to count - 1, and the CPU milliseconds that each took."""
    function(0)
    start = time.process_time()
    results = [function(index) for index in range(count)]
    return results, 1000 * (time.process_time() - start) / count


def write_page(seed: int) -> None:
    rng = np.random.default_rng(seed)
    writer = Writer(rng, Spelling.draw(rng, blackletter=True))
    for _ in range(20):
        writer.paragraph(75)


def error_rate(images: list[Image], texts: Iterable[str]) -> float:
    pairs = list(zip(tesseract.read_lines(images, "frk"), texts, strict=True))
    return sum(Levenshtein.distance(line.text, text) for line, text in pairs) / sum(len(t) for _, t in pairs)


def main(line_count: int) -> None:
    cv2.setNumThreads(1)
    print(f"Text: {timed(write_page, 50)[1]:.1f} ms for 1,500 words")
    with TemporaryDirectory() as scratch:
        generate_pages(1, Path(scratch, "pages"), clean=True, workers=1)
        generate_lines(line_count, Path(scratch, "lines"), clean=True, workers=1, face="unifraktur")
        (sample,) = open_pages(Path(scratch, "pages"))
        image = cv2.resize(sample.load_image(), PAGE_SIZE, interpolation=cv2.INTER_AREA)
        page = sample.load_page().scaled(*PAGE_SIZE)
        lines = open_lines(Path(scratch, "lines"))
        clean, texts = [line.load_image() for line in lines], [line.text for line in lines]

    def measure(preset: str) -> str:
        _, page_time = timed(lambda seed: age_page(image, page, np.random.default_rng(seed), preset), PAGES)
        aged, line_time = timed(lambda at: age_line(clean[at], np.random.default_rng(at), preset), len(clean))
        return f"| {preset} | {page_time:.0f} | {line_time:.1f} | {error_rate(aged, texts):.1%} |"

    print("| Preset | ms a page | ms a line | Tesseract's CER |\n|---|---|---|---|")
    print(f"| none | | | {error_rate(clean, texts):.1%} |")
    for preset in PRESETS:
        print(measure(preset), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)
