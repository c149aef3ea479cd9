import cv2
import numpy as np
import pytest

from offizin.detector.lines import add_lines
from offizin.formats.images import load_image
from offizin.formats.page_xml import read_page
from offizin.generator.pages import generate_pages
from offizin.page import Box, Kind, Region


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    generate_pages(1, folder, style="schematismus", seed=1, clean=True, dpi=200)
    return load_image(folder / "pages/page_000001.png"), read_page(folder / "pages/page_000001.xml")


def line_f1(page, regions):
    truth = [line.box for line in page.lines()]
    found = [line.box for region in regions for part in region.walk() for line in part.lines]
    return 2 * sum(any(box.iou(other) > 0.5 for other in found) for box in truth) / (len(truth) + len(found))


def bare(region, inset=0):
    box = region.box._replace(right=max(region.box.right - inset, region.box.centre[0]))
    return Region(
        box.polygon, region.label, children=[bare(child, inset) for child in region.children], confidence=1
    )


@pytest.mark.parametrize("degrees", [0, 2.5])
def test_lines_are_found_on_a_skewed_page(printed, degrees):
    image, page = printed
    turn = cv2.getRotationMatrix2D((page.width / 2, page.height / 2), degrees, 1)
    image = cv2.warpAffine(image, turn, (page.width, page.height), borderValue=255)
    page = page.warped(lambda points: tuple(tuple(turn @ (*p, 1)) for p in points), page.width, page.height)

    assert line_f1(page, add_lines(image, [bare(region) for region in page.regions])) > 0.95


def test_a_region_drawn_too_narrow_cuts_no_line(printed):
    image, page = printed
    assert line_f1(page, add_lines(image, [bare(region, inset=40) for region in page.regions])) > 0.93


def test_text_that_no_region_covers_gets_new_regions(printed):
    image, page = printed
    regions = add_lines(image, [])

    assert line_f1(page, regions) > 0.8
    assert all(region.confidence is None and region.label.kind is Kind.TEXT for region in regions)


def test_paper_without_print_has_no_lines():
    paper = np.random.default_rng(0).normal(215, 5, (1200, 800)).astype(np.uint8)
    (region,) = add_lines(paper, [Region(Box(100, 100, 700, 1000).polygon)])
    assert not region.lines
