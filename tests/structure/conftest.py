import numpy as np
import pytest

from offizin.page import Box, Line, Page, Region, RegionClass, Word
from offizin.page.findings import Findings, FoundLine

ENTRY = RegionClass("entry", page_type="paragraph")
PAGE_NUMBER = RegionClass("page-number", page_type="page-number")
NAMES = ["Maier", "Mandl", "Marx", "Mauch", "Meier", "Mertens", "Michel", "Mohr", "Moser", "Mugler"]


def set_line(text, left, baseline, letter=5.0):
    words, x = [], left
    for word in text.split():
        words.append(Word(Box(x, baseline - 9, x + letter * len(word), baseline + 3).polygon, word))
        x += letter * (len(word) + 0.8)
    box = Box.hull(word.box for word in words)
    return Line(box.polygon, text, ((box.left, baseline), (box.right, baseline)), words, confidence=0.98)


def set_directory(seed=0, columns=2, entries=14):
    """A page number over columns of entries with hanging indents."""
    rng = np.random.default_rng(seed)
    number = set_line(str(20 + seed), 40, 40)
    regions = [Region(number.polygon, PAGE_NUMBER, [number])]
    for column in range(columns):
        left, baseline = 40 + 200 * column, 66
        for name in sorted(rng.choice(NAMES, entries)):
            rows = [f"{name}, Karl, Bäcker, Markt {rng.integers(1, 99)}."]
            if rng.random() < 0.4:
                rows = [
                    f"{name.ljust(7, 'n')}, Josef, Hofrath und Rit-",
                    f"ter, Graben {rng.integers(1, 99)}.",
                ]
            lines = [set_line(row, left + 12 * bool(n), baseline + 14 * n) for n, row in enumerate(rows)]
            regions.append(Region(Box.hull(line.box for line in lines).polygon, ENTRY, lines))
            baseline += 14 * len(rows)
    for place, region in enumerate(regions):
        region.id = f"r{place}"
    return Page(60 + 200 * columns, 120 + 22 * entries, regions=regions)


def findings_of(page, seed=0):
    """The page's lines, shuffled, and nothing else."""
    lines = [FoundLine(line, certainty=0.98) for line in page.lines()]
    return Findings(
        page.width, page.height, [lines[n] for n in np.random.default_rng(seed).permutation(len(lines))]
    )


@pytest.fixture(scope="session")
def directory():
    return set_directory


@pytest.fixture(scope="session")
def found():
    return findings_of
