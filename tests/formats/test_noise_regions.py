from copy import deepcopy

import numpy as np
import pytest
from lxml import etree

from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.formats.annotations import read_annotations
from offizin.formats.outputs import output_path, write_outputs
from offizin.formats.overlay import draw_overlay
from offizin.formats.page_xml import write_page
from offizin.page import Box, Kind, Region, RegionClass
from offizin.page.articles import mark_articles


@pytest.fixture
def noisy(page):
    noisy = deepcopy(page)
    noisy.regions.insert(1, Region(Box(40, 300, 90, 340).polygon, RegionClass("noise", Kind.NOISE)))
    return noisy


@pytest.mark.parametrize("name", ["page", "alto", "hocr", "json"])
def test_noise_comes_back_in_its_place_and_gives_no_text(tmp_path, page, noisy, scan, name):
    write_outputs(noisy, scan, tmp_path, "a", name)
    [again] = read_annotations(output_path(tmp_path, "a", name))
    assert [(r.label, r.polygon) for r in again.regions] == [(r.label, r.polygon) for r in noisy.regions]
    assert again.text == page.text


def test_noise_is_in_no_order_article_or_score(tmp_path, page, noisy):
    mark_articles(noisy.regions)
    write_page(noisy, tmp_path / "found/a.xml")
    write_page(page, tmp_path / "true/a.xml")
    tree = etree.parse(tmp_path / "found/a.xml")
    assert noisy.regions[1].article is None
    assert tree.find(".//{*}NoiseRegion").get("id") not in tree.xpath("//@regionRef")
    figures = evaluate_layout(tmp_path / "true", tmp_path / "found").figures()
    assert figures["pixels"] == evaluate_layout(tmp_path / "true", tmp_path / "true").figures()["pixels"]


def test_noise_is_drawn_faintly(noisy):
    picture = draw_overlay(np.full((400, 600), 255, np.uint8), noisy)
    assert 200 < picture[300, 60].min() < 255
