import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest
import safetensors.torch

from offizin.detector import load_detector
from offizin.detector.description import SHIPPED_MODEL
from offizin.detector.rule_fitting import fit_rule
from offizin.errors import InputError
from offizin.evaluation.average_precision import average_precision
from offizin.formats.datasets import open_pages
from offizin.generator.pages import generate_pages
from offizin.page import Box, Kind, Region, RegionClass
from offizin.runtime.model_folder import read_weights
from offizin.scans.images import load_image


@pytest.fixture(scope="module")
def detector():
    return load_detector()


def confident_text(regions):
    return [region for region in regions if region.label.kind is Kind.TEXT and region.confidence > 0.4]


def test_the_shipped_model_finds_the_entries_and_braces_of_new_pages(detector, tmp_path):
    generate_pages(n=3, out=tmp_path, style="schematismus", seed=99, workers=1, dpi=150)
    items = open_pages(tmp_path)
    truth = [item.load_page() for item in items]
    found = [
        replace(page, regions=detector.detect(i.load_image())) for i, page in zip(items, truth, strict=True)
    ]
    scores = average_precision(truth, found).per_class
    assert min(scores["Paragraph"].ap50, scores["Curly"].ap50) > 0.8
    braces = [r for page in found for r in confident_text(page.regions) if r.label.name == "Curly"]
    assert sum(brace.children[-1].label.name == "H3" for brace in braces) > 0.7 * len(braces)


def test_regions_of_a_skewed_page_are_tilted_with_it_and_in_order(detector, drawn_page):
    image, _ = drawn_page()
    matrix = cv2.getRotationMatrix2D((260, 380), -3, 1)
    regions = confident_text(detector.detect(cv2.warpAffine(image, matrix, (520, 760), borderValue=235)))
    (x0, y0), (x1, y1), *_ = max(regions, key=lambda region: region.box.area).polygon
    assert np.degrees(np.arctan2(y1 - y0, x1 - x0)) == pytest.approx(3, abs=0.3)
    tops = [region.box.top for region in regions]
    assert len(tops) >= 3
    assert tops == sorted(tops)


@pytest.mark.parametrize(
    ("shape", "grey"), [((900, 600), 255), ((900, 600), 0), ((1, 1), 200), ((3, 4000), 200)]
)
def test_a_page_without_print_has_no_regions(detector, shape, grey):
    assert detector.detect(np.full(shape, grey, np.uint8)) == []


@pytest.mark.parametrize("upright", [False, True])
def test_a_rule_is_laid_on_its_ink(upright):
    view = np.full((100, 400), 255, np.uint8)
    view[50:52, 40:360] = 90
    rough, exact = Box(70, 50, 340, 56), Box(38, 48, 362, 54)
    if upright:
        view, rough, exact = view.T, *(Box(b.top, b.left, b.bottom, b.right) for b in (rough, exact))
    fitted = fit_rule(Region(rough.polygon, RegionClass("rule", Kind.SEPARATOR)), view)
    assert fitted.box == pytest.approx(exact, abs=1)


@pytest.mark.parametrize(
    "change", [{"preset": "future"}, {"classes": []}, {"anchors": [[[1, 1]]]}, {"extra": 1}]
)
def test_a_damaged_description_is_named(tmp_path, change):
    path = shutil.copytree(SHIPPED_MODEL, tmp_path / "model") / "model.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=r"model\.json"):
        load_detector(path.parent)


def test_reading_order_needs_no_pytorch():
    code = "import sys, offizin.detector.order; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(("side", "degrees"), [(1000, 0), (2500, 4), (10_000, -1)])
def test_lines_are_found_at_any_resolution_and_skew(detector, drawn_page, side, degrees):
    image, _ = drawn_page()
    wanted = sum(len(region.lines) for region in detector.layout(image))
    turned = cv2.warpAffine(
        image, cv2.getRotationMatrix2D((260, 380), degrees, 1), (520, 760), borderValue=235
    )
    found = detector.layout(cv2.resize(turned, None, fx=side / 760, fy=side / 760))
    assert sum(len(region.lines) for region in found) == wanted > 20


def test_a_detector_without_lines_borrows_them_and_one_without_structure_names_the_classes(
    tmp_path, drawn_page
):
    folder = shutil.copytree(SHIPPED_MODEL, tmp_path / "model", ignore=shutil.ignore_patterns("structure"))
    content = json.loads(
        (folder / "model.json").read_text().replace('"name": "paragraph"', '"name": "Absatz"')
    )
    (folder / "model.json").write_text(json.dumps(content | {"finds_lines": False, "schemes": []}))
    weights = {name: w for name, w in read_weights(folder).items() if not name.startswith("map_head.")}
    safetensors.torch.save_file(weights, folder / "weights.safetensors")
    image, _ = drawn_page()
    own, borrowed = (load_detector(model).layout(image) for model in (None, folder))
    assert sum(len(region.lines) for region in borrowed) == sum(len(region.lines) for region in own)
    assert max(borrowed, key=lambda region: len(region.lines)).label.name == "Absatz"


def test_a_masthead_is_one_line(detector, drawn_page):
    body, _ = drawn_page(width=1300, height=900, pitch=15)
    head = np.full((220, 1300), 235, np.uint8)
    cv2.putText(head, "Der Landbote", (90, 170), cv2.FONT_HERSHEY_TRIPLEX, 4.6, 20, 7)
    lines = [line.box for region in detector.layout(np.vstack([head, body])) for line in region.lines]
    assert max(box.width for box in lines if box.centre[1] < 220) > 850


def test_parts_of_several_body_lines_are_not_taken_for_one_large_line(detector, shared_data):
    (scan,) = (shared_data / "directory-berlin1880/dev").glob("00001145.[!x]*")
    sighting = detector.finder.sight(load_image(scan))
    assert max(trace.size for trace in sighting.traces) < 60


@pytest.mark.parametrize("options", [[], ["--proposals"]])
def test_evaluate_scores_a_detector_and_names_a_broken_scan(cli, data_set, tmp_path, options):
    pages, report = data_set(count=3), tmp_path / "report.html"
    (pages / "p2.png").write_bytes(b"torn")
    outcome = cli("detector", "evaluate", pages, "--classes", "type", "--report", report, *options)
    assert (outcome.exit_code, "p2.png" in outcome.stderr) == (1, True)
    (row,) = re.findall(r"^paragraph +([\d.]+) \(\d+\) +([\d.]+) \((\d+)\)", outcome.stdout, re.MULTILINE)
    assert float(row[1]) > 0.5
    assert int(row[2]) >= 4
    assert ("pairs in order 1.000" in outcome.stdout) == (not options)
    assert "Mean confidence" in report.read_text()
