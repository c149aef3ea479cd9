"""The scores of a set of readings, gathered page by page."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from offizin.evaluation.bootstrap import ratio_interval
from offizin.evaluation.differences import Stretch, count_confusions
from offizin.evaluation.documents import Comparison, Pair
from offizin.evaluation.lines import LinePair, LineScores, pair_lines
from offizin.evaluation.policies import Policy
from offizin.evaluation.text import ErrorRates, error_rates, pool
from offizin.evaluation.worst import Worst

FIGURES_VERSION = 1
CONFUSIONS_LISTED = 30
PAGES_SHOWN = 24
LINES_SHOWN = 150


@dataclass
class TextEvaluation:
    policy: Policy
    comparison: Comparison
    seed: int = 0
    items: dict[str, ErrorRates] = field(default_factory=dict)
    """The rates of each page or line, by name."""
    lines: LineScores = field(default_factory=LineScores)
    confusions: Counter[Stretch] = field(default_factory=Counter)
    worst_pages: Worst[Pair] = field(default_factory=lambda: Worst(PAGES_SHOWN), repr=False)
    worst_lines: Worst[tuple[Pair, LinePair]] = field(default_factory=lambda: Worst(LINES_SHOWN), repr=False)

    @property
    def total(self) -> ErrorRates:
        return pool(self.items.values())

    @property
    def empty_truth(self) -> list[str]:
        return [name for name, rates in self.items.items() if not rates.characters]

    def add(self, pair: Pair) -> None:
        rates = self.items[pair.name] = error_rates(pair.truth.text, pair.output.text, self.policy.name)
        if not rates.characters:
            return
        if not pair.is_line:
            self.worst_pages.offer(rates.cer, pair)
        for line in pair_lines(pair.truth.lines(), pair.output.lines(), self.policy.name):
            self.lines.add(line)
            if not line.rates.character_errors:
                continue
            self.worst_lines.offer(line.rates.character_errors, (pair, line))
            if line.truth and line.output:
                self.confusions.update(count_confusions(*map(self.policy.normalize, line.texts)))

    def figures(self) -> dict[str, Any]:
        """Everything measured, as `--json` prints it."""
        rng, items = np.random.default_rng(self.seed), list(self.items.values())
        scored = [rates for rates in items if rates.characters]
        ranked = sorted(self.items.items(), key=lambda item: (not item[1].characters, -item[1].cer))
        return {
            "version": FIGURES_VERSION,
            "policy": self.policy.name,
            "level": self.comparison.level,
            "denominator": "grapheme clusters (cer) and words (wer) of the truth",
            "items": len(scored or items),
            **_rate_figures(self.total),
            "cer_interval": ratio_interval([(r.character_errors, r.characters) for r in scored], rng),
            "wer_interval": ratio_interval([(r.word_errors, r.words) for r in scored], rng),
            "lines": self.lines.figures(),
            "confusions": [
                {**stretch._asdict(), "count": count}
                for stretch, count in self.confusions.most_common(CONFUSIONS_LISTED)
            ],
            "empty_truth": self.empty_truth,
            **self.comparison.figures(),
            "per_item": [{"name": name, **_rate_figures(rates)} for name, rates in ranked],
        }


def _rate_figures(rates: ErrorRates) -> dict[str, float]:
    return {name: getattr(rates, name) for name in ("cer", "wer", "word_f1", "cer_over_longer")} | asdict(
        rates
    )
