import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

from offizin.page import Box, Page, Region
from offizin.scans.inks import has_coloured_ink, with_ink_darkened
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import Pose

PAPER, BLACK, PALE_RED = (226, 209, 180), (50, 40, 35), (225, 110, 90)
POSES = some.builds(
    Pose,
    degrees=some.sampled_from([0, 90, 180, -90, 12.5, -110]),
    aspect=some.sampled_from([1, 0.5, 2]),
    is_negative=some.booleans(),
    border=some.sampled_from([Pose().border, Box(0.25, 0, 1, 1).polygon]),
)


@given(POSES)
def test_pixels_and_outlines_move_together_and_back(pose):
    box, image = Box(50, 20, 70, 30), np.full((60, 100), 200, np.uint8)
    image[box.slices()] = 0
    pose.record(page := Page(100, 60, regions=[Region(box.polygon)]))
    assert Pose.of(page) == pose

    upright = pose.upright_page(page)
    shown = pose.upright_image(LoadedScan(255 - image if pose.is_negative else image))
    assert (shown.shape, Pose.of(upright)) == ((upright.height, upright.width), Pose())
    left, top, width, height = cv2.boundingRect((shown < 100).astype(np.uint8))
    assert upright.regions[0].box == pytest.approx((left, top, left + width, top + height), abs=1.5)
    assert pose.page_on_scan(upright, 100, 60) == page
    around = Box.around(pose.to_scan(100, 60, exactly=True)(box.polygon))
    assert pose.upright_box(around, 100, 60) == pytest.approx(box)


@pytest.mark.parametrize("value", ["", "wide", "nan", "0", "1e9", "1,2,3", "0,0 0,0 0,0", "0,0 9,0 9,9"])
def test_another_programs_metadata_is_no_pose(value):
    assert Pose.of(Page(9, 9, metadata={"border": value, "pixel-aspect": value}, orientation=1.5)) == Pose()


def test_coloured_print_is_darkened_but_no_colour_target():
    picture = np.full((640, 500, 3), PAPER, np.uint8)
    cv2.putText(picture, "Black print", (40, 100), cv2.FONT_HERSHEY_COMPLEX, 1.5, BLACK, 3)
    assert not has_coloured_ink(picture)
    cv2.putText(picture, "Pale red print", (40, 200), cv2.FONT_HERSHEY_COMPLEX, 1.5, PALE_RED, 3)
    picture[400:600, 100:400] = PALE_RED
    assert has_coloured_ink(picture)

    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    darkened = with_ink_darkened(grey, picture)
    assert darkened[150:220].min() < 60 < 140 < grey[150:220].min()
    assert (darkened[:130] == grey[:130]).all()
    assert darkened[500, 250] == grey[500, 250]


def test_a_stamp_over_black_print_can_be_removed():
    picture = np.full((640, 500, 3), PAPER, np.uint8)
    for top in range(100, 400, 20):
        cv2.putText(
            picture, "Black print in many close lines", (40, top), cv2.FONT_HERSHEY_PLAIN, 1.2, BLACK, 1
        )
    clean = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    stamp = cv2.circle(np.ones(picture.shape), (180, 250), 90, (0.5, 0.3, 0.95), 6)
    stamped = (picture * stamp).astype(np.uint8)
    grey, is_hidden = cv2.cvtColor(stamped, cv2.COLOR_RGB2GRAY), stamp[..., 0] < 1
    removed = with_ink_darkened(grey, stamped, without_stamps=True)
    assert cv2.absdiff(removed, clean)[is_hidden].mean() < 0.3 * cv2.absdiff(grey, clean)[is_hidden].mean()
