import numpy as np
import pytest

from offizin.page import Box, Line, TypeStyle, Word
from offizin.pipeline.boldness import mark_bold


def marked_words(stems, seen):
    scan, words = np.full((20 * len(stems), 300), 255, np.uint8), []
    for number, stem in enumerate(stems):
        box = Box(0, 20 * number, 300, 20 * number + 16)
        scan[box.slices()][:, np.arange(300) % 50 < stem] = 0
        words.append(Word(box.polygon, "mmm", style=seen | TypeStyle.ITALIC))
    mark_bold(scan, [Line((), words=words)])
    return [number for number, word in enumerate(words) if word.style != TypeStyle.ITALIC]


@pytest.mark.parametrize("seen", [TypeStyle.BOLD, TypeStyle(0)])
def test_however_the_page_is_inked_only_the_heavier_word_is_bold(seen):
    assert marked_words([30 if number == 7 else 20 for number in range(40)], seen) == [7]


def test_in_an_index_of_names_every_second_word_is_bold():
    assert marked_words([20, 28, 21, 28] * 10, TypeStyle(0)) == list(range(1, 40, 2))


@pytest.mark.parametrize("stems", [[20, 21] * 20, [18, 19, 20, 20, 21, 21, 22, 23] * 5])
def test_uneven_ink_makes_no_second_weight(stems):
    assert marked_words(stems, TypeStyle(0)) == []
