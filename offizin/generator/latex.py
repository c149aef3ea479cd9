"""Turning the values that a template prints into LaTeX in which text stays text."""

import re
import unicodedata
from dataclasses import dataclass, replace

import regex
from markupsafe import Markup
from pylatexenc.latexencode import RULE_DICT, UnicodeToLatexConversionRule, UnicodeToLatexEncoder

from offizin.generator.text import Span

_SPECIALS = "\\{}$&#^_%~[]*"
_SPECIAL = re.compile(f"[{re.escape(_SPECIALS)}]")
# By code, since LaTeX's own commands for these would switch to its own fonts.
_ENCODER = UnicodeToLatexEncoder(
    conversion_rules=[
        UnicodeToLatexConversionRule(RULE_DICT, {ord(c): f"\\char{ord(c)}{{}}" for c in _SPECIALS})
    ],
    replacement_latex_protection="none",
    unknown_char_warning=False,
)
_INVISIBLE = regex.compile(r"[\p{Cc}\p{Default_Ignorable_Code_Point}]")
_SPACES = re.compile(r"\s+")
_LONG_WORD = re.compile(r"\S{26,}")
_PIECE = regex.compile(r"\X{1,12}")


@dataclass(frozen=True)
class Type:
    """A face at a size and leading, both in points. Printing it in a template selects it."""

    face: str
    antiqua: str
    size: float
    leading: float
    character_width: float
    """Of average text, as a share of the size."""

    def times(self, factor: float) -> "Type":
        return replace(self, size=self.size * factor, leading=self.leading * factor)

    @property
    def command(self) -> str:
        return f"\\usetype{{{self.face}}}{{{self.antiqua}}}{{{self.size:.2f}pt}}{{{self.leading:.2f}pt}}"


def printable(text: str) -> str:
    """The text without what has no shape: control characters, soft hyphens, joiners."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _SPACES.sub(" ", text)))


def escape(text: str) -> str:
    text = printable(text)
    if not _LONG_WORD.search(text):
        return _encode(text)
    return " ".join(_breakable(word) if _LONG_WORD.match(word) else _encode(word) for word in text.split(" "))


def _encode(text: str) -> str:
    return _ENCODER.unicode_to_latex(text) if _SPECIAL.search(text) else text


def _breakable(word: str) -> str:
    """A word that hyphenation cannot help, such as an address, must not run into the next column."""
    return "\\penalty9000{}".join(_encode(piece) for piece in _PIECE.findall(word))


def to_latex(value: object) -> Markup:
    match value:
        case Markup():
            return value
        case str():
            return Markup(escape(value))
        case Span(text=text, look="plain"):
            return Markup(escape(text))
        case Span(text=text, look=look):
            return Markup(f"{{\\{look}{{}}{escape(text)}}}")
        case Type():
            return Markup(value.command)
        case float():
            return Markup(f"{value:.3f}")
        case list() | tuple():
            return Markup("".join(to_latex(item) for item in value))
    return Markup(escape(str(value)))


def printed_length(value: object) -> int:
    """How many characters of text a value puts on the page."""
    match value:
        case Markup():
            return 0
        case str():
            return len(value)
        case Span():
            return len(value.text)
        case list() | tuple():
            return sum(map(printed_length, value))
    return 0
