"""Figures as people read them, the same in the terminal and in reports."""

import math
from collections.abc import Sequence

NOT_MEASURED = "–"


def percent(share: float | None, places: int = 2) -> str:
    if share is None:
        return NOT_MEASURED
    return "infinite" if math.isinf(share) else f"{share * 100:.{places}f} %"


def span(interval: Sequence[float] | None, places: int = 2) -> str:
    return f"{interval[0] * 100:.{places}f} to {percent(interval[1], places)}" if interval else NOT_MEASURED


def decimal(value: float | None, places: int = 3) -> str:
    return NOT_MEASURED if value is None else f"{value:.{places}f}"


def p_value(value: float | None) -> str:
    return "< 0.001" if value is not None and value < 0.001 else decimal(value)


def visible(text: str) -> str:
    """Show what would otherwise leave no mark."""
    marked = text.replace(" ", "␣").replace("\n", "⏎")
    return "".join(c if c.isprintable() else f"U+{ord(c):04X}" for c in marked) or "∅"
