"""What a line's text tells of its role, in any language: the kinds of its characters, not its words."""

import re
import unicodedata
from functools import cache

import numpy as np

from offizin.structure.scene import Array

_KINDS = 'Aa0-.,:"(? '
"""Capital, small letter, figure, dash, full stop, comma, colon, quote, bracket, other sign, space."""
_SIGNS = {
    **dict.fromkeys("-‐‑–—⸗=¬_", "-"),
    **dict.fromkeys(".!?", "."),
    **dict.fromkeys(",/;", ","),
    **dict.fromkeys("\"'„“”«»‚‘’", '"'),
    **dict.fromkeys("()[]", "("),
    ":": ":",
    " ": " ",
}
_ROMAN_NUMERAL = re.compile(r"\W*[IVXLCivxlcj]+\W*")
_SORTED_LETTERS = 3


class _KindOf(dict[int, str | None]):
    def __missing__(self, code: int) -> str | None:
        character = chr(code)
        category = unicodedata.category(character)
        kind = {"Lu": "A", "Ll": "a", "Nd": "0", "No": "0"}.get(category) or _SIGNS.get(character, "?")
        return self.setdefault(code, None if category == "Mn" else kind)


_KIND_OF = _KindOf()


def text_features(texts: Array) -> tuple[Array, Array]:
    """Lines x features, and each line's first letters as numbers, for telling an alphabetical list."""
    rows = np.array([_measured(text) for text in texts], np.float32)
    counts, kinds, letters, rest = np.split(rows, np.cumsum([len(_KINDS), 4, _SORTED_LETTERS]), axis=1)
    length = counts.sum(axis=1, keepdims=True)
    which = (kinds[:, :, None] == np.arange(len(_KINDS) - 1)).reshape(len(rows), -1)
    return np.hstack([counts / length.clip(1), np.log1p(length) / 2, which, np.log1p(rest)]), letters


def _measured(text: str) -> tuple[float, ...]:
    kinds = text.translate(_KIND_OF).strip()
    if not kinds:
        return _nothing()
    words = kinds.split()
    first, small = words[0], text.lower()
    ends = first[0], first[-1], kinds[-1], (kinds.rstrip('.,-(" ') or kinds)[-1]
    return (
        *map(kinds.count, _KINDS),
        *map(_KINDS.index, ends),
        *map(ord, small[:_SORTED_LETTERS].ljust(_SORTED_LETTERS)),
        len(first),
        first.count("A"),
        len(words[-1]),
        kinds.count("aaa"),
        kinds.count("aA"),
        3 * len(set(small)) / min(len(small), 20),
        len(words) > 1 and words[1][0] == "A",
        len(text) < 12 and bool(_ROMAN_NUMERAL.fullmatch(text)),
    )


@cache
def _nothing() -> tuple[float, ...]:
    return (*[0] * len(_KINDS), *[-1] * 4, *[0] * (_SORTED_LETTERS + 8))
