"""The characters that a text face should offer."""

import string
import unicodedata
from collections.abc import Sequence

E_ABOVE = "\u0364"

LIGATURES = (
    *("ff", "fi", "fl", "ffi", "ffl", "ft", "ch", "ck", "tz", "ll", "tt"),
    *("ſt", "ſi", "ſl", "ſſ", "ſſi", "ſch", "ſp", "ct"),
)
FRACTIONS = "½¼¾⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_ACCENTED = "àáâãäåāăąçćčďḑèéêëēĕėęěẽğǧìíîïĩīĭĺľñńňòóôõöōŏőŕřśšşșťţțùúûüũūŭůűýÿźżž"
_OTHER_LETTERS = "æœøłđÆŒØŁĐßſꝛªº"
_ABBREVIATIONS = "ꝑꝗꝙꝯ⁊"
_PUNCTUATION = "⸗–—„“”‚‘’«»‹›…·•§¶†‡°×£‰№¿¡"
_MARKED = (*(vowel + E_ABOVE for vowel in "aouAOU"), "u\u0366", "m\u0304", "n\u0304", "p\u0303", "q\u0303")

TEXT_CHARACTERS = (
    *string.ascii_letters,
    *string.digits,
    *string.punctuation,
    *_ACCENTED,
    *_ACCENTED.upper(),
    *_OTHER_LETTERS,
    *_ABBREVIATIONS,
    *_PUNCTUATION,
    *FRACTIONS,
    *SUPERSCRIPTS,
    *_MARKED,
)


def is_printable(character: str) -> bool:
    """Whether a code point leaves ink of its own and can stand in a label, which is in NFC."""
    category = unicodedata.category(character)
    return (category[0] in "LNPS" or category == "Co") and unicodedata.is_normalized("NFC", character)


def describe(texts: Sequence[str], most: int = 12) -> str:
    """Characters with their code points, for a message."""
    named = ", ".join(f"{text if text.isprintable() else '?'} ({code_points(text)})" for text in texts[:most])
    return named + (f" and {len(texts) - most} more" if len(texts) > most else "")


def code_points(text: str) -> str:
    return " ".join(f"U+{ord(character):04X}" for character in text)


def runs_leftwards(text: str) -> bool:
    return unicodedata.bidirectional(text[0]) in ("R", "AL")
