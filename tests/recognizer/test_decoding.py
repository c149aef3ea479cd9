import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.recognizer.decoding import Place, decode, text_of
from offizin.recognizer.voting import disagreement, vote
from offizin.recognizer.word_list import WordList, read_words

SYMBOLS = ["a", "l", "-", "⸗"]


def decoded(*frames):
    rows = [[*(frame.get(symbol, 0) for symbol in SYMBOLS), 1 - sum(frame.values())] for frame in frames]
    return text_of(decode(np.array(rows, np.float32), SYMBOLS, np.arange(len(rows), dtype=float)))


def reading(*parts):
    """Strings are read with certainty; a dict is one doubtful place."""
    choices = [c for part in parts for c in ([part] if isinstance(part, dict) else ({s: 1.0} for s in part))]
    return [Place.likeliest({"": 1 - sum(c.values())} | c, x) for x, c in enumerate(choices)]


def test_repeats_merge_unless_a_blank_parts_them():
    assert decoded({"a": 1}, {"a": 1}, {"l": 1}, {"l": 0.2}, {"l": 1}, {}) == "all"


def test_a_symbol_spread_over_frames_is_found():
    assert decoded({"a": 0.4}, {"a": 0.4}) == "a"
    assert decoded({"a": 0.4}, {}) == ""


def test_doubt_between_two_symbols_does_not_drop_both():
    assert decoded({"-": 0.3, "⸗": 0.33}) == "⸗"


def test_one_sure_voter_beats_two_unsure_ones():
    unsure = reading("f", {"o": 0.55, "ö": 0.45}, "r")
    assert text_of(vote([unsure, unsure, reading("för")])) == "för"


def test_the_vote_mends_errors_that_no_two_voters_share():
    texts = ["Stockhlm den", "Stockholm d en", "Stoekholm den", "tockholm den", "Stockholm dem"]
    assert text_of(vote([reading(text) for text in texts])) == "Stockholm den"


@given(st.text("abc ", max_size=12), st.text("abc ", max_size=12), st.integers(0, 2))
def test_a_majority_always_wins(majority, other, position):
    readings = [reading(majority), reading(majority)]
    readings.insert(position, reading(other))
    assert text_of(vote(readings)) == text_of(reading(majority))


def test_disagreement_is_the_mean_distance_between_voters():
    assert disagreement([reading("Wien")] * 3) == 0
    assert disagreement([reading("Wien"), reading("Wien"), reading("Wein")]) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        (reading("Ho", {"ſ": 0.7, "f": 0.3}, "rath,"), "Hofrath,"),
        (reading("Ho", {"ſ": 0.99, "f": 0.01}, "rath"), "Hoſrath"),
        (reading("Hofrat", {"h": 0.3}), "Hofrath"),
        (reading("Hofr", {"i": 0.6}, "ath"), "Hofrath"),
        (reading("Koͤniglich", {"c": 0.6, "e": 0.4}, "ſ"), "Koͤniglicheſ"),
        (reading("Ho", {"ſ": 0.7, "f": 0.3}, "rath⸗"), "Hoſrath⸗"),
    ],
)
def test_a_word_list_settles_doubts_and_nothing_else(word, expected):
    assert text_of(WordList(["Hofrath", "königliches"]).correct(word)) == expected


def test_words_are_found_in_any_text_file(tmp_path):
    path = tmp_path / "words.csv"
    path.write_text('Abkürzung;Sinn\r\n"k.k.";Ober⸗Arzt\r\n', encoding="utf-16")
    assert read_words(path) == ["Abkürzung", "Ober⸗Arzt", "Sinn", "k.k."]
    path.write_text(" ;\n")
    with pytest.raises(InputError, match="holds no words"):
        read_words(path)
