from statistics import fmean

import pytest

from offizin.page import Box, Kind, Line, Page, Region, RegionClass, Word
from offizin.pipeline.noise import without_noise

MIDDLE, CORNER = Box(200, 700, 800, 730), Box(10, 1470, 22, 1490)
PICTURE = Box(200, 100, 800, 500)
PAGE_EDGE = {"—": 0.9, "——": 0.8, "-": 0.9, "5AhŸAnKČ": 0.02, "AAAfraaa": 0.05}


@pytest.mark.parametrize(
    ("words", "box", "region_confidence", "is_kept"),
    [
        ({"Hofrath": 0.9, "in": 0.9, "Czernowitz": 0.3}, MIDDLE, None, True),
        (PAGE_EDGE, MIDDLE, None, False),
        (PAGE_EDGE, MIDDLE, 0.9, True),
        ({"1": 0.85}, MIDDLE, None, True),
        ({"1": 0.85}, CORNER, None, False),
        ({"1": 0.85}, CORNER, 0.9, True),
        ({"1": 0.85}, PICTURE, None, False),
        ({"Donau": 0.95}, PICTURE, None, True),
    ],
)
def test_print_outside_every_region_must_read_as_text(words, box, region_confidence, is_kept):
    placed = [Word(box.polygon, text, confidence) for text, confidence in words.items()]
    line = Line(box.polygon, " ".join(words), words=placed, confidence=fmean(words.values()))
    page = Page(1000, 1500, regions=[Region(box.polygon, lines=[line], confidence=region_confidence)])
    page.regions.append(Region(PICTURE.polygon, RegionClass("image", Kind.IMAGE), confidence=0.9))
    assert any(region.lines for region in without_noise(page)) == is_kept


@pytest.mark.parametrize(("text", "is_kept"), [("Kolonie⸗Zeittiiig", True), ("SSSeeeeeeeeSS", False)])
def test_an_ornate_masthead_is_kept_however_doubtful_but_a_border_is_not(text, is_kept):
    body = [Line(Box(200, top, 800, top + 30).polygon, "Hofrath", confidence=1) for top in (700, 740, 780)]
    masthead = Region(PICTURE.polygon, lines=[Line(PICTURE.polygon, text, confidence=0.04)])
    page = Page(1000, 1500, regions=[masthead, Region(MIDDLE.polygon, lines=body, confidence=0.9)])
    assert (without_noise(page)[0].text == text) == is_kept


def test_an_unreadable_masthead_stays_as_a_region_without_text():
    body = [Line(Box(200, top, 800, top + 30).polygon, "Hofrath", confidence=1) for top in (700, 740, 780)]
    outline = Box(100, 100, 900, 250).polygon
    fragments = [Line(outline, "1nl6n1o", confidence=0.01)]
    masthead = Region(outline, RegionClass("header", Kind.TEXT, "header"), fragments, confidence=0.7)
    page = Page(1000, 1500, regions=[masthead, Region(MIDDLE.polygon, lines=body, confidence=0.9)])
    assert [len(region.lines) for region in without_noise(page)] == [0, 3]


@pytest.mark.parametrize(
    ("text", "confidence", "is_kept"), [("1 7 4", 0.5, False), ("1 7 4", 0.95, True), ("Donau", 0.5, True)]
)
def test_a_page_of_doubtful_figures_alone_has_no_text(text, confidence, is_kept):
    line = Line(MIDDLE.polygon, text, confidence=confidence)
    page = Page(1000, 1500, regions=[Region(MIDDLE.polygon, lines=[line], confidence=0.9)])
    assert bool(without_noise(page)) == is_kept
