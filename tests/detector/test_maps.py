"""Lines, rules and masks, with perfect maps in the place of a network's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.detector.lines.shapes import exact_spine, measured_spine, stacked
from offizin.detector.lines.traces import find_traces
from offizin.detector.maps import MASKS, Map
from offizin.detector.rules_and_pictures import figures_of
from offizin.detector.segments import components, outline_of, paint_owners
from offizin.detector.sighting import Sighting
from offizin.detector.training.map_lessons import Lesson
from offizin.detector.view import View
from offizin.formats.classes import class_named
from offizin.page import Box, Kind
from offizin.structure.model import shipped_structure

HEIGHT, WIDTH = 300, 500


def corners(*box):
    return np.array(Box(*box).polygon, np.float32)


def spine(left, right, baseline):
    return exact_spine(
        corners(left, baseline - 9, right, baseline + 3), np.array([[left, baseline], [right, baseline]])
    )


def drawn(spines=(), areas=()):
    lesson = Lesson(HEIGHT, WIDTH)
    lesson.teach_areas(areas, set(Kind))
    lesson.teach_lines(stacked(list(spines)), np.zeros(len(spines), np.float32), [])
    lesson.maps[MASKS] = 12 * (lesson.maps[MASKS] - 0.5)
    return lesson.maps


def mended(spines, printed=None):
    """The boxes of the lines that are traced in the maps, once the structure model has mended them."""
    view = np.full((HEIGHT, WIDTH), 255, np.uint8)
    for line in printed or spines:
        view[Box(line[0, 0], line[0, 2] - 6, line[-1, 0], line[0, 2]).slices()] = 0
    seen = Sighting(View(view, np.eye(2, 3)), find_traces(drawn(spines), view), [], [])
    return [trace.box for trace in seen.with_lines(shipped_structure().mend(seen.findings)).traces]


@given(st.floats(-0.03, 0.03), st.floats(-6, 6), st.floats(1, 3.5))
def test_a_tilted_or_curled_line_of_any_size_is_traced_back(slope, curl, size):
    line = spine(40, 460, 150)
    line[:, 1:] = (
        150 + (line[:, 1:] - 150) * size + slope * line[:, :1] + curl * np.linspace(-1, 1, 7)[:, None] ** 2
    )
    (trace,) = find_traces(drawn([line]), np.zeros((HEIGHT, WIDTH), np.uint8))
    found = trace.ink_spine
    assert found[[0, -1], 0] == pytest.approx([40, 460], abs=2)
    for part in (1, 2, 3):
        assert found[:, part] == pytest.approx(np.interp(found[:, 0], line[:, 0], line[:, part]), abs=2)


def test_a_line_that_was_drawn_across_a_gutter_is_parted():
    rows = range(40, 200, 14)
    printed = [spine(*span, row) for row in rows for span in ((20, 240), (250, 480))]
    found = mended([*printed[:10], spine(20, 480, rows[5]), *printed[12:]], printed)
    assert [round(box.width, -1) for box in sorted(found)] == [220] * len(rows) + [230] * len(rows)


def test_rows_whose_cores_meet_in_a_wide_space_stay_two_lines():
    printed = [spine(*span, row) for row in (100, 114) for span in ((20, 150), (430, 480))]
    rows = [spine(20, 480, row) for row in (100, 114)]
    for row in rows:
        row[3:5, 1:] = spine(20, 480, 107)[3:5, 1:]
    found = mended(rows, printed)
    assert {round(box.bottom) for box in found} == {103, 117}
    assert max(box.height for box in found) < 15


def test_a_drop_capital_does_not_tie_its_lines_together():
    initial = exact_spine(corners(20, 76, 50, 116), np.array([[20, 114], [50, 114]]))
    found = mended([initial, spine(44, 480, 100), spine(44, 480, 114)])
    assert sorted(round(box.bottom) for box in found if box.width > 400) == [103, 117]


def test_a_heading_over_two_columns_stays_whole():
    columns = [spine(*span, row) for row in range(54, 200, 14) for span in ((20, 240), (250, 480))]
    found = mended([spine(100, 400, 40), *columns], [spine(100, 240, 40), spine(250, 400, 40), *columns])
    assert min(found, key=lambda box: box.top).width > 295


def test_rules_and_pictures_come_from_the_maps_but_not_from_the_scanner_bed():
    areas = [(Kind.SEPARATOR, corners(30, 50, 470, 54)), (Kind.SEPARATOR, corners(248, 70, 252, 280))]
    areas += [(Kind.IMAGE, corners(60, 100, 160, 200)), (Kind.IMAGE, corners(486, 0, 500, 300))]
    classes = [class_named(f"separator_{way}", Kind.SEPARATOR) for way in ("vertical", "horizontal")]
    found = figures_of([], drawn(areas=areas), [*classes, class_named("image")])
    assert [mark.label.name for mark in found] == ["separator_horizontal", "separator_vertical", "image"]
    for mark, (_, points) in zip(found, areas, strict=False):
        assert mark.box == pytest.approx(Box.around(points.tolist()), abs=2.1)


def test_what_a_set_does_not_label_has_no_weight():
    lesson, text = Lesson(HEIGHT, WIDTH), corners(100, 100, 300, 200)
    lesson.teach_areas([(Kind.TEXT, text)], {Kind.TEXT})
    lesson.teach_lines(stacked([]), np.zeros(0), [text])
    assert not lesson.weights[[Map.LEVEL_RULE, Map.UPRIGHT_RULE, Map.PICTURE]].any()
    assert not lesson.weights[Map.CORE, 50:100, 50:150].any()
    assert lesson.weights[Map.CORE, :40].all()


def test_a_loose_outline_gives_the_spine_of_its_ink():
    view = np.full((HEIGHT, WIDTH), 255, np.uint8)
    view[94:100, 50:400:2] = view[90:94, 50:400:14] = view[100:103, 56:400:20] = 0
    assert measured_spine(corners(40, 84, 420, 108), view)[0] == pytest.approx([50, 90, 100, 103], abs=1)


def test_touching_regions_of_one_class_come_back_as_two_polygons():
    outlines = [corners(10, 10, 60, 20), corners(10, 20, 60, 40)]
    found = [outline_of(*cells, 1) for cells in components(paint_owners(outlines, 50, 70) >= 0)]
    for points, outline in zip(found, outlines, strict=True):
        assert Box.around(points.tolist()) == pytest.approx(Box.around(outline.tolist()), abs=1)
