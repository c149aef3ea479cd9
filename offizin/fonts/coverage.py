"""Finding the characters that a font claims but does not draw as themselves."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fontTools.agl import toUnicode

from offizin.fonts.outlines import Outline
from offizin.fonts.repertoire import runs_leftwards

# Letters that founders really cast from one matrix.
_TWINS = ("IJ", "Il1", "O0", "ÐĐƉ", "ŞȘ", "şș", "ŢȚ", "ţț", "ǝə")
# More different characters than this in one shape means that the shape is a placeholder.
_MOST_LOOK_ALIKES = 12
_MOST_STAND_INS = 3
_LEAST_INK = 100  # square thousandths of an em; a full stop has about 8,000


def find_impostors(
    outlines: Mapping[str, Outline], glyph_names: Mapping[str, str], placeholder: Outline, tags: Sequence[str]
) -> dict[str, str]:
    """Map each character that would make a label lie to the reason."""
    refused = {text: "blank" for text, outline in outlines.items() if outline.shape.area < _LEAST_INK}
    inked = {text: outline for text, outline in outlines.items() if text not in refused}
    refused |= {text: "without width" for text, outline in inked.items() if outline.advance <= 0}
    if "unreadable" not in tags:
        refused |= {text: "needs right-to-left setting" for text in inked if runs_leftwards(text)}
    refused = dict(_misnamed(glyph_names)) | refused
    by_shape = defaultdict(list)
    for text in sorted(inked):
        by_shape[_fingerprint(inked[text])].append(text)
    missing_shape = None if placeholder.shape.is_empty else _fingerprint(placeholder)
    for shape, texts in by_shape.items():
        left = [text for text in texts if text not in refused]
        # A font without glyph names is given them from its codes, so only an ASCII name proves much.
        suspects = left if any(map(str.isascii, left)) else texts
        is_placeholder = shape == missing_shape or _are_unrelated(suspects)
        refused |= dict.fromkeys(texts, "a placeholder") if is_placeholder else _copies(left)
    if "small-caps" in tags:
        inked = {text: outline for text, outline in inked.items() if not text.islower()}
    return dict(_misshapen(inked)) | refused


def _are_unrelated(texts: list[str]) -> bool:
    """Whether characters share a drawing although it cannot be told to show any one of them."""
    letters = {unicodedata.normalize("NFKD", text)[0].upper() for text in texts if len(text) == 1}
    letters = {letter for letter in letters if letter.isascii() and letter.isalnum()}
    if letters and any(letters <= set(twins.upper()) for twins in _TWINS):
        return False
    plain = {text.upper() for text in texts if len(text) == 1 and text.isascii() and text.isalnum()}
    if len(plain) == 1:  # a plain letter that stands in for a few others is still itself
        return len(letters) > _MOST_STAND_INS
    return len(letters) > 1 or len(texts) > _MOST_LOOK_ALIKES


def _fingerprint(outline: Outline) -> tuple[int, ...]:
    """Equal for one drawing at any horizontal position, and different for its mirror image."""
    shape = outline.shape
    left, bottom, right, top = shape.bounds
    centre = shape.centroid
    measures = (right - left, bottom, top, centre.x - left, centre.y, shape.length, shape.area / 10)
    return tuple(round(20 * measure + 0.123) for measure in measures)


def _copies(texts: list[str]) -> dict[str, str]:
    """Of characters that share a drawing, the plainest is taken to be the one that it shows."""
    copies: dict[str, str] = {}
    ordered = sorted(texts, key=lambda text: (len(text), not text.isalpha(), not text.isalnum(), text))
    for position, text in enumerate(ordered):
        for original in ordered[:position]:
            if not _may_look_alike(original, text):
                copies.setdefault(text, f"drawn as {original}")
    return copies


def _may_look_alike(first: str, second: str) -> bool:
    if any(first in twins and second in twins for twins in _TWINS):
        return True
    if unicodedata.normalize("NFKC", first) == unicodedata.normalize("NFKC", second):
        return "ſ" not in (first, second)
    if first.isalpha() and second.isalpha():
        same_marks = unicodedata.normalize("NFD", first)[1:] == unicodedata.normalize("NFD", second)[1:]
        return same_marks and _alphabet(first) != _alphabet(second)
    return not (first.isalnum() and first.isascii())


def _alphabet(text: str) -> str:
    return unicodedata.name(text[0], "?").split()[0]


def _misnamed(glyph_names: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Old fonts keep ligatures and the long s in the slots of other characters; the name gives it away."""
    for text, name in glyph_names.items():
        named = toUnicode(name)
        if len(text) > 1 or not named.isalpha() or named in (text, unicodedata.normalize("NFKC", text)):
            continue
        is_latin = text.isascii() or _alphabet(text) == "LATIN"
        # Greek A may share the Latin glyph, but a Greek glyph that only an ASCII code reaches is misplaced.
        is_misplaced = text.isascii() and glyph_names.get(named) != name
        if is_misplaced or (is_latin and _alphabet(named) == "LATIN" and not _may_look_alike(named, text)):
            yield text, f"drawn as {named}"


def _misshapen(outlines: Mapping[str, Outline]) -> Iterator[tuple[str, str]]:
    """Characters whose proportions show that they are something else."""
    tops = {text: outline.shape.bounds[3] for text, outline in outlines.items()}
    for dash in outlines.keys() & set("-‐‑‒–—"):
        left, bottom, right, top = outlines[dash].shape.bounds
        if outlines[dash].shape.geom_type != "Polygon" or top - bottom > 1.2 * (right - left):
            yield dash, "drawn as another mark"
    for umlaut, vowel in zip("ÄÖÜ", "AOU", strict=True):
        if {umlaut, vowel} <= tops.keys() and outlines[umlaut].advance > 1.3 * outlines[vowel].advance:
            yield umlaut, f"drawn as {vowel}e"
    if "n" not in tops or "h" not in tops:
        return
    if tops["h"] < 1.08 * tops["n"]:
        yield from ((t, "not a small letter") for t in tops if t.islower() and _alphabet(t) == "LATIN")
        return
    halfway = (tops["n"] + tops["h"]) / 2
    if tops.get("s", 0) > (halfway + tops["h"]) / 2:
        yield "s", "drawn as ſ"
    if tops.get("ſ", halfway) < halfway:
        yield "ſ", "drawn as s"
    for mark in "!?":
        if mark in outlines and tops[mark] - outlines[mark].shape.bounds[1] < tops["n"] / 2:
            yield mark, "drawn as another mark"
    if tops.get("ß", halfway) < halfway:
        yield "ß", "drawn as ss"
