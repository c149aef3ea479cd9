"""Giving a drop capital to its word, as OCR-D's ground truth does. Its region keeps only the outline."""

from collections.abc import Sequence

from offizin.page import Box, Line, Region


def join_initials(regions: Sequence[Region]) -> None:
    for initial in (region for region in regions if region.label.page_type == "drop-capital"):
        letters = [letter for letter in initial.text if letter.isalpha()]
        others = (line for region in regions if region is not initial for line in region.lines)
        beside = [line for line in others if line.words and _stands_beside(line.box, initial.box)]
        if len(letters) == 1 and beside:
            _prefix(min(beside, key=lambda line: line.box.top), letters[0].upper())
            initial.lines = []


def _stands_beside(line: Box, initial: Box) -> bool:
    return (
        initial.top < line.centre[1] + line.height / 4 < initial.bottom + line.height / 4
        and initial.centre[0] < line.left < initial.right + 2 * line.height
    )


def _prefix(line: Line, letter: str) -> None:
    line.text, line.words[0].text = letter + line.text, letter + line.words[0].text
