"""The characters that a keyboard lacks."""

import unicodedata
from collections.abc import Sequence

from offizin.fonts import list_signs

_FIRST = {
    **{"ſ": "long s", "⸗": "double hyphen", "ꝛ": "round r", "\u0364": "small e above", "—": "dash"},
    **{"„": "opening quotes", "“": "closing quotes", "½": "half", "¼": "quarter", "¾": "three quarters"},
}


def palette(alphabet: Sequence[str]) -> list[tuple[str, str]]:
    """Each with its name. The first ten keep their places, and so their keys, whatever the model."""
    known = {**_FIRST, **dict(list_signs())}
    own = sorted((symbol for symbol in alphabet if not symbol.isascii() and symbol not in known), key=_rank)
    return list((_FIRST | {symbol: _name(symbol) for symbol in own} | known).items())


def _rank(symbol: str) -> tuple[bool, bool, str]:
    return not symbol[0].isalpha(), symbol[0].isupper(), unicodedata.normalize("NFD", symbol)


def _name(symbol: str) -> str:
    return ", ".join(unicodedata.name(part, f"U+{ord(part):04X}") for part in symbol).lower()
