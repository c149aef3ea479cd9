"""Printed lines as running text."""

import re
from collections.abc import Iterable
from statistics import fmean

from offizin.page import Line

_BROKEN_WORD = re.compile(r"(?<=[^\W\d_])[-⸗=¬\u00ad]$")
# In "Haus- und Hofkanzlei" the hyphen stands for a word, at a line's end too.
_AFTER_SUSPENSION = re.compile(r"(und|oder|u\.|od\.|and|et)(\s|$)")


def join_lines(texts: Iterable[str]) -> str:
    """A hyphen at a line's end goes, unless a capital follows it, as in a double name."""
    joined = ""
    for text in filter(None, (" ".join(text.split()) for text in texts)):
        if not _BROKEN_WORD.search(joined) or _AFTER_SUSPENSION.match(text):
            joined = f"{joined} {text}" if joined else text
        elif text[0].islower() or joined[-3:-1].isupper() & text[:2].isupper():
            joined = joined[:-1] + text
        else:
            joined += text
    return joined


def ends_in_hyphen(text: str) -> bool:
    return bool(_BROKEN_WORD.search(text))


def mean_confidence(lines: Iterable[Line]) -> float | None:
    rated = [line for line in lines if line.confidence is not None and line.text]
    if not rated:
        return None
    return round(fmean([line.confidence or 0 for line in rated], [len(line.text) for line in rated]), 4)
