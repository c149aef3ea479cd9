import numpy as np
import pytest

from offizin.formats.classes import class_named
from offizin.formats.outputs import write_outputs
from offizin.page import Box, Line, Page, Region, Word
from offizin.volume.signatures import sign

FIRST = [
    ("page-number", "— 11 —"),
    ("H1", "Erſtes Buch."),
    ("drop-capital", "D"),
    ("paragraph", "er Foͤrſter & <b>der Ober⸗", "Lieutenant gingen zur Haupt⸗"),
    ("footnote", "*) Siehe oben."),
    ("catch-word", "ſtadt"),
]
SECOND = [
    ("header", "Vom Walde."),
    ("paragraph", "ſtadt, wo Karl", "FÖRSTER wohnt."),
    ("H3", "Die Jagd."),
    ("paragraph", "Ein Förſter⸗", "haus 𝔄 ꝛc."),
]


def typeset(blocks):
    """Each block is a class and its lines, in letters 12 pixels wide."""
    regions, top = [], 20
    for name, *texts in blocks:
        lines = []
        for text in texts:
            words, left = [], 20
            for word in text.split(" "):
                words += (
                    [Word(Box(left, top, left + 12 * len(word), top + 20).polygon, word, 0.9)] if word else []
                )
                left += 12 * len(word) + 8
            lines.append(
                Line(Box.hull(word.box for word in words).polygon, " ".join(text.split()), words=words)
            )
            top += 24
        regions.append(Region(Box.hull(line.box for line in lines).polygon, class_named(name), lines))
    return Page(600, 400, regions=regions)


@pytest.fixture
def write_pages(cache):
    """write_pages(folder, {stem: blocks or page}) makes a folder of pages and scans, without a list."""

    def write(folder, pages, formats="page,text,image"):
        for stem, content in pages.items():
            page = content if isinstance(content, Page) else typeset(content)
            page.image_name = f"{stem}.png"
            sign(page, {})
            write_outputs(page, np.full((400, 600), 230, np.uint8), folder, stem, formats)
        return folder

    write.typeset = typeset
    return write


@pytest.fixture
def book(tmp_path, write_pages):
    return write_pages(tmp_path / "book", {"p9": FIRST, "p10": SECOND})
