"""`offizin fonts learn`: a face from the letters of corrected pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.fonts import Face, load_font
from offizin.fonts.impressions import X_HEIGHT, typical_shapes, with_widths
from offizin.fonts.likeness import nearest_face
from offizin.fonts.outlines import Shape
from offizin.fonts.repertoire import LIGATURES, TEXT_CHARACTERS
from offizin.fonts.specimen import write_comparison
from offizin.fonts.traced_faces import base_recipe, model_glyph, store_traced_face, traced_name
from offizin.formats.datasets import LabelledLine
from offizin.ocr_finetune.transcriptions import NORMALIZERS, Policy
from offizin.pipeline.adapt.corrections import corrected_lines
from offizin.pipeline.adapt.letters import cut_letters
from offizin.recognizer import load_recognizer

_MOST_LINES = 600
_FEWEST_LETTERS = 10
_LINES_SHOWN = 6
_MISPLACED = 0.5
"""In heights of a small letter: how far a glyph's top, bottom or width may differ from the base's."""


@dataclass(frozen=True)
class LearntFont:
    face: Face
    base: str
    characters: list[str]
    font: Path
    specimen: Path


def learn_font(
    corrected: Path | str, out: Path | str = ".", *, name: str | None = None, base: str | None = None
) -> LearntFont:
    """Add the face to the user's own, and write its font and a specimen into `out`. See docs/fonts.md."""
    corrected, out = Path(corrected), Path(out)
    name = traced_name(name, corrected)
    base_recipe(base)
    lines = corrected_lines(corrected)
    lines = lines[:: len(lines) // _MOST_LINES + 1]
    images, texts = [line.load_image() for line in lines], list(map(_text, lines))
    words = cut_letters(images, texts, load_recognizer().read_lines(images))
    shapes = {
        text: shape for text, shape in typical_shapes(words).items() if text in (*TEXT_CHARACTERS, *LIGATURES)
    }
    base = base or nearest_face(shapes)
    shapes = {text: shape for text, shape in shapes.items() if _is_plausible(text, shape, base)}
    if sum(map(str.isalpha, shapes)) < _FEWEST_LETTERS:
        raise InputError(
            f"{corrected}: only {len(shapes)} characters stand clear of their neighbours. "
            "Correct more lines, or give scans of a higher resolution."
        )
    face = store_traced_face(name, with_widths(shapes, words, load_font(base).x_height), base, {})
    font, specimen = out / f"{name}.ttf", out / f"{name}-specimen.png"
    files.write_bytes(font, load_font(name).path.read_bytes())
    write_comparison(specimen, name, [(images[index], texts[index]) for index in _shown(texts, name)])
    return LearntFont(face, base, sorted(shapes), font, specimen)


def _text(line: LabelledLine) -> str:
    return NORMALIZERS[Policy.UNIFIED](line.text)


def _is_plausible(text: str, shape: Shape, base: str) -> bool:
    """A glyph under the wrong name would make labels lie, as a long s that was transcribed as s does."""
    model = model_glyph(text, base)
    if model is None:
        return False
    left, bottom, right, top = (edge / load_font(base).x_height for edge in model.bounds)
    own_left, own_bottom, own_right, own_top = (edge / X_HEIGHT for edge in shape.bounds)
    limit = _MISPLACED * (1.5 if text[0].isupper() or text.isdigit() else 1)
    return max(abs(top - own_top), abs(bottom - own_bottom), abs(right - left - own_right + own_left)) < limit


def _shown(texts: Sequence[str], face: str) -> list[int]:
    """Full lines, from all over the pages, that the face can print."""
    known = {" ", *"".join(load_font(face).glyphs)}
    printable = [index for index, text in enumerate(texts) if known.issuperset(text) and len(text) < 75]
    longest = sorted(sorted(printable, key=lambda index: -len(texts[index]))[: len(printable) // 2 + 1])
    return longest[:: len(longest) // _LINES_SHOWN + 1]
