"""Error rates line by line, which reading order does not affect."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from offizin.evaluation.matching import match_boxes, match_texts, share
from offizin.evaluation.policies import find_policy
from offizin.evaluation.text import ErrorRates, error_rates
from offizin.page import Line

BAD_LINE_CER = 0.1


@dataclass(frozen=True, slots=True)
class LinePair:
    """A true line and its reading. One of them is None where a line was missed or invented."""

    truth: Line | None
    output: Line | None
    rates: ErrorRates

    @property
    def texts(self) -> tuple[str, str]:
        return _text(self.truth), _text(self.output)


@dataclass
class LineScores:
    rates: ErrorRates = field(default_factory=ErrorRates)
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, pair: LinePair) -> None:
        self.rates += pair.rates
        if pair.truth is None:
            self.counts["extra"] += 1
            return
        self.counts["true"] += 1
        self.counts["missed"] += pair.output is None
        self.counts["flawless"] += pair.rates.character_errors == 0
        self.counts["bad"] += pair.rates.cer > BAD_LINE_CER

    def figures(self) -> dict[str, float | None]:
        return {
            "cer": self.rates.cer,
            "flawless_share": share(self.counts["flawless"], self.counts["true"]),
            "bad_share": share(self.counts["bad"], self.counts["true"]),
            **{name: self.counts[name] for name in ("true", "missed", "extra")},
        }


def pair_lines(truth: Sequence[Line], output: Sequence[Line], policy: str) -> list[LinePair]:
    """Match lines by overlap, or by their text where a side has no outlines.

    A line without a partner is compared with an empty one.
    """
    if all(any(len(line.polygon) > 2 for line in lines) for lines in (truth, output)):
        partners = match_boxes([line.box for line in truth], [line.box for line in output])
    elif len(truth) == len(output) == 1:
        partners = {0: 0}
    else:
        normalize = find_policy(policy).normalize
        partners = match_texts(*([normalize(line.text) for line in lines] for lines in (truth, output)))
    taken = set(partners.values())
    pairs: list[tuple[Line | None, Line | None]] = [
        (line, output[partners[index]] if index in partners else None) for index, line in enumerate(truth)
    ]
    pairs += [(None, line) for index, line in enumerate(output) if index not in taken]
    return [LinePair(true, read, error_rates(_text(true), _text(read), policy)) for true, read in pairs]


def _text(line: Line | None) -> str:
    return line.text if line else ""
