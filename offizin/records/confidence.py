"""How sure the reading of a record is."""

from collections.abc import Iterable
from statistics import fmean

from offizin.page import Line


def mean_confidence(lines: Iterable[Line]) -> float | None:
    rated = [line for line in lines if line.confidence is not None and line.text]
    if not rated:
        return None
    return round(fmean([line.confidence or 0 for line in rated], [len(line.text) for line in rated]), 4)
