import cv2
import numpy as np
import pytest

from offizin.detector.view import Scale, make_view, measure_lines

SCALE = Scale(line_pitch=14, least_side=300, most_side=2000)


def tilted(image, degrees):
    matrix = cv2.getRotationMatrix2D((image.shape[1] / 2, image.shape[0] / 2), -degrees, 1)
    return cv2.warpAffine(image, matrix, image.shape[::-1], borderValue=235)


@pytest.mark.parametrize(("pitch", "degrees"), [(12, 0), (20, 1.5), (31, -3)])
def test_slope_and_distance_of_lines_are_measured(drawn_page, pitch, degrees):
    image, _ = drawn_page(pitch=pitch, width=900, height=1400)
    slope, distance = measure_lines(tilted(image, degrees))
    assert np.degrees(slope) == pytest.approx(degrees, abs=0.15)
    assert distance == pitch


@pytest.mark.parametrize("resolution", [0.7, 4])
def test_the_view_is_upright_and_to_scale_at_any_resolution(drawn_page, resolution):
    image, _ = drawn_page(width=900, height=1400)
    view = make_view(cv2.resize(tilted(image, 2), None, fx=resolution, fy=resolution), SCALE)
    slope, distance = measure_lines(view.image)
    assert (np.degrees(slope), distance) == (pytest.approx(0, abs=0.15), 14)
    assert np.median(view.image) == 255


def test_entries_of_two_lines_do_not_double_the_distance():
    image = np.full((1400, 900), 235, np.uint8)
    for number, top in enumerate(range(100, 1300, 20)):
        image[top : top + 10, 50 : 350 if number % 2 else 850] = 60
    assert measure_lines(image)[1] == 20


def test_points_follow_the_pixels_there_and_back(drawn_page):
    image = tilted(drawn_page(width=900, height=1400)[0], 2)
    image[1370:1390, 20:40] = 0
    view = make_view(image, SCALE)
    ((x, y),) = view.from_scan(np.array([30, 1380]))
    left, top = int(x) - 12, int(y) - 12
    rows, columns = np.nonzero(view.image[top : top + 24, left : left + 24] < 128)
    assert (left + columns.mean() + 0.5, top + rows.mean() + 0.5) == pytest.approx((x, y), abs=0.5)
    assert view.to_scan(np.array([x, y]))[0] == pytest.approx((30, 1380), abs=0.01)


def test_the_grain_of_blank_paper_does_not_become_ink():
    paper = np.random.default_rng(0).normal(200, 3, (900, 600)).astype(np.uint8)
    assert make_view(paper, SCALE).image.min() > 180
