"""Character and word error rates: edits over the length of the truth."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields

from rapidfuzz.distance import Levenshtein

from offizin.evaluation.policies import DEFAULT_POLICY, find_policy, graphemes


def error_rate(errors: float, length: float) -> float:
    """Against an empty truth, an empty reading scores 0 and any other infinity."""
    if length:
        return errors / length
    return math.inf if errors else 0.0


@dataclass(frozen=True, slots=True)
class ErrorRates:
    """Counts and the rates that follow from them. Adding two pools their counts."""

    character_errors: int = 0
    characters: int = 0
    """Grapheme clusters in the truth."""
    longer_characters: int = 0
    """Grapheme clusters in the longer of the two texts."""
    word_errors: int = 0
    words: int = 0
    output_words: int = 0
    common_words: int = 0
    """Words that both texts hold, wherever they stand."""

    def __add__(self, other: "ErrorRates") -> "ErrorRates":
        return ErrorRates(*(getattr(self, count.name) + getattr(other, count.name) for count in fields(self)))

    @property
    def cer(self) -> float:
        return error_rate(self.character_errors, self.characters)

    @property
    def cer_over_longer(self) -> float:
        """The variant that never exceeds 1, which some papers report."""
        return error_rate(self.character_errors, self.longer_characters)

    @property
    def wer(self) -> float:
        return error_rate(self.word_errors, self.words)

    @property
    def word_f1(self) -> float:
        """Agreement of the two bags of words, which reading order does not affect."""
        both = self.words + self.output_words
        return 2 * self.common_words / both if both else 1.0


def error_rates(truth: str, output: str, policy: str = DEFAULT_POLICY) -> ErrorRates:
    """Compare one reading with its truth."""
    rules = find_policy(policy)
    truth, output = rules.normalize(truth), rules.normalize(output)
    true_characters, read_characters = graphemes(truth), graphemes(output)
    true_words, read_words = rules.words(truth), rules.words(output)
    return ErrorRates(
        character_errors=Levenshtein.distance(true_characters, read_characters),
        characters=len(true_characters),
        longer_characters=max(len(true_characters), len(read_characters)),
        word_errors=Levenshtein.distance(true_words, read_words),
        words=len(true_words),
        output_words=len(read_words),
        common_words=(Counter(true_words) & Counter(read_words)).total(),
    )


def pool(rates: Iterable[ErrorRates]) -> ErrorRates:
    """Add up items. Those with empty truth are taken as not transcribed, unless all are empty."""
    items = list(rates)
    return sum([item for item in items if item.characters] or items, ErrorRates())


def total_error_rates(pairs: Iterable[tuple[str, str]], policy: str = DEFAULT_POLICY) -> ErrorRates:
    """Pooled rates of (truth, output) pairs."""
    return pool(error_rates(truth, output, policy) for truth, output in pairs)
