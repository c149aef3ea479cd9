"""A traineddata's alphabet: the unicharset lists symbols, and the recoder maps them to outputs."""

import unicodedata
from collections.abc import Sequence

from offizin.recognizer.traineddata import FormatError, Reader, pack

_SPECIALS = (
    "NULL 0 Common 0",
    "Joined 7 0,255,0,255,0,0,0,0,0,0 Latin 1 0 1 Joined",
    "|Broken|0|1 f 0,255,0,255,0,0,0,0,0,0 Common 2 10 2 |Broken|0|1",
)
_LETTER, _LOWER, _UPPER, _DIGIT, _PUNCTUATION = 1, 2, 4, 8, 16
_SCRIPTS = ("Latin", "Greek", "Cyrillic", "Hebrew", "Arabic")
# In the order of ICU's UCharDirection, whose numbers the file holds.
_DIRECTIONS = ("L", "R", "EN", "ES", "ET", "AN", "CS", "B", "S", "WS", "ON", "LRE", "LRO", "AL")


def read_symbols(unicharset: bytes, recoder: bytes | None, outputs: int, blank: int) -> dict[int, str]:
    """The symbol of each output that has one."""
    rows = unicharset.decode("utf-8", errors="replace").split("\n")[1:]
    entries = [" ", *(row.split(" ")[0] for row in rows[1:] if row)]
    codes = _read_codes(recoder) if recoder else list(range(len(entries)))
    if len(codes) != len(entries) or not all(0 <= code < outputs for code in codes):
        raise FormatError("its alphabet does not fit its network")
    symbols: dict[int, str] = {}
    for entry, code in zip(entries, codes, strict=True):
        if code != blank and entry not in ("Joined", "|Broken|0|1"):
            symbols.setdefault(code, entry)
    return symbols


def write_unicharset(symbols: Sequence[str]) -> bytes:
    """`symbols` begins with the space."""
    ids = {symbol: code + len(_SPECIALS) - 1 for code, symbol in enumerate(symbols)}
    rows = [*_SPECIALS, *(_describe(symbol, ids) for symbol in symbols[1:])]
    return "\n".join([str(len(rows)), *rows, ""]).encode("utf-8")


def write_recoder(symbols: Sequence[str]) -> bytes:
    blank = len(symbols)
    codes = [0, blank, blank, *range(1, blank)]
    return pack("I", len(codes)) + b"".join(pack("bii", 1, 1, code) for code in codes)


def _read_codes(recoder: bytes) -> list[int]:
    reader = Reader(recoder)
    codes = []
    for _ in range(reader.value("I")):
        _normalized, length, code = reader.values("bii")
        if length != 1:
            raise FormatError("it spells symbols with several codes, as models for Asian scripts do")
        codes.append(code)
    return codes


def _describe(symbol: str, ids: dict[str, int]) -> str:
    base = symbol[0]
    properties = (
        _LETTER * base.isalpha()
        | _LOWER * (base.isalpha() and base.islower())
        | _UPPER * (base.isalpha() and base.isupper())
        | _DIGIT * base.isdecimal()
        | _PUNCTUATION * unicodedata.category(base).startswith("P")
    )
    script = unicodedata.name(base, "").partition(" ")[0].title()
    bidi = unicodedata.bidirectional(base)
    direction = _DIRECTIONS.index(bidi if bidi in _DIRECTIONS else "ON")
    other_case = ids.get(symbol.swapcase(), ids[symbol])
    return (
        f"{symbol} {properties:x} 0,255,0,255,0,0,0,0,0,0 {script if script in _SCRIPTS else 'Common'} "
        f"{other_case} {direction} {ids[symbol]} {symbol}"
    )
