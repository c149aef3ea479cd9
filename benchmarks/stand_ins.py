"""A volume of any length, read without models, for the benchmarks of everything around them."""

import random
from contextlib import nullcontext
from functools import cache
from itertools import accumulate
from pathlib import Path

import numpy as np

from offizin.formats.classes import class_named
from offizin.page import Box, Image, Line, Page, Region, Word
from offizin.pipeline import reading_worker
from offizin.scans.images import save_image

SYLLABLES = "ſt er en ung för haus wald ge be lich keit ſch au ei an in or al mü zu tr ob el ig".split()  # noqa: SIM905
VOCABULARY = 400_000
WIDTH, HEIGHT = 200, 300


@cache
def vocabulary(size: int) -> tuple[list[str], list[float]]:
    """With Zipf's frequencies, so that most words are rare, as misreadings are."""
    rng = random.Random(0)
    words = ["".join(rng.choices(SYLLABLES, k=min(1 + len(str(rank)), 5))) for rank in range(size)]
    return words, list(accumulate(1 / rank for rank in range(1, size + 1)))


class StandInReader:
    """Makes up a page from the scan's first pixels: a heading, a paragraph of broken words, a table."""

    def __init__(self, lines: int, words: int) -> None:
        self.identities = {"detector": "none", "recognizer": "stand-in"}
        self._lines, self._words = lines, words

    def read(self, image: Image) -> Page:
        rng, (words, weights) = random.Random(image[0, :8].tobytes()), vocabulary(self._words)
        lines = []
        for row in range(self._lines):
            texts = rng.choices(words, cum_weights=weights, k=9)
            texts[-1] += "⸗" * (rng.random() < 0.2)
            boxes = [Box(10 + 20 * n, 10 + 7 * row, 28 + 20 * n, 16 + 7 * row) for n in range(len(texts))]
            placed = [Word(box.polygon, text, 0.9) for box, text in zip(boxes, texts, strict=True)]
            lines.append(Line(Box.hull(boxes).polygon, " ".join(texts), words=placed, confidence=0.9))
        parts = {"heading": lines[:1], "paragraph": lines[1:-2], "table": lines[-2:]}
        regions = [
            Region(Box.hull(line.box for line in own).polygon, class_named(name), own)
            for name, own in parts.items()
        ]
        return Page(WIDTH, HEIGHT, regions=regions)


def read_without_models(lines: int, words: int = VOCABULARY) -> None:
    """Holds for `read` with one worker, in this process and its forks."""
    vocabulary(words)
    reading_worker._page_reader = cache(lambda settings: StandInReader(lines, words))
    reading_worker._one_thread = nullcontext


def write_scans(folder: Path, count: int) -> Path:
    for number in range(count):
        noise = np.random.default_rng(number).integers(256, size=(HEIGHT, WIDTH), dtype=np.uint8)
        save_image(folder / f"{number + 1}.jpg", noise)
    return folder
