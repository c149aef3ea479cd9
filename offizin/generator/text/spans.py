"""Text together with the way it is set."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias, get_args

Look: TypeAlias = Literal["plain", "bold", "italic", "spaced", "antiqua"]


class Span(NamedTuple):
    """A run of text in one look. The spans of a passage join as they are: they hold their own spaces."""

    text: str
    look: Look = "plain"


LOOK_MARKS: dict[Look, str] = {look: chr(code) for code, look in enumerate(get_args(Look), start=1)}
"""Control characters that switch the look while a passage is still one string."""

_LOOKS = {mark: look for look, mark in LOOK_MARKS.items()}
_RUN = re.compile("([{0}]?)([^{0}]+)".format("".join(_LOOKS)))


def split_looks(marked: str) -> Iterator[Span]:
    for mark, text in _RUN.findall(marked):
        yield Span(text, _LOOKS.get(mark, "plain"))


def join_spans(spans: list[Span]) -> str:
    return "".join(span.text for span in spans)


def slice_spans(spans: list[Span], start: int, end: int) -> list[Span]:
    """The characters from `start` up to `end` of the joined text, in their looks."""
    parts = []
    offset = 0
    for text, look in spans:
        if part := text[max(start - offset, 0) : max(end - offset, 0)]:
            parts.append(Span(part, look))
        offset += len(text)
    return parts
