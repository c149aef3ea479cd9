"""Which letters of a line are doubtful. PAGE files rate whole words, so the line is read once more."""

import unicodedata
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from offizin.formats.crops import cut_line
from offizin.page import Image, Line
from offizin.recognizer import Recognizer
from offizin.recognizer.decoding import Reading
from offizin.recognizer.inference import Crop
from offizin.recognizer.recognizers import NetworkRecognizer
from offizin.recognizer.voting import vote

_SURE = 0.9


def doubtful_letters(recognizer: Recognizer, scan: Image, lines: Sequence[Line]) -> list[list[int]]:
    """For each line, the places in its text that the model is unsure of, or reads otherwise."""
    if not isinstance(recognizer, NetworkRecognizer):
        return [[] for _ in lines]
    readings = recognizer.readings([Crop.of(cut_line(scan, line)) for line in lines])
    return [_places(line.text, vote(votes)) for line, votes in zip(lines, readings, strict=True)]


def _places(text: str, reading: Reading) -> list[int]:
    letters = [
        (letter, place.confidence)
        for place in reading
        for letter in unicodedata.normalize("NFC", place.symbol)
    ]
    sure = {
        block.a + step
        for block in Levenshtein.opcodes(text, "".join(letter for letter, _ in letters)).as_matching_blocks()
        for step in range(block.size)
        if letters[block.b + step][1] >= _SURE
    }
    return [place for place, letter in enumerate(text) if place not in sure and letter != " "]
