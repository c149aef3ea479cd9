"""Finding the fonts that a page's LaTeX needs, with a fallback for each character that one lacks."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import regex

from offizin.errors import InputError
from offizin.fonts import Font, fallback_faces, list_faces, load_font
from offizin.fonts.repertoire import runs_leftwards
from offizin.generator.latex import printable

_TOKEN = re.compile(
    r"\\usetype\{(?P<face>[^}]*)\}\{(?P<antiqua>[^}]*)\}"
    r"|\\(?P<command>begin|end|bold|italic|antiqua|plain|bfseries|itshape)(?![a-zA-Z])"
    r"|\\(?P<with_argument>textbf|textit|emph)\s*\{|\\[{}]|(?P<brace>[{}])"
)
_DEFINITION = re.compile(r"\\(?:[egx]?def|let|newcommand|newenvironment)(?![a-zA-Z])")
_BEYOND_ASCII = regex.compile(r"[^\x00-\x7f\p{M}]\p{M}*|.\p{M}+")
_ASCII = frozenset(map(chr, range(0x21, 0x7F)))
_MOST_NAMED = 20
_BOLD, _ITALIC = ("bold", "bfseries", "textbf"), ("italic", "itshape", "textit", "emph")

# Asking the catalogue looks at the disk, and a page asks a hundred times.
installed_faces, _fallback_faces, _load_font = cache(list_faces), cache(fallback_faces), cache(load_font)


def reopen_type_case() -> None:
    """Take up the fonts that were added or removed since the last order."""
    for cached in (installed_faces, _fallback_faces, _load_font):
        cached.cache_clear()


class Choice(NamedTuple):
    face: str
    """A face and its variant, as in `yfrak/heavy`."""
    bold: bool = False
    italic: bool = False

    @property
    def style(self) -> str:
        return "-".join(["bold"] * self.bold + ["italic"] * self.italic) or "regular"

    def load(self) -> Font:
        name, _, variant = self.face.rpartition("/")
        # Only running text varies in weight and width. Each font takes a moment to derive.
        return _load_font(name, self.style, variant if self.style == "regular" else "normal")


@dataclass(frozen=True)
class Fount:
    """A font, and the fonts that print what it lacks."""

    font: Font
    fallbacks: dict[str, Font]


def founts_for(source: str) -> dict[Choice, Fount]:
    characters = _ASCII | set(_BEYOND_ASCII.findall(source))
    return {choice: _fount(choice, characters) for choice in sorted(_choices(source))}


def undrawn_characters(text: str) -> set[str]:
    """The characters of a text, each with its marks, that no font draws."""
    characters = frozenset(cluster[0] for cluster in _BEYOND_ASCII.finditer(printable(text)))
    faces = installed_faces()
    missing = _gather(Choice(f"{faces[0].name}/normal"), characters)[1] if faces else set()
    # Hebrew is set from the left: good enough for an unreadable word, but not for one with a true label.
    return missing | set(filter(runs_leftwards, characters))


def name_undrawn(characters: set[str]) -> str:
    first, *others = sorted(characters)
    codes = " + ".join(f"U+{ord(c):04X} {unicodedata.name(c, 'without a name')}" for c in first)
    listed = " ".join(others[:_MOST_NAMED]) + (" and more" if len(others) > _MOST_NAMED else "")
    return f"no font draws “{first}” ({codes})" + (f", nor {listed}" if others else "")


def _fount(choice: Choice, characters: frozenset[str]) -> Fount:
    fount, missing = _gather(choice, characters)
    if missing:
        raise InputError(
            f"{name_undrawn(missing)}. Remove it, or add a font that has it with `offizin fonts add`."
        )
    return fount


def _gather(choice: Choice, characters: frozenset[str]) -> tuple[Fount, set[str]]:
    """The fount, and the characters that it still lacks."""
    font = choice.load()
    missing = set(characters - font.glyphs.keys())
    fallbacks: dict[str, Font] = {}
    for face in _fallback_faces(choice.face.rpartition("/")[0]) if missing else ():
        other = _load_font(face, "bold" if choice.bold else "regular")
        fallbacks |= dict.fromkeys(missing & other.glyphs.keys(), other)
        missing -= other.glyphs.keys()
        if not missing:
            break
    return Fount(font, fallbacks), missing


def _choices(source: str) -> set[Choice]:
    """Follow TeX's groups through the source, since deriving a font that is never used takes time."""
    found: set[Choice] = set()
    groups = [(Choice(""), "")]
    for token in _TOKEN.finditer(source):
        command = token["command"] or token["with_argument"] or token["brace"]
        if command in ("{", "begin") or token["with_argument"]:
            groups.append(groups[-1])
        elif command in ("}", "end") and len(groups) > 1:
            groups.pop()
        choice, antiqua = groups[-1]
        if token["face"]:
            choice, antiqua = Choice(token["face"]), token["antiqua"]
        elif command in _BOLD or command in _ITALIC:
            choice = Choice(choice.face, choice.bold or command in _BOLD, choice.italic or command in _ITALIC)
        elif command == "antiqua":
            choice = choice._replace(face=antiqua)
        elif command == "plain":
            choice = Choice(choice.face)
        groups[-1] = choice, antiqua
        found.add(choice)
    if _DEFINITION.search(source):
        # A template's own macro may switch to any look, anywhere.
        faces = {face for token in _TOKEN.finditer(source) for face in token.group("face", "antiqua") if face}
        found |= {
            Choice(face, bold, italic) for face in faces for bold in (False, True) for italic in (False, True)
        }
    return {choice for choice in found if choice.face}
