"""What is done with lines once they are read."""

import numpy as np
import pytest

from offizin.formats.classes import class_named
from offizin.page import Box, Line, Page, Region, Word
from offizin.page.findings import FoundLine
from offizin.pipeline.initials import join_initials
from offizin.pipeline.page_reader import LayoutReader
from offizin.pipeline.phantom_lines import _are_on_targets, _are_strokes, _is_dust
from offizin.pipeline.show_through import shows_through
from offizin.scans.images import load_image


def line(box, text="some words", confidence=0.3):
    words = [Word(box.polygon, word) for word in text.split()]
    return Line(box.polygon, text, words=words, confidence=confidence)


@pytest.mark.parametrize(("in_mirror", "verdicts"), [(0.9, [False, True, True]), (0.3, [False] * 3)])
def test_pale_lines_are_show_through_only_if_they_read_better_in_a_mirror(in_mirror, verdicts):
    scan, boxes = np.full((100, 200), 220, np.uint8), [Box(10, top, 190, top + 20) for top in (5, 35, 65)]
    for box, ink in zip(boxes, (30, 170, 175), strict=True):
        scan[box.slices()][:, ::3] = ink

    def transcribe(_, lines):
        for mirrored in lines:
            mirrored.confidence = in_mirror

    assert shows_through(scan, list(map(line, boxes)), transcribe) == verdicts
    assert not any(shows_through(scan, [line(Box(10, 35, 25, 55), "1")], transcribe)), "a speck is no witness"


def test_faint_print_is_read_and_its_mirror_image_is_not(shared_data):
    scan = load_image(shared_data / "journal-akz1860/dev/15_2d439_default.jpg")[:460]
    faint, reader = (
        (220 - (220 - scan.clip(0, 220)) * 0.3).astype(np.uint8),
        LayoutReader(None, None, None, "cpu"),
    )
    assert "Staaten" in reader.read(faint).text
    assert reader.read(faint[:, ::-1].copy()).text == ""


@pytest.mark.parametrize(("count", "is_target"), [(2, True), (5, False)])
def test_a_card_beside_the_page_is_a_target_unless_it_has_much_to_read(count, is_target):
    view = np.zeros((500, 400), np.uint8)
    view[20:380, 20:195] = view[20:380, 205:380] = view[420:470, 100:300] = 255
    view[100:200, 40:160], view[110:190, 50:150] = 0, 255
    left, right, in_border = Box(40, 40, 160, 54), Box(220, 40, 360, 54), Box(60, 140, 140, 154)
    boxes = [left, right, in_border, *[Box(120, 430, 280, 444)] * count]
    lines = [FoundLine(line(box, confidence=0.95)) for box in boxes]
    assert _are_on_targets(lines, view) == [False] * 3 + [is_target] * count


@pytest.mark.parametrize(("rows", "columns", "is_dust"), [(3, 3, True), (20, 3, False), (3, 20, False)])
def test_specks_are_dust_but_a_figure_and_a_dash_are_not(rows, columns, is_dust):
    scan = np.full((40, 80), 230, np.uint8)
    scan[10 : 10 + rows, 10 : 10 + columns] = scan[30:33, 60:63] = 20
    assert _is_dust(scan, Box(0, 0, 80, 40)) == is_dust


def test_only_unreadable_lines_within_a_picture_are_its_strokes():
    inside, across, filling = Box(110, 110, 190, 125), Box(0, 110, 400, 125), Box(100, 100, 200, 190)
    lines = [line(inside), line(inside, confidence=0.95), line(across), line(filling)]
    assert _are_strokes(lines, [Box(100, 100, 200, 200)]) == [True, False, False, False]
    assert not any(_are_strokes([*lines, lines[1]], [Box(100, 100, 200, 200)])), "a frame around text"


@pytest.mark.parametrize(
    ("letter", "text"), [("M", "Man kann"), ("m.", "Man kann"), ("2x4y", "2x4y\nan kann")]
)
def test_a_drop_capital_joins_the_first_word_beside_it(letter, text):
    box, rows = Box(10, 42, 50, 80), [Box(54, top, 300, top + 18) for top in (40, 62)]
    heading = Region((), lines=[line(Box(54, 15, 300, 35), "Cantata")])
    initial = Region(box.polygon, class_named("drop-capital"), [line(box, letter)])
    verse = Region((), lines=[line(rows[0], "an kann"), line(rows[1], "von Schnittern")])
    page = Page(400, 400, regions=[heading, initial, verse])
    join_initials(page.regions)
    assert page.text == f"Cantata\n{text}\nvon Schnittern"
    assert [word.text for word in page.words()] == page.text.split()
