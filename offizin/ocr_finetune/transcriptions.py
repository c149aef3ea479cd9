"""Policies that make transcriptions from different sources agree."""

import unicodedata
from collections.abc import Callable
from enum import StrEnum

import regex

from offizin.evaluation.policies import resolve_ligatures

_INVISIBLE = regex.compile("[\ufeff\u200b-\u200d\u2060]")
_CONTROL = regex.compile(r"(?!\u00ad)[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]")
# As a word of its own, U+FFFD is a word in another script. Within one, it tells of a wrong encoding.
_LOST_LETTER = regex.compile(r"\p{L}\ufffd|\ufffd\p{L}")
_SPACES = regex.compile(r"[\p{Zs}\t]+")
_UNIFIED = [
    (regex.compile(pattern), replacement)
    for pattern, replacement in (
        (r"(?<=[\p{L}\p{M}.])=|(?<=\d)=(?=\p{L})|(?<=[\p{L}\p{M}])—$", "⸗"),
        (r"[¬\u00ad]$|[\u2010\u2011]", "-"),
        (r"\u00ad", ""),
        (r"–", "—"),
        (r"’", "'"),
        (r"(?<![.\s]) (?=[,;:!?]|\.(?! ?\.))", ""),
    )
]


class Policy(StrEnum):
    UNIFIED = "unified"
    """Ligatures are spelled out, stand-ins for the double hyphen become ⸗, and long s is kept."""
    VERBATIM = "verbatim"
    """Only Unicode's normal form and white space are tidied."""


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)).strip(" \r\n"))


def unify(text: str) -> str:
    text = resolve_ligatures(tidy(text))
    for pattern, replacement in _UNIFIED:
        text = pattern.sub(replacement, text)
    return tidy(text)


NORMALIZERS: dict[Policy, Callable[[str], str]] = {Policy.UNIFIED: unify, Policy.VERBATIM: tidy}


def text_fault(text: str) -> str | None:
    """Why a normalised transcription cannot be learnt."""
    if not text:
        return "the transcription is empty"
    if "\n" in text:
        return "the transcription has more than one row"
    if control := _CONTROL.search(text):
        return f"the transcription holds the control character U+{ord(control[0]):04X}"
    if _LOST_LETTER.search(text):
        return "the transcription holds U+FFFD, the mark of a letter that was lost"
    return None
