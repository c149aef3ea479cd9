import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from offizin.page import Box, Kind, Line, Page, Region, RegionClass, Word


def line_of(text, left, top):
    words, x = [], left
    for token in text.split():
        words.append(Word(Box(x, top, x + 12 * len(token), top + 24).polygon, token, 0.9))
        x += 12 * len(token) + 10
    baseline = ((left, top + 19), (x - 10, top + 19))
    return Line(Box(left, top, x - 10, top + 24).polygon, text, baseline, words, 0.9)


@pytest.fixture
def page():
    """Two columns under a heading, with a rule between them and a brace group in the second."""
    paragraph = RegionClass("Paragraph", Kind.TEXT, "paragraph")
    left = [line_of("Poſt & <Amt> Muͤller", 20, 80), line_of("zweite Zei⸗", 20, 110)]
    entries = [
        Region(Box(330, top, 560, top + 26).polygon, paragraph, [line_of(text, 330, top)], article="a 2")
        for top, text in ((80, "dritte Zeile"), (110, "vierte ꝛc."))
    ]
    regions = [
        Region(
            Box(20, 20, 580, 50).polygon, RegionClass("H1", Kind.TEXT, "heading"), [line_of("Titel", 20, 22)]
        ),
        Region(((20, 80), (290, 80), (290, 106), (160, 136), (20, 136)), paragraph, left, confidence=0.75),
        Region(Box(300, 70, 303, 380).polygon, RegionClass("separator", Kind.SEPARATOR)),
        Region(Box(320, 76, 580, 140).polygon, RegionClass("Curly", Kind.TEXT, "other"), children=entries),
    ]
    return Page(600, 400, "scan.png", regions, {"style": "test", "seed": "0"})


@pytest.fixture
def scan():
    picture = Image.new("L", (600, 400), 255)
    ImageDraw.Draw(picture).text((20, 20), "Offizin\nreads 1864", 0, ImageFont.load_default(90))
    return np.array(picture)
