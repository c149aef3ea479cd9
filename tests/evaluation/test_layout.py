import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kendalltau

from offizin.evaluation.average_precision import average_precision
from offizin.evaluation.confidences import Confidences
from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.evaluation.matching import match_boxes, overlaps
from offizin.evaluation.pixels import PixelScores
from offizin.evaluation.regions import BestOverlaps, OrderAgreement
from offizin.formats.classes import class_named
from offizin.formats.conversion import convert
from offizin.formats.page_xml import write_page
from offizin.page import Box, Page, Region

places, sizes = st.integers(0, 300), st.integers(1, 100)
boxes = st.builds(lambda x, y, width, height: Box(x, y, x + width, y + height), places, places, sizes, sizes)
outlines = st.lists(st.tuples(places, places), min_size=3, max_size=7).map(tuple)


def region(name, *corners, confidence=None):
    return Region(Box(*corners).polygon, class_named(name), confidence=confidence)


def page(*regions):
    return Page(400, 400, "scan.png", list(regions))


def test_average_precision_counts_past_a_hundred_detections_and_prints_nothing(capsys):
    index = Page(100, 4000, regions=[region("entry", 0, 10 * row, 90, 10 * row + 8) for row in range(400)])
    assert average_precision([index], [index]).ap == 1
    assert capsys.readouterr().out == ""


def test_average_precision_by_hand():
    truth = page(region("heading", 0, 0, 100, 100), region("paragraph", 0, 200, 100, 300))
    output = page(
        region("heading", 0, 0, 100, 62, confidence=0.9),  # passes three of the ten thresholds
        region("paragraph", 200, 0, 300, 100, confidence=0.9),
        region("paragraph", 0, 200, 100, 300, confidence=0.5),
        region("stamp", 0, 0, 9, 9),
    )
    scores = average_precision([truth], [output])
    assert {name: found.ap for name, found in scores.per_class.items()} == {"heading": 0.3, "paragraph": 0.5}
    assert (scores.ap, scores.ap50, scores.ap75) == (0.4, 0.75, 0.25)
    assert average_precision([truth], [page()]).ap == average_precision([page()], [truth]).ap == 0


def test_masks_tell_shapes_apart_that_share_a_box():
    upper, lower = (page(Region(((0, 0), corner, (100, 100)))) for corner in ((100, 0), (0, 100)))
    assert average_precision([upper], [lower]).ap == 1
    assert average_precision([upper], [lower], masks=True).ap == 0


@pytest.mark.parametrize("masks", [False, True])
def test_a_rule_without_thickness_matches_itself(masks):
    ruled = page(region("separator", 0, 50, 300, 50))
    assert average_precision([ruled], [ruled], masks).ap == 1


def test_absurd_sizes_and_points_cost_no_memory():
    huge = Page(10**7, 10**7, regions=[region("text", 0, 0, 10**6, 10**6)])
    stray = page(region("text", 0, 0, 10**9, 100))
    assert average_precision([huge, stray], [huge, stray], masks=True).ap == 1


@given(st.lists(boxes, max_size=6), st.lists(boxes, max_size=6))
def test_matches_are_one_to_one_and_overlap_enough(truth, others):
    output = others + truth[::2]
    assert overlaps(truth, output).ravel().tolist() == pytest.approx(
        [a.iou(b) for a in truth for b in output]
    )
    partners = match_boxes(truth, output)
    assert len(set(partners.values())) == len(partners) >= len(truth[::2])
    assert all(truth[place].iou(output[other]) >= 0.5 for place, other in partners.items())


def test_best_overlap_measures_by_hand():
    truth = [region("H1", 0, 0, 100, 10), region("H2", 0, 20, 100, 30), region("H2", 0, 40, 100, 50)]
    scores = BestOverlaps()
    scores.add(truth, [region("H1", 0, 0, 100, 10), region("H1", 0, 20, 50, 30)])
    figures = scores.figures()
    assert figures["confusion"] == {
        "H1": {"H1": 1, "H2": 0, "(missed)": 0},
        "H2": {"H1": 1, "H2": 0, "(missed)": 1},
    }
    measured = [figures[name] for name in ("mean_iou", "accuracy", "precision", "recall", "f1")]
    assert measured == pytest.approx([0.5, 1 / 3, 0.25, 0.5, 1 / 3])


def test_pixel_measures_by_hand():
    scores = PixelScores()
    scores.add(page(region("paragraph", 0, 0, 200, 100)), page(region("paragraph", 100, 0, 300, 100)))
    figures = scores.figures()
    expected = {"precision": 0.5, "recall": 0.5, "f1": 0.5, "jaccard": 1 / 3, "csi": 1 / 3}
    assert figures["per_class"]["paragraph"] == pytest.approx(expected)
    assert figures["per_group"]["text"] == pytest.approx(expected, abs=0.02)
    assert figures["accuracy"] == 1 - 200 * 100 / 400**2
    assert figures["per_group"]["graphic"]["f1"] is None


@given(st.lists(outlines, max_size=3), st.lists(outlines, max_size=3))
def test_pixel_measures_take_any_outline_and_are_symmetric(first, second):
    pages = [page(*map(Region, shapes)) for shapes in (first, second)]
    forth, back = PixelScores(), PixelScores()
    forth.add(*pages)
    back.add(*reversed(pages))
    text = forth.classes["text"]
    assert text.common == pytest.approx(back.classes["text"].common, abs=1e-6)
    assert text.common <= min(text.true, text.found) + 1e-6


@given(st.permutations(range(7)))
def test_order_agreement_is_kendalls_tau(order):
    agreement = OrderAgreement()
    agreement.add(dict(enumerate(order)))
    assert agreement.figures()["kendall_tau"] == pytest.approx(kendalltau(range(7), order).statistic)


def test_swapped_columns_break_one_step_and_many_pairs():
    agreement = OrderAgreement()
    agreement.add(dict(enumerate([13, 14, 16, 0, 1, 2])))
    assert agreement.figures()["successors_kept"] == 4 / 5
    assert agreement.figures()["pairs_in_order"] == 6 / 15


@pytest.fixture
def truth(tmp_path, page_of_rows):
    labelled = page_of_rows(["Erſte Zeile", "Zweite Zeile"])
    labelled.regions.insert(0, region("heading", 100, 0, 500, 16))
    for stem in ("a", "b"):
        write_page(replace(labelled, image_name=f"{stem}.png"), tmp_path / "truth" / f"{stem}.xml")
    return tmp_path / "truth"


@pytest.mark.parametrize("target", ["page", "alto", "hocr", "coco", "voc", "yolo"])
def test_every_format_can_be_scored(truth, tmp_path, target):
    convert(truth, target, tmp_path / "out")
    figures = evaluate_layout(truth, tmp_path / "out").figures()
    assert (figures["items"], figures["boxes"]["ap"], figures["region_f1"]) == (2, 1, 1)
    assert figures["line_f1"] == (1 if target in ("page", "alto", "hocr") else 0)


def test_class_map_and_a_missing_page(cli, truth, tmp_path):
    found = Page(300, 400, regions=[region("H1", 50, 0, 250, 8), region("Entry", 10, 10, 290, 390)])
    write_page(found, tmp_path / "out" / "a.xml")  # at half the truth's size

    def run(*options):
        outcome = cli("eval", "layout", truth, tmp_path / "out", "--json", *options)
        return json.loads(outcome.stdout), outcome.stderr

    figures, warnings = run()
    assert (figures["best_overlap"]["accuracy"], figures["missing"]) == (0, ["b"])
    assert "--class-map" in warnings
    assert run("--class-map", "H1=heading,Entry=paragraph")[0]["best_overlap"]["accuracy"] == 0.5
    assert "no page has: H7" in run("--class-map", "H7=heading")[1]
    assert run("--classes", "kind")[0]["pixels"]["per_class"]["text"]["recall"] == 0.5


def test_report_and_table(cli, truth, tmp_path):
    outcome = cli("eval", "layout", truth, truth, "--report", tmp_path / "layout.html")
    assert "AP50 1.000" in outcome.stdout
    html = (tmp_path / "layout.html").read_text()
    assert "Confusion matrix" in html
    assert html.count("data:image/jpeg") == 4


def test_plain_text_has_no_layout(cli, tmp_path):
    (tmp_path / "a.gt.txt").write_text("Wien")
    outcome = cli("eval", "layout", tmp_path, tmp_path)
    assert (outcome.exit_code, "no labelled pages" in outcome.stderr) == (2, True)


def test_mean_confidence_parts_the_right_boxes_from_the_wrong():
    truth = [region("heading", 0, 0, 100, 20), region("entry", 0, 40, 100, 80)]
    found = [
        region("heading", 0, 0, 100, 21, confidence=0.9),
        region("heading", 0, 40, 100, 80, confidence=0.5),
        region("heading", 200, 0, 300, 20, confidence=0.1),
        region("entry", 0, 40, 100, 80),
    ]
    (confidences := Confidences()).add(truth, found)
    means = {group: (own["count"], own["mean"]) for group, own in confidences.figures()["heading"].items()}
    assert means == {"all": (3, 0.5), "right": (1, 0.9), "wrong": (2, 0.3)}
    assert list(confidences.figures()) == ["heading"]
