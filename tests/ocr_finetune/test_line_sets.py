from collections import Counter
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.ocr_finetune.augmentation import augment_line
from offizin.ocr_finetune.line_sets import Split, cross_folds, hold_out, load_line_sets
from offizin.ocr_finetune.transcriptions import tidy, unify
from offizin.recognizer.shapes import TesseractShape


def load(*paths, weights=(), **options):
    return load_line_sets(paths, weights, TesseractShape(), unify, **options)


@pytest.fixture(scope="module")
def number_sets(numbers):
    return load(numbers)


def stems(samples):
    return {sample.stem for sample in samples}


@pytest.mark.parametrize(
    ("written", "unified"),
    [
        ("\ufeffRiks=Dag ge=\t", "Riks⸗Dag ge⸗"),
        ("Angſt und Zwei—", "Angſt und Zwei⸗"),
        ("2 = 3 — ja", "2 = 3 — ja"),
        ("Ge¬", "Ge-"),
        ("\ueada\ue42c\uf502 ﬁ u\u0308", "ſtaͤch fi ü"),
        ("Wien ,  Prag .", "Wien, Prag."),
        ("Seite . . . 12", "Seite . . . 12"),
    ],
)
def test_the_unified_policy(written, unified):
    assert unify(written) == unified


def test_the_verbatim_policy_keeps_conventions():
    assert tidy("\ufeffﬁx=  ,\t") == "ﬁx= ,"


def test_every_unusable_line_is_named_and_left_out(write_lines, tmp_path, caplog):
    drawn = ["Wien", "Graz", "Prag", "i", " ", "Linz", "Brixen", "Triest"]
    write_lines(tmp_path, drawn, ["Wien", "", "Pr\x07ag", "much too long a text for it", "gone", *drawn[5:]])
    (tmp_path / "5.png").unlink()
    (tmp_path / "6.gt.txt").unlink()
    (tmp_path / "7.png").write_bytes(b"no image")
    (line_set,) = load(tmp_path)
    assert [sample.text for sample in line_set.samples] == ["Wien"]
    faults = {
        "1.gt": "empty",
        "2.gt": "U+0007",
        "3.gt": "narrow",
        "4.gt": "no text",
        "5.gt": "without an image",
    }
    for name, fault in (faults | {"6.png": "without", "7.png": "skipped"}).items():
        assert any(name in message and fault in message for message in caplog.messages), name


def test_a_set_without_a_usable_line_is_an_error(write_lines, tmp_path):
    with pytest.raises(InputError, match="none of its lines"):
        load(write_lines(tmp_path, ["i"], ["much too long a text for it"]))


def test_sets_are_drawn_by_weight(numbers, write_lines, tmp_path):
    sets = load(numbers, write_lines(tmp_path, ["Wien"]), weights=(1, 3))
    drawn = Counter(sample.text for sample in islice(Split(sets, []).endless(np.random.default_rng(0)), 2000))
    assert drawn["Wien"] == pytest.approx(1500, abs=60)


def test_validation_lines_are_never_trained_on(number_sets):
    split = hold_out(number_sets, 200)
    assert (split.size, len(split.validation)) == (108, 12)
    assert not stems(split.validation) & stems(split.training[0].samples)


def test_each_line_is_left_out_of_exactly_one_fold(number_sets):
    splits = cross_folds(number_sets, 5, 200)
    assert sorted(sample.stem for split in splits for sample in split.validation) == sorted(
        map(str, range(120))
    )
    assert not any(stems(split.validation) & stems(split.training[0].samples) for split in splits)


def test_loading_stops_in_time_but_the_alphabet_is_whole(numbers):
    (line_set,) = load(numbers, seconds=0)
    assert len(line_set.samples) < len(line_set.transcriptions) == 120


@given(seed=st.integers(0, 10_000), least_width=st.integers(9, 200))
def test_augmented_lines_fit_the_network_and_keep_their_ink(number_sets, seed, least_width):
    line = augment_line(*number_sets[0].samples[0].crop, 36, least_width, np.random.default_rng(seed))
    assert line.dtype == np.float32
    assert len(line) == 36
    assert line.shape[1] >= least_width
    assert -1 <= line.min() < -0.5 < 0.5 < line.max() <= 1
