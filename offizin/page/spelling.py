"""From the letters of a print to those of a keyboard."""

import re
import unicodedata

# Unicode's Latin ligatures, and the private-use ones (MUFI) of OCR-D's transcriptions.
_LIGATURES = {
    "ﬀ": "ff",
    "ﬁ": "fi",
    "ﬂ": "fl",
    "ﬃ": "ffi",
    "ﬄ": "ffl",
    "ﬅ": "ſt",
    "ﬆ": "st",
    "ĳ": "ij",
    "Ĳ": "IJ",
    "\ue42c": "a\u0364",
    "\ue644": "o\u0364",
    "\ue72b": "u\u0364",
    "\ueada": "ſt",
    "\ueba2": "ſi",
    "\ueba3": "ſl",
    "\ueba6": "ſſ",
    "\ueba7": "ſſi",
    "\ueec4": "ck",
    "\ueec5": "ct",
    "\ueedc": "tz",
    "\uf4f9": "ll",
    "\uf502": "ch",
}
_RESOLVE_LIGATURES = str.maketrans(_LIGATURES)
_PLAIN_SHAPES = str.maketrans({"ſ": "s", "ꝛ": "r", "⸗": "-", "\u2010": "-"})
_E_ABOVE = re.compile("(?<=[aouAOU])\u0364")
_ET_CETERA = re.compile(r"\bꝛ(?=c\b)")
_LINE_END_HYPHEN = re.compile(r"(?<=[^\W\d_])[=¬\u00ad]$", re.MULTILINE)


def resolve_ligatures(text: str) -> str:
    """Spell ligatures and private-use letters out, keeping long s and the e above a vowel."""
    return unicodedata.normalize("NFC", text.translate(_RESOLVE_LIGATURES))


def plain_spelling(text: str) -> str:
    """Without long s, round r, ligatures, the e above a vowel and old hyphens. The words stay as they are."""
    text = _E_ABOVE.sub("\u0308", _ET_CETERA.sub("et", resolve_ligatures(text))).translate(_PLAIN_SHAPES)
    return _LINE_END_HYPHEN.sub("-", unicodedata.normalize("NFC", text))
