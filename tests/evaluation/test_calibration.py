import csv
import json

import numpy as np
import pytest
from scipy import stats

from offizin.evaluation.quality.calibrate import calibrate
from offizin.evaluation.quality.calibration import load_calibration
from offizin.evaluation.quality.regression import Sample, best_fit, fit_all, fit_terms, judge
from offizin.evaluation.quality.signals import CONFIDENCE, CONFIDENCE_SQUARED, measure_signals, model_of
from offizin.formats.page_xml import write_page
from offizin.page import Box, Line, Page
from offizin.pipeline.page_reader import LayoutReader


def samples(count, rate, seed=0):
    rng = np.random.default_rng(seed)
    made = []
    for number, (confidence, layout, noise) in enumerate(rng.uniform(0.5, 1, (count, 3))):
        signals = {
            CONFIDENCE: confidence,
            CONFIDENCE_SQUARED: confidence**2,
            "layout": layout,
            "noise": noise,
        }
        made.append(
            Sample(str(number), str(number % 8), signals, rate(confidence, layout) + rng.normal(0, 0.02))
        )
    return made


@pytest.fixture(scope="module")
def calibration(corrected_pages, tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "fit.json"
    calibrate(*corrected_pages, out=path)
    return path


def test_the_linear_fit_agrees_with_scipy():
    pages = samples(30, lambda confidence, _: 1 - 0.05 * confidence)
    expected = stats.linregress(
        [page.signals[CONFIDENCE] for page in pages], [page.error_rate for page in pages]
    )
    fit = fit_terms(pages, [CONFIDENCE])
    slope = fit.term_statistics()[1]
    assert [slope[name] for name in ("coefficient", "standard_error", "p")] == pytest.approx(
        [expected.slope, expected.stderr, expected.pvalue]
    )
    assert judge(fit, pages)["r2"] == pytest.approx(expected.rvalue**2)


@pytest.mark.parametrize(
    ("rate", "chosen"),
    [
        (lambda confidence, _: 1.2 - confidence, "linear"),
        (lambda confidence, _: 0.1 + 3 * (1 - confidence) ** 2, "quadratic"),
        (lambda confidence, layout: 1 - confidence + layout / 2, "signals"),
    ],
)
def test_cross_validation_finds_the_true_form(rate, chosen):
    fits = fit_all(samples(120, rate))
    assert (best_fit(fits)) == chosen
    assert judge(fits[chosen], samples(1000, rate, seed=1))["coverage"] == pytest.approx(0.95, abs=0.035)


def test_a_signal_counts_only_within_the_range_that_the_fit_has_seen():
    pages = samples(60, lambda confidence, layout: 1 - confidence + layout / 2)
    fit, page = fit_all(pages)["signals"], pages[0].signals
    most = max(sample.signals["layout"] for sample in pages)
    assert fit.predict([page | {"layout": 50}]) == fit.predict([page | {"layout": most}])


def test_signs_of_a_misread_layout(page_of_rows):
    page = page_of_rows(["ein Wort"] * 10, [0.9] * 20)
    names = ("narrow_lines", "torn_lines", "tall_lines", "gapped_lines", "holes", "steps_back")
    assert [measure_signals(page)[name] for name in names] == [0] * 6
    lines = page.regions[0].lines
    del lines[3:6]
    lines[0].words[1].polygon = Box(400, 20, 440, 50).polygon
    lines.append(
        Line(Box(585, 20, 600, 50).polygon, "12", confidence=0.9)
    )  # a price, torn from the first row
    expected = [1 / 15, 1 / 15, 0, 1 / 8, 2 / 9, 1 / 8]
    assert [measure_signals(page)[name] for name in names] == pytest.approx(expected)


def test_words_take_the_confidence_of_their_line(page_of_rows):
    page = page_of_rows(["ein Wort", "mehr"])
    assert measure_signals(page) is None
    page.regions[0].lines[0].confidence, page.regions[0].lines[1].confidence = 0.9, 0.6
    assert measure_signals(page)[CONFIDENCE] == pytest.approx(0.8)


def test_calibrate_splits_70_30_and_stores_the_model(cli, corrected_pages, tmp_path):
    fit, report = tmp_path / "fit.json", tmp_path / "fit.html"
    outcome = cli("quality", "calibrate", *corrected_pages, "--out", fit, "--json", "--report", report)
    linear = json.loads(outcome.stdout)["fits"]["linear"]
    assert (linear["training"]["pages"], linear["test"]["pages"]) == (21, 9)
    assert linear["terms"][1]["coefficient"] == pytest.approx(-2, abs=0.15)
    assert linear["test"]["r2"] > 0.9
    assert (load_calibration(fit).models, load_calibration(fit).pages) == (["first"], 30)
    assert report.read_text().count("data:image/svg") == 2


def test_test_pages_judge_the_fit_without_changing_it(corrected_pages, calibration):
    truth, read = corrected_pages
    run = calibrate(truth, read, test_truth=truth / "work0_0000.gt.txt", test_output=read)
    assert (len(run.training), len(run.test)) == (30, 1)
    assert run.calibration == load_calibration(calibration)


def test_too_few_pages(cli, corrected_pages, tmp_path):
    truth, read = corrected_pages
    outcome = cli("quality", "calibrate", truth / "work0_0000.gt.txt", read, "--out", tmp_path / "fit.json")
    assert (outcome.exit_code, "6 are needed" in outcome.stderr) == (2, True)


def test_estimates_come_worst_first_and_stay_text(cli, calibration, page_of_rows, tmp_path):
    for stem, confidences in (("fine", [0.9] * 50), ("=1+1", [0.7] * 50), ("unrated", [])):
        page = page_of_rows(["Wort " * 10] * 5, confidences, recognizer="first")
        write_page(page, tmp_path / "read" / f"{stem}.xml")
    table, report = tmp_path / "pages.csv", tmp_path / "pages.html"
    outcome = cli(
        "quality",
        "estimate",
        tmp_path / "read",
        "--calibration",
        calibration,
        "--fit",
        "linear",
        "--csv",
        table,
        "--report",
        report,
    )
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    worst, fine, unrated = csv.DictReader(table.read_text().splitlines())
    assert (worst["page"], fine["page"], unrated["expected_wer"]) == ("'=1+1", "fine", "")
    assert float(worst["low"]) < 0.5 < float(worst["high"])
    assert float(fine["expected_wer"]) == pytest.approx(0.1, abs=0.02)
    assert "no confidences" in report.read_text()


def test_another_model_gives_a_warning(cli, calibration, page_of_rows, tmp_path):
    write_page(page_of_rows(["Wort"], [0.9], recognizer="second"), tmp_path / "a.xml")
    for command in ("estimate", "survey"):
        outcome = cli("quality", command, tmp_path, "--calibration", calibration)
        assert outcome.exit_code == 0
        assert (
            "warning: the calibration was made with the model first, but pages were read by second"
            in outcome.stderr
        )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda stored: stored.update(version=3), "version 3"),
        (lambda stored: stored.pop("fits"), "not a calibration"),
        (lambda stored: stored["fits"]["linear"]["coefficients"].pop(), "damaged"),
        (lambda stored: stored["fits"]["linear"].update(terms=["luck"]), "unknown signal"),
    ],
)
def test_a_damaged_calibration_is_refused(cli, calibration, corrected_pages, tmp_path, damage, cause):
    stored = json.loads(calibration.read_text())
    damage(stored)
    (tmp_path / "fit.json").write_text(json.dumps(stored))
    outcome = cli("quality", "estimate", corrected_pages[1], "--calibration", tmp_path / "fit.json")
    assert (outcome.exit_code, outcome.stderr.count("\n")) == (2, 1)
    assert cause in outcome.stderr


def test_a_parabola_that_rates_doubtful_pages_as_sound_is_not_chosen():
    fits = fit_all(samples(60, lambda confidence, _: 0.6 - 6 * (confidence - 0.7) ** 2))
    assert fits["quadratic"].cross_validated_mse < fits["linear"].cross_validated_mse / 2
    assert best_fit(fits) != "quadratic"


def test_the_shipped_calibration_is_that_of_the_shipped_models():
    shipped = Page(1, 1, metadata=LayoutReader(None, None, None, "cpu").identities)
    assert load_calibration("default").models == [model_of(shipped)]


def test_an_estimate_needs_no_calibration_and_puts_the_doubtful_page_first(cli, page_of_rows, tmp_path):
    rows = ["Der Rath der Stadt hat beschlossen"] * 20
    for name, confidence in (("clear", 0.99), ("hazy", 0.6)):
        write_page(page_of_rows(rows, [confidence] * 120), tmp_path / f"{name}.xml")
    outcome = cli("quality", "estimate", tmp_path)
    assert outcome.exit_code == 0
    assert outcome.stdout.index("hazy") < outcome.stdout.index("clear")
