import numpy as np

from offizin.page import Box, Line, TypeStyle, Word
from offizin.pipeline.boldness import unmark_heavy_ink


def test_on_a_heavily_inked_page_only_the_heavier_word_stays_bold():
    scan, words = np.full((800, 60), 255, np.uint8), []
    for number in range(40):
        box = Box(0, 20 * number, 60, 20 * number + 16)
        scan[box.slices()][:, np.arange(60) % 10 < (6 if number == 7 else 4)] = 0
        words.append(Word(box.polygon, "mmm", style=TypeStyle.BOLD | TypeStyle.ITALIC))
    unmark_heavy_ink(scan, [Line((), words=words)])
    assert [number for number, word in enumerate(words) if word.style != TypeStyle.ITALIC] == [7]
