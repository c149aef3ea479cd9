"""Giving a drop capital to its word, as OCR-D's ground truth does. Its region keeps only the outline."""

from collections.abc import Sequence

from offizin.page import Box, Line, Region


def join_initials(regions: Sequence[Region]) -> None:
    for initial in (region for region in regions if region.label.page_type == "drop-capital"):
        letters = [letter for letter in initial.text if letter.isalpha()]
        others = (line for region in regions if region is not initial for line in region.lines)
        beside = [line for line in others if line.words and _stands_beside(line.box, initial.box)]
        if len(letters) == 1 and beside:
            _prefix(
                min(beside, key=lambda line: line.box.top), letters[0].upper(), initial.lines[0].confidence
            )
            initial.lines = []


def _stands_beside(line: Box, initial: Box) -> bool:
    return (
        initial.top < line.centre[1] + line.height / 4 < initial.bottom + line.height / 4
        and initial.centre[0] < line.left < initial.right + 2 * line.height
    )


def _prefix(line: Line, letter: str, confidence: float | None) -> None:
    word = line.words[0]
    line.text, word.text = letter + line.text, letter + word.text
    word.confidence = min((own for own in (word.confidence, confidence) if own is not None), default=None)
