import numpy as np
import pytest

from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.steps import apply_condition
from offizin.generator.pictures.ornaments import ornament
from offizin.generator.pictures.woodcuts import woodcut
from offizin.page import Box, Line, Page, Region


@pytest.mark.parametrize("draw", [ornament, woodcut])
@pytest.mark.parametrize("size", [(8, 8), (8, 300), (120, 50), (30, 200), (70, 400), (120, 140)])
def test_a_picture_has_the_wanted_size_and_its_ink_fills_the_box(draw, size):
    rng = np.random.default_rng(0)
    for ink in (draw(rng, size) for _ in range(8)):
        assert ink.shape == size
        assert all(edge.any() for edge in (ink[:3], ink[-3:], ink[:, :3], ink[:, -3:]))


@pytest.fixture
def blank():
    line = Line(Box(50, 50, 350, 80).polygon)
    return np.full((500, 400), 255, np.uint8), Page(400, 500, regions=[Region(line.polygon, lines=[line])])


@pytest.mark.parametrize("seed", range(4))
def test_a_stamp_is_labelled_where_its_ink_is(blank, seed):
    image, page = apply_condition(*blank, np.random.default_rng(seed), Condition(stamps=1))
    stamp = page.regions[-1]
    assert stamp.label.page_type == "stamp"
    assert image[stamp.box.slices()].min() < 200
    image[stamp.box.padded(3).slices()] = 255
    assert image.min() > 200


@pytest.mark.parametrize("seed", range(4))
def test_targets_enlarge_the_scan_and_move_no_label(blank, seed):
    image, page = apply_condition(*blank, np.random.default_rng(seed), Condition(has_targets=True))
    _, plain = apply_condition(*blank, np.random.default_rng(seed), Condition())
    assert image.shape == (page.height, page.width) != (plain.height, plain.width)
    assert page.regions == plain.regions
