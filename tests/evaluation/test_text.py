import json
import math
import unicodedata

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.evaluation.bootstrap import ratio_interval
from offizin.evaluation.differences import align, count_confusions
from offizin.evaluation.lines import LineScores, pair_lines
from offizin.evaluation.policies import POLICIES
from offizin.evaluation.text import error_rates, total_error_rates
from offizin.evaluation.text_evaluation import evaluate_text
from offizin.formats.annotations import read_annotations
from offizin.page import Box, Line

texts = st.text("abſsäaͤ\u0303ﬁ\uf502⸗-„, \n", max_size=30)
policies = st.sampled_from(list(POLICIES))


@pytest.fixture(scope="module")
def metrics(shared_data):
    folder = shared_data / "formats" / "metrics"
    return folder, json.loads((folder / "expected.json").read_text())


def test_dinglehoppers_strings_are_reproduced(metrics):
    _, expected = metrics
    for case in expected["cer"]:
        rates = error_rates(case["gt"], case["ocr"], "ligatures")
        assert (rates.character_errors, rates.characters) == (case["errors"], case["length"])
    for case in expected["wer"]:
        rates = error_rates(case["gt"], case["ocr"], "ligatures")
        assert (rates.word_errors, rates.words) == (case["errors"], case["length"])
    assert error_rates("", "", "ligatures").cer == expected["empty_gt"]["ocr_empty"]
    assert error_rates("", "x", "ligatures").cer == float(expected["empty_gt"]["ocr_not_empty"])


def test_dinglehoppers_files_are_reproduced(metrics):
    folder, expected = metrics
    names = {"char_errors": "character_errors", "chars": "characters"}
    for case in expected["files"]:
        figures = evaluate_text(folder / case["gt"], folder / case["ocr"], "ligatures").figures()
        counts = {name: count for name, count in case.items() if name not in ("gt", "ocr")}
        assert {name: figures[names.get(name, name)] for name in counts} == counts
    for name, text in expected["reading_order"].items():
        assert read_annotations(folder / name)[0].text == text


def test_the_level_chooses_between_two_texts_of_one_file(metrics):
    folder, _ = metrics
    files = folder / "test-gt.page2018.xml", folder / "test-fake-ocr.page2018.xml"  # their lines are the same
    assert evaluate_text(*files, "ligatures", level="line").total.character_errors == 0
    assert evaluate_text(*files, "search", level="region").total.character_errors == 2


@pytest.mark.parametrize(
    ("truth", "output", "errors"),
    [
        ("ﬁ\uf502", "fich", (4, 0, 0)),
        ("\ueadaark", "ſtark", (2, 0, 0)),
        ("ſaͤen", "säen", (2, 2, 0)),
        ("„Hof⸗“", '"Hof-"', (3, 3, 0)),
        ("a\nb , ꝛc", "a b, rc", (3, 3, 0)),
        ("\ufeff a \r\n\r\nb\t", "a\nb", (0, 0, 0)),
        ("Haus", "haus", (1, 1, 1)),
    ],
)
def test_each_policy_forgives_more(truth, output, errors):
    assert tuple(error_rates(truth, output, name).character_errors for name in POLICIES) == errors


def test_a_letter_with_its_marks_is_one_character():
    rates = error_rates("uͤm̃", "um", "exact")
    assert (rates.character_errors, rates.characters) == (2, 2)


def test_denominators():
    rates = error_rates("ab", "abcdef")
    assert (rates.cer, rates.cer_over_longer) == (2, pytest.approx(4 / 6))


def test_untranscribed_items_are_left_out_unless_all_are():
    assert total_error_rates([("abcd", "abcx"), ("", "noise")]).cer == 0.25
    assert total_error_rates([("", "noise")]).cer == math.inf


def test_unknown_policy_lists_the_choices():
    with pytest.raises(InputError, match="exact, ligatures, search"):
        error_rates("a", "a", "loose")


@given(texts, policies)
def test_normal_forms_do_not_matter(text, policy):
    rates = error_rates(text, unicodedata.normalize("NFD", text), policy)
    assert (rates.cer, rates.wer, rates.word_f1) == (0, 0, 1)


@given(texts, texts, texts, policies)
def test_errors_are_a_distance(first, second, third, policy):
    def distance(a, b):
        return error_rates(a, b, policy).character_errors

    assert distance(first, second) == distance(second, first)
    assert distance(first, third) <= distance(first, second) + distance(second, third)


@given(st.permutations(["Wien", "Prag", "Graz", "Wien", "Linz"]))
def test_word_f1_ignores_order(words):
    assert error_rates("Wien Prag Graz Wien Linz", " ".join(words)).word_f1 == 1


@given(texts, texts)
def test_an_alignment_holds_both_texts(truth, output):
    stretches = align(truth, output)
    assert ("".join(s.truth for s in stretches), "".join(s.output for s in stretches)) == (truth, output)


def test_confusions_join_neighbouring_edits_and_skip_lost_text():
    assert count_confusions("am ſee im Lande", "arn fee im") == {("m", "rn"): 1, ("ſ", "f"): 1}


def line_at(row, text):
    return Line(Box(0, 20 * row, 200, 20 * row + 18).polygon, text)


def scores_of(truth, output):
    scores = LineScores()
    for pair in pair_lines(truth, output, "search"):
        scores.add(pair)
    return scores.figures()


def test_lines_match_by_overlap_and_the_rest_count_as_empty():
    truth = [line_at(row, "abcdefghij") for row in range(4)]
    output = [line_at(2, "abcdefghXX"), line_at(1, "abcdefghiX"), line_at(0, "abcdefghij"), line_at(9, "xyz")]
    assert scores_of(truth, output) == {
        "cer": (2 + 1 + 10 + 3) / 40,
        "flawless_share": 0.25,
        "bad_share": 0.5,
        "true": 4,
        "missed": 1,
        "extra": 1,
    }


def test_lines_without_outlines_match_by_text():
    truth, output = [Line((), "Hofrath"), Line((), "Kanzlist")], [Line((), "Kanzlift"), Line((), "Hofrath")]
    assert scores_of(truth, output)["cer"] == 1 / 15
    assert scores_of(truth, [])["missed"] == 2


def test_bootstrap_agrees_with_the_binomial_interval():
    low, high = ratio_interval([(1, 1)] * 100 + [(0, 1)] * 300, np.random.default_rng(0))
    reach = 1.96 * math.sqrt(0.25 * 0.75 / 400)
    assert (low, high) == pytest.approx((0.25 - reach, 0.25 + reach), abs=0.006)
    assert ratio_interval([(1, 10)], np.random.default_rng(0)) is None
