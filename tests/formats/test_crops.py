import math

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.formats.crops import cut_line, cut_line_with_warp, cut_region
from offizin.page import Box, Line, Region

PAPER = 200


def stroke(degrees, sag):
    """A page with one line of ink along a turned and sagging baseline, and its label."""
    along = np.linspace(-250, 250, 21)
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))

    def curve(offset):
        below = sag * (1 - (along / 250) ** 2) + offset
        return tuple(
            zip(300 + along * cosine - below * sine, 300 + along * sine + below * cosine, strict=True)
        )

    image = np.full((600, 600), PAPER, np.uint8)
    for offset in (0, -24, 16):  # the line, and its neighbours outside the polygon
        cv2.polylines(image, [np.round(curve(offset)).astype(np.int32)], False, 0, 2)
    return image, Line((*curve(-18), *reversed(curve(10))), baseline=curve(0))


@given(st.floats(-90, 90), st.floats(-15, 15))
def test_a_line_is_straightened_and_its_neighbours_painted_out(degrees, sag):
    image, line = stroke(degrees, sag)
    cut, warp = cut_line_with_warp(image, line)
    rows = np.flatnonzero((cut[:, 5:-5] < PAPER / 2).any(axis=1))
    assert 27 <= cut.shape[0] <= 31
    assert 14 <= rows.min() <= rows.max() <= 22
    [middle] = warp(((cut.shape[1] / 2, 18),))
    assert math.dist(middle, line.baseline[10]) < 2


def test_a_slanted_outline_is_straightened_without_a_baseline():
    image, line = stroke(4, 0)
    assert cut_line(image, Line(line.polygon)).shape[0] <= 30


def test_a_baseline_drawn_backwards_does_not_turn_the_text_over():
    image, line = stroke(3, 0)
    backwards = Line(line.polygon, baseline=line.baseline[::-1])
    assert np.abs(cut_line(image, backwards).astype(int) - cut_line(image, line)).mean() < 1


def test_a_level_line_keeps_its_pixels(scan):
    box = Box(10, 30, 400, 120)
    assert np.array_equal(
        cut_line(scan, Line(box.polygon, baseline=((10, 100), (400, 100)))), scan[box.slices()]
    )


outlines = st.lists(st.tuples(st.integers(-50, 150), st.integers(-50, 150)), max_size=5).map(tuple)


@pytest.mark.filterwarnings("error")
@given(outlines, outlines)
def test_any_geometry_gives_an_image(outline, baseline):
    image = np.full((100, 100), PAPER, np.uint8)
    for cut in (cut_line(image, Line(outline, baseline=baseline)), cut_region(image, Region(outline))):
        assert cut.dtype == np.uint8
        assert cut.size
        assert cut.min() >= PAPER
