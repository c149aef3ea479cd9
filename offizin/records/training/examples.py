"""Texts whose words are labelled, wholly or in part."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from offizin.generator.text.fielded_entries import fielded_entries
from offizin.records.features import Context
from offizin.records.words import Span

Choices = frozenset[str]
"""The labels of which one is right. Empty where nothing is known."""


class Example(NamedTuple):
    text: str
    choices: list[Choices]
    """One for each character. A word has that of its first."""
    context: Context = Context.UNKNOWN
    styles: Sequence[int] = ()
    """The value of each word's TypeStyle, if they are known."""

    @classmethod
    def of_pieces(cls, pieces: Iterable[tuple[str, Choices]], context: Context) -> "Example":
        pieces = list(pieces)
        return cls("".join(text for text, _ in pieces), [own for text, own in pieces for _ in text], context)

    @classmethod
    def of_words(cls, text: str, words: Iterable[tuple[Span, Choices]], context: Context) -> "Example":
        choices = [Choices()] * len(text)
        for (start, end), own in words:
            choices[start:end] = [own] * (end - start)
        return cls(text, choices, context)


def generated_examples(count: int, seed: int) -> list[Example]:
    return [
        Example.of_pieces(((text, Choices([field])) for text, field in pieces), Context[kind.upper()])
        for pieces, kind, _ in islice(fielded_entries(seed), count)
    ]
