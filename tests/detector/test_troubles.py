"""What training does to a labelled page, whose labels must stay true."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from offizin.detector.lines.shapes import exact_spine, stacked
from offizin.detector.maps import Map
from offizin.detector.training import page_edits as edits
from offizin.detector.training.map_lessons import Lesson
from offizin.detector.training.samples import Outline, Sample
from offizin.detector.training.troubles import Troubles
from offizin.formats.classes import class_named
from offizin.page import Box, Kind

PICTURE = Box(60, 20, 160, 70)


def outline(box, name):
    return Outline(np.array(box.polygon, np.float32), class_named(name))


@pytest.fixture(scope="module")
def sample():
    """A picture above two paragraphs of four black bars."""
    image, outlines, spines = np.full((320, 240), 255, np.uint8), [outline(PICTURE, "image")], []
    image[PICTURE.slices()] = 0
    for top in (100, 200):
        bars = [Box(20, row, 220, row + 10) for row in range(top, top + 80, 20)]
        outlines.append(outline(Box.hull(bars), "paragraph"))
        for bar in bars:
            image[bar.slices()] = 0
            spines.append(exact_spine(np.array(bar.polygon), np.array([[20, bar.bottom], [220, bar.bottom]])))
    blank = Sample(Path(), "", b"", outlines, frozenset(), stacked(spines), np.zeros(8, np.float32))
    return blank.showing(image)


def test_an_emptied_region_loses_its_ink_and_its_labels_together(sample):
    emptied = edits.emptied(sample, Box(0, 250, 240, 320))
    assert (len(emptied.outlines), len(emptied.spines), len(emptied.opens)) == (2, 4, 4)
    assert emptied.image()[190:].min() > 230
    assert emptied.image()[100:110, 20:220].max() < 40


def test_labels_stay_on_ink_whatever_the_trouble(sample):
    troubled, rng = Troubles([sample]), np.random.default_rng(0)
    pages = [troubled(sample, rng) for _ in range(150)]
    for page in pages:
        image = page.image()
        for box in (*edits.line_boxes(page), *(o.box for o in page.outlines if o.label.kind is Kind.IMAGE)):
            assert np.median(image[box.slices()]) < 230
    assert any(not page.outlines and page.image().min() < 200 for page in pages), "show-through alone"
    assert any(sum(o.label.kind is Kind.IMAGE for o in page.outlines) > 1 for page in pages)


def test_a_stamp_leaves_the_lines_beneath_it(sample):
    stamped = replace(sample, outlines=[outline(PICTURE, "stamp"), *sample.outlines[1:]])
    troubled, rng = Troubles([stamped]), np.random.default_rng(1)
    pages = [troubled._with_picture(stamped, rng) for _ in range(8)]
    assert {(len(page.outlines), len(page.spines)) for page in pages} == {(4, 8)}


@pytest.mark.parametrize("marks_rules", [False, True])
def test_the_rules_of_a_table_are_taught_only_where_they_are_labelled(marks_rules):
    areas = [(Kind.TABLE, outline(Box(20, 20, 180, 100), "table").points)]
    areas += [(Kind.SEPARATOR, outline(Box(20, 58, 180, 62), "separator").points)] * marks_rules
    lesson = Lesson(200, 200)
    lesson.teach_areas(areas, set(Kind))
    assert lesson.weights[Map.UPRIGHT_RULE, 12:48, 12:88].mean() == marks_rules
    assert lesson.weights[Map.UPRIGHT_RULE, 60:].all()
