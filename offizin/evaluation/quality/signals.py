"""What a read page tells about its own errors."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import regex
from numpy.typing import NDArray

from offizin.evaluation.quality.layout_signals import LineLayout
from offizin.page import Line, Page
from offizin.scans.pose import Pose

CONFIDENCE = "mean_confidence"
CONFIDENCE_SQUARED = "mean_confidence_squared"
UNKNOWN_MODEL = "unknown"

_PLAUSIBLE_WORD = regex.compile(r"\p{P}*(\p{L}[\p{Ll}\p{M}]+|\p{Lu}[\p{Lu}\p{M}]+|\p{L}\.|\d+)[\p{P}=]*")


def model_of(page: Page) -> str:
    """What read the page: our models, or for another engine's file the software that it names."""
    stated = (page.metadata.get(part, "") for part in ("recognizer", "detector"))
    ours = [identity for identity in stated if identity not in ("", "none")]
    return " + ".join(ours) or page.metadata.get("software") or UNKNOWN_MODEL


def word_confidences(page: Page) -> Iterator[tuple[str, float]]:
    """Each word with its confidence or, for engines that rate only lines, with that of its line."""
    for line in page.lines():
        yield from _rated_words(line)


def line_confidences(page: Page) -> Iterator[float]:
    """Each line's confidence, or else the mean of its words."""
    for line in page.lines():
        if rated := _rated_words(line):
            yield (
                sum(value for _, value in rated) / len(rated) if line.confidence is None else line.confidence
            )


@dataclass(frozen=True)
class _Reading:
    words: list[str]
    confidences: NDArray[np.float64]
    lengths: NDArray[np.int64]
    layout: LineLayout


_OF_CONFIDENCE: dict[str, Callable[[_Reading], Any]] = {
    CONFIDENCE: lambda read: read.confidences.mean(),
    CONFIDENCE_SQUARED: lambda read: read.confidences.mean() ** 2,
    "confidence_by_length": lambda read: np.average(read.confidences, weights=read.lengths),
    "confidence_spread": lambda read: read.confidences.std(),
    "below_50": lambda read: np.mean(read.confidences < 0.5),
    "below_80": lambda read: np.mean(read.confidences < 0.8),
    "below_90": lambda read: np.mean(read.confidences < 0.9),
    "below_99": lambda read: np.mean(read.confidences < 0.99),
}
_OF_TEXT_AND_LAYOUT: dict[str, Callable[[_Reading], Any]] = {
    "odd_words": lambda read: np.mean([not _PLAUSIBLE_WORD.fullmatch(word) for word in read.words]),
    "bare_signs": lambda read: np.mean([not any(map(str.isalnum, word)) for word in read.words]),
    "short_words": lambda read: np.mean(read.lengths <= 2),
    "few_words": lambda read: len(read.words) ** -0.5,
    "narrow_lines": lambda read: read.layout.narrow_lines(),
    "torn_lines": lambda read: read.layout.torn_lines(),
    "tall_lines": lambda read: read.layout.tall_lines(),
    "gapped_lines": lambda read: read.layout.gapped_lines(),
    "holes": lambda read: read.layout.holes(),
    "steps_back": lambda read: read.layout.steps_back(),
}
_SIGNALS = _OF_CONFIDENCE | _OF_TEXT_AND_LAYOUT
CONFIDENCE_SIGNALS = tuple(_OF_CONFIDENCE)
SIGNAL_NAMES = tuple(_SIGNALS)


def measure_signals(page: Page) -> dict[str, float] | None:
    """The terms of the fits, or None if no word has a confidence."""
    rated = list(word_confidences(page))
    if not rated:
        return None
    words = [word for word, _ in rated]
    confidences = np.array([confidence for _, confidence in rated])
    lines = [line for line in Pose.of(page).upright_page(page).lines() if line.text.strip() or line.words]
    reading = _Reading(words, confidences, np.array([len(word) for word in words]), LineLayout(lines))
    return {name: float(measure(reading)) for name, measure in _SIGNALS.items()}


def _rated_words(line: Line) -> list[tuple[str, float]]:
    words = [(word.text, word.confidence) for word in line.words if word.text.strip()]
    if any(confidence is not None for _, confidence in words):
        return [(text, confidence) for text, confidence in words if confidence is not None]
    return [] if line.confidence is None else [(text, line.confidence) for text in line.text.split()]
