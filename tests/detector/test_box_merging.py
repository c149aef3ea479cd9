from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from offizin.detector.box_merging import MERGING_IOU, merge_overlaps
from offizin.formats.classes import class_named
from offizin.page import Box, Region
from offizin.page.findings import FoundBox


def found(name, confidence, *box):
    return FoundBox(Region(Box(*box).polygon, class_named(name), confidence=confidence), {})


def summary(regions):
    return [(found.region.label.name, *found.region.box) for found in regions]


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
    merged, regions = ([found.region for found in boxes] for boxes in (merge_overlaps(regions, []), regions))
    assert all(a.box.iou(b.box) <= MERGING_IOU + 1e-9 for a, b in combinations(merged, 2))
    assert all(any(m.box.intersection(r.box) == r.box for m in merged) for r in regions)
