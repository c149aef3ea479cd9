import numpy as np
import pytest

from offizin.page import Box, Line, TypeStyle, Word
from offizin.pipeline.boldness import mark_bold


@pytest.mark.parametrize("seen", [TypeStyle.BOLD, TypeStyle(0)])
def test_however_the_page_is_inked_only_the_heavier_word_is_bold(seen):
    scan, words = np.full((800, 60), 255, np.uint8), []
    for number in range(40):
        box = Box(0, 20 * number, 60, 20 * number + 16)
        scan[box.slices()][:, np.arange(60) % 10 < (6 if number == 7 else 4)] = 0
        words.append(Word(box.polygon, "mmm", style=seen | TypeStyle.ITALIC))
    mark_bold(scan, [Line((), words=words)])
    assert [number for number, word in enumerate(words) if word.style != TypeStyle.ITALIC] == [7]
