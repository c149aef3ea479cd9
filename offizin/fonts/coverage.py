"""Finding the characters that a font claims but does not draw as themselves."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping

from fontTools.agl import toUnicode

from offizin.fonts.outlines import Outline

# Letters that founders really cast from one matrix.
_TWINS = ("IJ", "Il1", "O0", "ÐĐƉ", "ŞȘ", "şș", "ŢȚ", "ţț", "ǝə")
# More different characters than this in one shape means that the shape is a placeholder.
_MOST_LOOK_ALIKES = 6
_LEAST_INK = 100  # square thousandths of an em; a full stop has about 8,000


def find_impostors(
    outlines: Mapping[str, Outline], glyph_names: Mapping[str, str], placeholder: Outline
) -> dict[str, str]:
    """Map each character that would make a label lie to the reason."""
    refused = {text: "blank" for text, outline in outlines.items() if outline.shape.area < _LEAST_INK}
    inked = {text: outline for text, outline in outlines.items() if text not in refused}
    by_shape = defaultdict(list)
    for text in sorted(inked):
        by_shape[_fingerprint(inked[text])].append(text)
    missing_shape = None if placeholder.shape.is_empty else _fingerprint(placeholder)
    for shape, texts in by_shape.items():
        if shape == missing_shape or len(texts) > _MOST_LOOK_ALIKES:
            refused |= dict.fromkeys(texts, "a placeholder")
        else:
            refused |= _copies(texts)
    for text, reason in (*_misnamed(glyph_names), *_misshapen(inked)):
        refused.setdefault(text, reason)
    refused |= {t: "without width" for t in inked if t not in refused and inked[t].advance <= 0}
    return refused


def _fingerprint(outline: Outline) -> tuple[int, ...]:
    """Equal for one drawing at any horizontal position, and different for its mirror image."""
    shape = outline.shape
    left, bottom, right, top = shape.bounds
    centre = shape.centroid
    measures = (right - left, bottom, top, centre.x - left, centre.y, shape.length, shape.area / 10)
    return tuple(round(measure + 0.123) for measure in measures)


def _copies(texts: list[str]) -> dict[str, str]:
    """Of characters that share a drawing, the plainest is taken to be the one that it shows."""
    copies: dict[str, str] = {}
    ordered = sorted(texts, key=lambda text: (len(text), not text.isalnum(), text))
    for position, text in enumerate(ordered):
        for original in ordered[:position]:
            if not _may_look_alike(original, text):
                copies.setdefault(text, f"drawn as {original}")
    return copies


def _may_look_alike(first: str, second: str) -> bool:
    if any(first in twins and second in twins for twins in _TWINS):
        return True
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
        if not (named.isalpha() and _alphabet(named) == "LATIN") or len(text) > 1:
            continue
        differs = named != text and unicodedata.normalize("NFKC", text) != named
        if differs and (text.isascii() or _alphabet(text) == "LATIN") and not _may_look_alike(named, text):
            yield text, f"drawn as {named}"


def _misshapen(outlines: Mapping[str, Outline]) -> Iterator[tuple[str, str]]:
    """Letters whose height shows that they are something else."""
    tops = {text: outline.shape.bounds[3] for text, outline in outlines.items()}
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
    if tops.get("ß", halfway) < halfway:
        yield "ß", "drawn as ss"
