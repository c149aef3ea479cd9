import cv2
import numpy as np
import pytest

from offizin.detector.lines import add_lines
from offizin.detector.lines.layout import Layout
from offizin.detector.lines.pieces import Piece
from offizin.detector.lines.print_mask import PrintMask
from offizin.formats.page_xml import read_page
from offizin.generator.pages import generate_pages
from offizin.page import Box, Kind, Region
from offizin.scans.images import load_image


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


def tight_text(rows):
    image, text = np.full((400, 600), 255, np.uint8), "Jagdhofgegen Pragtypisch Lagerplatzhypothek " * 3
    for row in range(rows):
        line = text[row * 7 % 43 :][:40].strip()
        cv2.putText(image, line, (40, 80 + 19 * row), cv2.FONT_HERSHEY_SIMPLEX, 0.7, 0, 1)
    return image


def test_tightly_set_lines_outside_every_region_form_one_paragraph():
    assert [len(region.lines) for region in add_lines(tight_text(rows=9), [])] == [9]


@pytest.mark.parametrize(("crossing", "lines"), [(1, 24), (12, 12)])
def test_only_the_odd_line_that_leaves_a_doubtful_region_is_cut(crossing, lines):
    def piece(left, right, row):
        ys, xs = np.mgrid[20 * row : 20 * row + 14, left:right]
        return Piece(xs.ravel(), ys.ravel())

    paper = np.zeros((240, 820), np.uint8)
    columns = [Region(Box(left, 0, left + 400, 240).polygon) for left in (0, 420)]
    pieces = [piece(0, 820, row) for row in range(crossing)]
    pieces += [piece(left, left + 400, row) for left in (0, 420) for row in range(crossing, 12)]

    parted = list(Layout(PrintMask(paper, paper, np.eye(2, 3)), columns).part_columns(pieces))

    assert len(parted) == lines
    assert len({line.box.width // 100 for line in parted}) == 1


@pytest.mark.parametrize("stray_end", [432, 820], ids=["ditto dash", "whole line"])
@pytest.mark.parametrize("confidence", [0.9, 0.3])
def test_a_line_is_cut_at_the_space_between_two_entries_that_the_detector_trusts(confidence, stray_end):
    paper = np.zeros((20, 820), np.uint8)
    entries = [Region(Box(left, 0, left + 400, 20).polygon, confidence=confidence) for left in (0, 420)]
    xs, ys = np.meshgrid(np.r_[0:404, 418:stray_end], np.arange(3, 17))
    layout = Layout(PrintMask(paper, paper, np.eye(2, 3)), entries)

    spans = [(line.box.left, line.box.right) for line in layout.part_columns([Piece(xs.ravel(), ys.ravel())])]

    assert spans == ([(0, 404), (418, stray_end)] if confidence > 0.5 else [(0, stray_end)])


def test_paper_without_print_has_no_lines():
    paper = np.random.default_rng(0).normal(215, 5, (1200, 800)).astype(np.uint8)
    (region,) = add_lines(paper, [Region(Box(100, 100, 700, 1000).polygon)])
    assert not region.lines
