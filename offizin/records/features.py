"""What the tagger knows of each word, as hashes. Only adding some keeps stored models valid."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from zlib import crc32

import numpy as np

from offizin.records.words import Span, folded

GAP_KINDS = 5


class Context(IntEnum):
    """What is known of a text from its page."""

    UNKNOWN = 0
    SURNAME_FIRST = 1
    SURNAME_LAST = 2
    HEADING = 3


# A cell is the words between two commas or brackets.
_ATTRIBUTES = (
    *(
        "word",
        "head2",
        "head3",
        "head4",
        "head6",
        "tail2",
        "tail3",
        "tail4",
        "tail6",
        "inner",
        "shape",
        "size",
    ),
    *("before", "after", "place", "cell", "in_cell", "bracketed", "figure_before", "first", "final"),
)
# An attribute is the word's own, or that of a word named after the @.
_TEMPLATES = [
    [tuple(part.partition("@")[::2]) for part in template.split("+")]
    for template in re.findall(
        r"\S+",
        """
        word head2 head3 head4 head6 tail2 tail3 tail4 tail6 inner word+after word+before word+first
        word@-1 word@1 word@-2 word@2 tail3@-1 tail3@1 tail4@1 head4@-1 head4@1 word@-1+before word@1+after
        word@-1+word word+word@1 word@opening tail3@closing word@closing tail4@opening head3@opening
        word@next word@previous tail3@previous word@0 word+bracketed
        shape+size+after shape+before+after shape@-1+before+shape shape+after+shape@1 after+shape@1+after@1
        after+after@1+shape@2 before@-1+before+shape@-2 shape+final+after shape+bracketed+cell
        cell+in_cell+shape cell+shape@opening+shape@closing shape@opening+shape@next+final@next
        shape@closing+final@closing+shape figure_before+shape+before shape@previous+shape+before
        shape@closing+shape@next+after@closing cell+final@closing+shape@0
        """,
    )
]
_CONTEXT_TEMPLATES = [
    [("context", ""), *(tuple(part.partition("@")[::2]) for part in template.split("+"))]
    for template in (
        *("shape", "place+shape+after", "cell+in_cell+shape", "cell+in_cell+shape@0+after"),
        *("place+shape@-1+before", "cell+shape@0"),
    )
]
_STYLE_TEMPLATES = [
    [tuple(part.partition("@")[::2]) for part in template.split("+")]
    for template in (
        "style",
        "style@-1+style",
        "style+style@1",
        "style@0+style+cell",
        "style@-1+style+before",
    )
]
LEXICAL = np.array([own[0][0] == "word" for own in _TEMPLATES + _CONTEXT_TEMPLATES + _STYLE_TEMPLATES])
"""Which features name a whole word."""
_ENDS_CELL = re.compile(r"[,;:()\[\]]")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Sequences:
    """The words of several texts, one after another."""

    attributes: dict[str, np.ndarray]
    gaps: np.ndarray
    """The kind of punctuation before each word."""
    lengths: np.ndarray
    cells: np.ndarray

    @classmethod
    def of(cls, texts: Sequence[str], spans: Sequence[Sequence[Span]]) -> "Sequences":
        rows = [row for text, own in zip(texts, spans, strict=True) for row in _rows(text, own)]
        table = np.array(rows, np.uint32).reshape(-1, len(_ATTRIBUTES) + 2).T
        lengths = np.array([len(own) for own in spans], np.int64)
        attributes = dict(zip(_ATTRIBUTES, table, strict=False))
        return cls(attributes, table[-2].astype(np.int64), lengths, np.cumsum(table[-1], dtype=np.int64) - 1)

    def features(self) -> np.ndarray:
        return self._hashes(_TEMPLATES, self.attributes, 0)

    def context_features(self, contexts: Sequence[int]) -> np.ndarray:
        attributes = self.attributes | {"context": np.repeat(np.array(contexts, np.uint32), self.lengths)}
        return self._hashes(_CONTEXT_TEMPLATES, attributes, len(_TEMPLATES))

    def style_features(self, styles: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
        """And for each word, whether they count: a text without stress tells nothing."""
        own = [
            stated if any(stated) else [0] * length
            for stated, length in zip(styles, self.lengths, strict=True)
        ]
        attributes = self.attributes | {
            "style": np.array([style for text in own for style in text], np.uint32)
        }
        hashes = self._hashes(_STYLE_TEMPLATES, attributes, len(_TEMPLATES) + len(_CONTEXT_TEMPLATES))
        return hashes, np.repeat(np.array(list(map(any, styles)), bool), self.lengths)

    def _hashes(
        self, templates: Sequence[Sequence[tuple[str, ...]]], attributes: dict[str, np.ndarray], first: int
    ) -> np.ndarray:
        places = self._places()
        hashes = np.empty((len(self.gaps), len(templates)), np.uint32)
        for column, template in enumerate(templates):
            mixed = np.full(len(self.gaps), (first + column + 1) << 32, np.uint64)
            for name, place in template:
                values = (
                    np.append(attributes[name], np.uint32(999))[places[place]] if place else attributes[name]
                )
                mixed = (mixed ^ values) * _MIXER
            hashes[:, column] = mixed >> np.uint64(32)
        return hashes

    def _places(self) -> dict[str, np.ndarray]:
        """The index of each word's neighbours, or -1 where its text has none."""
        own, ends = np.arange(len(self.gaps)), np.repeat(np.cumsum(self.lengths), self.lengths)
        starts = ends - np.repeat(self.lengths, self.lengths)
        opening, after = (np.searchsorted(self.cells, self.cells, side) for side in ("left", "right"))
        places = {str(step): own + step for step in (-2, -1, 1, 2)}
        places |= {
            "0": starts,
            "opening": opening,
            "closing": after - 1,
            "next": after,
            "previous": opening - 1,
        }
        return {name: np.where((starts <= at) & (at < ends), at, -1) for name, at in places.items()}


def _rows(text: str, spans: Sequence[Span]) -> list[tuple[int, ...]]:
    ends, starts = [0, *(end for _, end in spans)], [*(start for start, _ in spans), len(text)]
    gaps = [_gap(text[end:start]) for end, start in zip(ends, starts, strict=True)]
    rows, cell, in_cell, bracketed, figure = [], -1, 0, 0, 0
    for place, (start, end) in enumerate(spans):
        (before, kind, opens, bracket), (after, _, closes, _) = gaps[place], gaps[place + 1]
        opens, final = opens or not place, place == len(spans) - 1
        cell, in_cell = cell + opens, 0 if opens else in_cell + 1
        bracketed = bracketed if bracket is None else bracket
        position = (min(place, 6), min(cell, 4), 2 * min(in_cell, 3) + (closes or final), bracketed, figure)
        rows.append((*_word(text[start:end]), before, after, *position, not place, final, kind, opens))
        figure = figure or text[start].isdigit()
    return rows


@lru_cache(maxsize=10_000)
def _gap(text: str) -> tuple[int, int, bool, int | None]:
    """Its hash and kind, whether it ends a cell, and whether it opens or closes a bracket."""
    marks = folded(text).replace(" ", "")[:3] or text[:1]
    brackets = re.findall(r"[()]", folded(text))
    kind = (
        0 if re.search("[,;:]", text) else 1 if brackets else 2 if "-" in marks else 3 if "." in marks else 4
    )
    return _hash(marks), kind, bool(_ENDS_CELL.search(text)), int(brackets[-1] == "(") if brackets else None


@lru_cache(maxsize=100_000)
def _word(text: str) -> tuple[int, ...]:
    word = re.sub(r"\d", "0", folded(text))
    if text[0].isalnum():
        shape = "".join("0" if c.isdigit() else "A" if c.isupper() else "a" for c in text if c.isalnum())
        shape = re.sub(r"(.)\1+", r"\1", shape)[:3] + ("1" if len(text) == 1 else "")
    else:
        shape = unicodedata.category(text[0])
        word = "sign" if shape == "Co" else word
    parts = (word, *(word[:n] for n in (2, 3, 4, 6)), *(word[-n:] for n in (2, 3, 4, 6)), word[-6:-2], shape)
    return (*map(_hash, parts), min(len(word), 12))


def _hash(text: str) -> int:
    return crc32(text.encode(errors="replace"))
