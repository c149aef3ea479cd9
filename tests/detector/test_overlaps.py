from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from offizin.detector.overlaps import MERGING_IOU, merge_overlaps, nest_children, trim_overlaps
from offizin.formats.classes import class_named
from offizin.page import Box, Region


def found(name, confidence, *box):
    return Region(Box(*box).polygon, class_named(name), confidence=confidence)


def summary(regions):
    return [(region.label.name, *region.box) for region in regions]


def test_overlapping_boxes_become_their_hull_with_the_most_confident_class():
    regions = [found("H3", 0.4, 0, 0, 100, 20), found("H2", 0.9, 40, 0, 140, 20)]
    assert summary(merge_overlaps(regions, [])) == [("H2", 0, 0, 140, 20)]


def test_boxes_below_the_threshold_and_curly_are_never_merged():
    regions = [
        found("Paragraph", 0.9, 0, 0, 100, 20),
        found("Paragraph", 0.8, 60, 0, 160, 20),
        found("Curly", 0.7, 0, 0, 110, 20),
    ]
    assert merge_overlaps(regions, ["Curly"]) == regions


corners = st.integers(0, 60)
sizes = st.integers(1, 60)


@given(
    st.lists(
        st.builds(lambda x, y, w, h: found("H1", 0.5, x, y, x + w, y + h), corners, corners, sizes, sizes)
    )
)
def test_merging_leaves_no_overlap_and_loses_no_area(regions):
    merged = merge_overlaps(regions, [])
    assert all(a.box.iou(b.box) <= MERGING_IOU + 1e-9 for a, b in combinations(merged, 2))
    assert all(any(m.box.intersection(r.box) == r.box for m in merged) for r in regions)


def test_a_doubtful_box_keeps_only_the_rows_that_better_ones_leave():
    regions = [found("paragraph", 0.9, 0, 0, 200, 100), found("paragraph", 0.4, 0, 0, 200, 200)]
    assert summary(trim_overlaps(regions, [])) == [
        ("paragraph", 0, 0, 200, 100),
        ("paragraph", 0, 100, 200, 200),
    ]


def test_a_doubtful_box_across_two_columns_is_dropped():
    columns = [found("paragraph", 0.9, 0, 0, 200, 300), found("paragraph", 0.8, 210, 0, 410, 300)]
    assert trim_overlaps([*columns, found("paragraph", 0.3, 0, 50, 410, 250)], []) == columns


def test_grazing_lines_and_a_drop_capital_in_its_paragraph_stay_whole():
    regions = [
        found("paragraph", 0.9, 0, 0, 200, 100),
        found("paragraph", 0.8, 0, 97, 200, 200),
        found("drop-capital", 0.5, 0, 0, 40, 40),
    ]
    assert trim_overlaps(regions, []) == regions


def test_a_brace_takes_its_entries_and_keyword_but_not_its_neighbour():
    inside = [found("Paragraph", 0.9, 0, 0, 100, 20), found("H3", 0.9, 120, 10, 180, 30)]
    below = found("Paragraph", 0.9, 0, 38, 180, 60)
    neighbour, brace = nest_children([found("Curly", 0.8, 0, 0, 180, 40), *inside, below], ["Curly"])
    assert (neighbour, brace.children) == (below, inside)
