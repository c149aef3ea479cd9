"""How much of a reading can be believed. This decides between two ways of holding a scan."""

from collections.abc import Iterable

from offizin.page import Line, Page, Word

_SURE, _FEWEST_LETTERS, _FEWEST_FIGURES = 0.85, 4, 2


def is_legible(line: Line) -> bool:
    is_long_enough = _letters(line) >= _FEWEST_LETTERS or sum(map(str.isdigit, line.text)) >= _FEWEST_FIGURES
    return is_long_enough and (line.confidence or 0) >= _SURE


def legible_letters(lines: Iterable[Line]) -> int:
    return sum(map(_letters, filter(is_legible, lines)))


def legible_share(lines: Iterable[Line]) -> float:
    listed = list(lines)
    return legible_letters(listed) / max(sum(map(_letters, listed)), 1)


def expected_letters(page: Page) -> float:
    """Those of its longer words, each as far as it is sure. This also ranks readings that are all poor."""
    words = (word for word in page.words() if _letters(word) >= _FEWEST_LETTERS or word.text.isdigit())
    return sum(_letters(word) * (word.confidence or 0) for word in words)


def sure_and_unsure_letters(page: Page) -> tuple[int, int]:
    """Word by word, which tells two good readings apart."""
    sure = sum(_letters(word) for word in page.words() if (word.confidence or 0) >= _SURE)
    return sure, sum(map(_letters, page.words())) - sure


def _letters(part: Line | Word) -> int:
    return sum(map(str.isalnum, part.text))
