import numpy as np
import pytest

from offizin.formats.page_xml import write_page
from offizin.page import Box, Line, Page, Region, RegionClass, Word


def _page_of_rows(rows, confidences=None, **metadata):
    """One paragraph whose lines are 40 px apart, and whose words take the confidences in turn."""
    values = iter(confidences if confidences is not None else [])
    lines = []
    for number, row in enumerate(rows):
        top = 20 + 40 * number
        words = [
            Word(Box(20 + 50 * place, top, 60 + 50 * place, top + 30).polygon, text, next(values, None))
            for place, text in enumerate(row.split())
        ]
        lines.append(Line(Box(20, top, 580, top + 30).polygon, row, words=words))
    label = RegionClass("paragraph", page_type="paragraph")
    return Page(600, 800, "scan.png", [Region(Box(20, 20, 580, 780).polygon, label, lines)], metadata)


@pytest.fixture(scope="session")
def page_of_rows():
    return _page_of_rows


@pytest.fixture(scope="session")
def corrected_pages(tmp_path_factory):
    """Thirty pages of 50 words with their readings, whose WER is about twice their want of confidence."""
    root, rng = tmp_path_factory.mktemp("corrected"), np.random.default_rng(0)
    (root / "truth").mkdir()
    for number in range(30):
        stem = f"work{number % 6}_{number:04d}"
        (root / "truth" / f"{stem}.gt.txt").write_text("Wort " * 50)
        words = ["Mort"] * number + ["Wort"] * (50 - number)
        rows = [" ".join(words[start : start + 10]) for start in range(0, 50, 10)]
        confidence = round(0.95 - number / 100 + rng.normal(0, 0.01), 2)
        write_page(_page_of_rows(rows, [confidence] * 50, recognizer="first"), root / "read" / f"{stem}.xml")
    return root / "truth", root / "read"
