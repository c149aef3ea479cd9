import copy
import random
import subprocess
import sys
from dataclasses import fields, replace

import cv2
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein

from offizin import fonts
from offizin.errors import InputError
from offizin.generator.ageing import PRESETS, age_line, age_page, textures
from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.steps import apply_condition
from offizin.page import Box, Line, Page, Region, Word
from offizin.tools import tesseract

SENTENCE = "Der Hofrath reiste am Montag nach Wien"


def rng(seed=0):
    return np.random.default_rng(seed)


def make_page(margin=60, width=900, height=1100):
    """Black bars for words, so that any gap between ink and label shows."""
    image = np.full((height, width), 255, np.uint8)
    lines = []
    for top in range(margin, height - margin - 30, 50):
        boxes = [Box(left, top, left + 50, top + 30) for left in range(margin, width - margin - 50, 70)]
        for box in boxes:
            image[box.slices()] = 0
        hull = Box.hull(boxes)
        words = [Word(box.padded(1).polygon, "word") for box in boxes]
        baseline = ((hull.left, hull.bottom), (hull.right, hull.bottom))
        lines.append(Line(hull.padded(1).polygon, "line", baseline, words))
    inner = Region(Box.hull(line.box for line in lines).polygon, lines=lines)
    return image, Page(width, height, regions=[Region(inner.polygon, children=[inner])])


def covered(shapes, ink):
    rows, columns = (axis[::7] for axis in np.nonzero(ink))
    area = shapely.union_all([shapely.Polygon(shape.polygon) for shape in shapes])
    return shapely.contains_xy(area, columns + 0.5, rows + 0.5).mean()


@pytest.fixture(scope="module")
def line_image():
    font = ImageFont.truetype(fonts.load_font("old-standard").path, 42)
    image = Image.new("L", (800, 56), 255)
    ImageDraw.Draw(image).text((10, 40), SENTENCE, font=font, fill=0, anchor="ls")
    return np.array(image)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("skew", "curl", "margin"), [(1, 0, 60), (0, 1, 60), (-1, 1, 60), (1, 1, 2)])
def test_labels_cover_the_ink_after_skew_and_curl(seed, skew, curl, margin):
    clean, page = make_page(margin)
    image, aged = apply_condition(clean, page, rng(seed), Condition(skew=skew, curl=curl))
    blank, _ = apply_condition(np.full_like(clean, 255), page, rng(seed), Condition(skew=skew, curl=curl))
    # Against the blank sheet, the gutter's shadow does not count as ink.
    ink = image < blank / 2
    assert covered(page.words(), ink) < 0.95
    assert ink.sum() > 0.9 * (clean == 0).sum()
    for shapes in (aged.words(), aged.lines(), aged.regions, aged.regions[0].children):
        assert covered(shapes, ink) > 0.995
    for line in aged.lines():
        baseline = shapely.LineString(line.baseline)
        assert max(baseline.distance(shapely.Point(word.polygon[-1])) for word in line.words) < 2.5


@pytest.mark.parametrize("seed", range(8))
def test_words_stay_on_their_ink_within_a_bound_volume(seed):
    image, aged = age_page(*make_page(), rng(seed), "bound")
    assert image.shape == (aged.height, aged.width)
    for word in aged.words():
        inside = cv2.fillPoly(np.zeros_like(image), [np.int32(np.round(word.polygon))], 1)
        window = word.box.padded(6).slices()
        pixels, inside = image[window], inside[window] > 0
        assert np.median(pixels[inside]) < 0.6 * np.median(pixels[~inside])


def test_only_edges_that_bend_gain_points():
    clean, page = make_page()
    skewed = next(apply_condition(clean, page, rng(), Condition(skew=1))[1].lines())
    curled = next(apply_condition(clean, page, rng(), Condition(curl=1))[1].lines())
    assert (len(skewed.polygon), len(skewed.baseline)) == (4, 2)
    assert len(curled.polygon) > 8
    assert len(curled.baseline) > 4


@pytest.mark.parametrize("effect", [field.name for field in fields(Condition)])
def test_every_effect_changes_the_page(effect):
    clean, page = make_page()
    plain, _ = apply_condition(clean, page, rng(), Condition(skew=0.5))
    changed, _ = apply_condition(clean, page, rng(), replace(Condition(skew=0.5), **{effect: 1}))
    assert not np.array_equal(plain, changed)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_seed_decides_and_no_page_leaks_into_another(preset, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    clean, page = make_page(width=400, height=500)
    untouched = clean.copy(), copy.deepcopy(page)
    first = age_page(clean, page, rng(), preset)
    other = age_page(255 - clean, page, rng(1), preset)
    again = age_page(clean, page, rng(), preset)
    assert np.array_equal(first[0], again[0]) and first[1] == again[1] != other[1]
    assert np.array_equal(clean, untouched[0]) and page == untouched[1]
    assert not list(tmp_path.iterdir())


def test_the_reverse_shows_through_mirrored():
    blank = np.full((400, 400), 255, np.uint8)
    reverse = blank.copy()
    reverse[:, :100] = 0
    image, _ = apply_condition(blank, Page(400, 400), rng(), Condition(show_through=1), reverse=reverse)
    assert image[:, 320:380].mean() < 230 < 250 < image[:, 20:280].mean()


@given(st.integers(1, 90), st.integers(1, 300), st.sampled_from(PRESETS), st.integers(0, 2**32))
def test_any_size_can_be_aged(height, width, preset, seed):
    clean = np.full((height, width), 255, np.uint8)
    line = age_line(clean, rng(seed), preset)
    image, page = age_page(clean, Page(width, height, regions=[Region(())]), rng(seed), preset)
    assert line.dtype == image.dtype == np.uint8
    assert line.shape[0] >= height and line.shape[1] >= width
    assert image.shape == (page.height, page.width)


@pytest.mark.parametrize("seed", range(4))
def test_a_dash_thinner_than_a_pixel_survives_microfilm(seed):
    clean = np.full((60, 200), 255, np.uint8)
    clean[30, 50:150] = 160
    condition = Condition(wear=0.7, skew=0.5, bitonal=True)
    image, _ = apply_condition(clean, Page(200, 60), rng(seed), condition, dpi=150)
    assert (image == 0).any(axis=0).sum() > 80


def test_microfilm_is_black_and_white(line_image):
    assert set(np.unique(age_line(line_image, rng(), "microfilm"))) == {0, 255}
    assert len(np.unique(age_line(line_image, rng(), "medium"))) > 50


@pytest.mark.parametrize("preset", ["heavy", "microfilm"])
def test_the_worst_presets_stay_legible(line_image, preset):
    lines = tesseract.read_lines([age_line(line_image, rng(seed), preset) for seed in range(10)], "deu")
    assert np.mean([Levenshtein.normalized_distance(line.text, SENTENCE) for line in lines]) < 0.08


def test_an_unknown_preset_names_the_known_ones(line_image):
    with pytest.raises(InputError, match="light, medium, heavy"):
        age_line(line_image, rng(), "antique")


def test_damaged_tiles_are_drawn_again_alike_and_global_generators_are_left_alone(tmp_path, monkeypatch):
    usual = textures._tiles()
    monkeypatch.chdir(tmp_path)
    path = textures.tiles_path(tmp_path)
    path.write_bytes(b"PK damaged")
    states = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    drawn = textures.load_tiles(tmp_path)
    assert states == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002
    assert list(tmp_path.iterdir()) == [path]
    stored = textures.load_tiles(tmp_path)
    assert all(np.array_equal(drawn[name], usual[name]) for name in usual)
    assert all(np.array_equal(drawn[name], stored[name]) for name in usual)


def test_importing_does_not_import_augraphy():
    program = "import sys, offizin.generator.ageing; sys.exit('augraphy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
