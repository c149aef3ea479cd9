import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.page import Box, Line, TypeStyle, Word
from offizin.page.respelling import respelt_words

PLAIN, BOLD, ITALIC = TypeStyle(0), TypeStyle.BOLD, TypeStyle.ITALIC


def line_reading(text):
    """It was `Huber Anton, Wien`, in letters 10 pixels wide."""
    places = [("Huber", 0, BOLD), ("Anton,", 70, PLAIN), ("Wien", 150, ITALIC)]
    words = [Word(Box(x, 0, x + 10 * len(t), 20).polygon, t, 0.5, style=style) for t, x, style in places]
    return Line(Box(0, 0, 230, 20).polygon, text, ((0, 15), (230, 15)), words)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hub Antonia, Wien", [(0, 50, BOLD), (70, 130, PLAIN), (150, 190, ITALIC)]),
        ("Huber Wien", [(0, 50, BOLD), (150, 190, ITALIC)]),
        ("Huber Anton,Wien", [(0, 50, BOLD), (70, 190, PLAIN)]),
        ("Hu ber Anton,Wien", [(0, 20, BOLD), (20, 50, BOLD), (70, 190, PLAIN)]),
        ("Hubor v. Anton, Wien", [(0, 50, BOLD), (50, 70, None), (70, 130, PLAIN), (150, 190, ITALIC)]),
        ("Wien I 123", [(150, 190, ITALIC), (190, 200, None), (200, 230, None)]),
        ("", []),
    ],
)
def test_words_keep_their_place_and_style(text, expected):
    assert [(w.box.left, w.box.right, w.style) for w in respelt_words(line_reading(text))] == expected


def test_only_an_untouched_word_keeps_its_confidence():
    assert [w.confidence for w in respelt_words(line_reading("Hubor Anton, Wi en"))] == [
        None,
        0.5,
        None,
        None,
    ]


@given(
    st.text("HuberAn, ", max_size=20),
    st.sampled_from([lambda x, y: (20 - y, x), lambda x, y: (230 - x, 20 - y), lambda x, y: (y, 230 - x)]),
)
def test_any_text_is_spelt_and_placed_alike_on_a_turned_scan(text, turn):
    def warp(points):
        return tuple(turn(*point) for point in points)

    upright, turned = respelt_words(line_reading(text)), respelt_words(line_reading(text).warped(warp))
    assert [word.text for word in turned] == text.split()
    for word, other in zip(upright, turned, strict=True):
        assert other.box == pytest.approx(word.warped(warp).box, abs=1)
