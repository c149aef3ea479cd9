import numpy as np
import pytest

from offizin.page import Box, Line, Word
from offizin.pipeline.transcription import transcribe


class InkFinder:
    """Takes the ink of each image for one word."""

    def read_lines(self, images):
        self.heights = [len(image) for image in images]
        inks = (np.nonzero(image < 128) for image in images)
        boxes = (Box(xs.min(), ys.min(), xs.max() + 1, ys.max() + 1) for ys, xs in inks)
        return [Line((), "Wort", words=[Word(box.polygon, "Wort")]) for box in boxes]


@pytest.mark.parametrize(("height", "seen"), [(50, 54), (120, 62)])
def test_a_word_lies_on_its_ink_whether_or_not_its_line_was_halved(height, seen):
    scan, ink = np.full((300, 900), 255, np.uint8), Box(301, 111, 500, 140)
    scan[ink.slices()] = 0
    line, recognizer = Line(Box(101, 101, 800, 101 + height).polygon), InkFinder()
    transcribe(recognizer, scan, [line])
    assert recognizer.heights == [seen]
    assert line.words[0].box == pytest.approx(ink, abs=1)
