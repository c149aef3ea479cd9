"""Making a face from a user's scans of letters and signs."""

import itertools
import logging
import unicodedata
from pathlib import Path

from offizin.errors import InputError
from offizin.fonts.catalogue import fallback_faces, find_face, find_recipe, list_signs
from offizin.fonts.crop_names import CropSet, find_crops
from offizin.fonts.likeness import most_typical, nearest_face
from offizin.fonts.loading import load_font
from offizin.fonts.model import Face, Font, Glyph
from offizin.fonts.outlines import Outline, Shape, move, pack_outlines, spaced, transform
from offizin.fonts.recipes import Recipe, user_text_tags
from offizin.fonts.repertoire import LIGATURES, TEXT_CHARACTERS, code_points
from offizin.fonts.tracing import trace
from offizin.fonts.user_faces import choose_name, store_file, store_recipe, user_recipes

log = logging.getLogger(__name__)

_FIRST_FREE_CODE = 0xE100
_SIGN_BOTTOM, _SIGN_TOP, _WIDEST_GLYPH = -40, 670, 1800
_SIGN_BEARING = 45


def trace_glyphs(folder: Path, name: str | None = None, base: str | None = None) -> Face:
    """Trace the crops in `folder` into a face.

    Letters replace those of `base`, by default the built-in face that they resemble most. Whatever is not
    a usual text character becomes a sign. Tracing under the same name again replaces the face.
    """
    folder = Path(folder)
    crop_sets = find_crops(folder)
    name = traced_name(name, folder)
    earlier = user_recipes().get(name)
    _assign_code_points(crop_sets, earlier.signs if earlier else {})
    shapes = {crops.text: most_typical(traced) for crops in crop_sets if (traced := _trace_all(crops))}
    if not shapes:
        raise InputError(f"{folder}: none of its images could be traced. Correct them as the warnings say.")

    usual = {*TEXT_CHARACTERS, *LIGATURES}
    signs = {
        c.text: c.name or _unicode_name(c.text) for c in crop_sets if c.text in shapes and c.text not in usual
    }
    if base is None and len(signs) < len(shapes):
        base = nearest_face(shapes)
        log.info("The letters that you did not scan come from %s. Choose another face with --base.", base)
    base_recipe(base)
    outlines = {text: _fitted(shape, model_glyph(text, base)) for text, shape in shapes.items()}
    return store_traced_face(name, outlines, base, signs)


def traced_name(name: str | None, source: Path) -> str:
    name = choose_name(name, source.resolve().name)
    if (earlier := user_recipes().get(name)) and not earlier.traced:
        raise InputError(f"You already have a face named {name!r}. Remove it, or choose another --name.")
    return name


def base_recipe(base: str | None) -> Recipe:
    recipe = find_recipe(base) if base else Recipe(script="signs")
    if base and (recipe.traced or recipe.script == "signs"):
        raise InputError(
            f"{base!r} cannot be the base of traced letters. Choose a built-in or added text face."
        )
    return recipe


def store_traced_face(
    name: str, outlines: dict[str, Outline], base: str | None, signs: dict[str, str]
) -> Face:
    recipe = base_recipe(base)
    changes = {
        "tags": (*user_text_tags(recipe.script), "user") if base else ("user",),
        # Bold and italic are derived, so that the traced letters show in them too.
        "files": {style: file for style, file in recipe.files.items() if style == "regular"},
        "signs": signs,
        "traced": store_file(pack_outlines(outlines), ".traced"),
    }
    store_recipe(name, recipe.model_copy(update=changes))
    for character, sign_name in signs.items():
        log.info("%s is %s", sign_name, code_points(character))
    return find_face(name)


def _assign_code_points(crop_sets: list[CropSet], earlier: dict[str, str]) -> None:
    """A sign keeps its code point when the folder is traced again, so that older labels stay true."""
    given = {crops.text for crops in crop_sets}
    known = {name: character for character, name in earlier.items() if character not in given}
    taken = given | {sign.character for sign in list_signs()}
    free = (chr(code) for code in itertools.count(_FIRST_FREE_CODE) if chr(code) not in taken)
    for crops in crop_sets:
        crops.text = crops.text or known.get(crops.name) or next(free)


def _trace_all(crops: CropSet) -> list[Shape]:
    shapes = []
    for path in crops.files:
        try:
            shapes.append(trace(path))
        except InputError as error:
            log.warning("%s", error)
    return shapes


def _unicode_name(text: str) -> str:
    return " ".join(unicodedata.name(character, "").lower() or code_points(character) for character in text)


def model_glyph(text: str, base: str | None) -> Glyph | None:
    """A crop does not show where the baseline was, so an existing glyph tells the size and the place."""
    if unicodedata.category(text[0]) in ("Co", "So"):
        return None
    for face in [base, *fallback_faces(base)] if base else fallback_faces("order-signs"):
        font = load_font(face)
        if glyph := font.glyphs.get(text) or (_side_by_side(text, font) if text in LIGATURES else None):
            return glyph
    return None


def _side_by_side(letters: str, font: Font) -> Glyph | None:
    if not all(letter in font.glyphs for letter in letters):
        return None
    parts = [font.glyphs[letter] for letter in letters]
    advance = sum(part.advance for part in parts)
    right = advance - parts[-1].advance + parts[-1].bounds[2]
    bottom, top = min(part.bounds[1] for part in parts), max(part.bounds[3] for part in parts)
    return Glyph(0, advance, (parts[0].bounds[0], bottom, right, top))


def _fitted(shape: Shape, model: Glyph | None) -> Outline:
    left, bottom, right, top = shape.bounds
    low, high = (model.bounds[1], model.bounds[3]) if model else (_SIGN_BOTTOM, _SIGN_TOP)
    scale = min((high - low) / (top - bottom), _WIDEST_GLYPH / (right - left))
    if model and right - left > 2.5 * (top - bottom):  # a dash is measured by its length
        scale = (model.bounds[2] - model.bounds[0]) / (right - left)
    shape = move(transform(shape, scale, scale), -left * scale, (low + high - (bottom + top) * scale) / 2)
    if model is None:
        return spaced(shape, _SIGN_BEARING)
    advance = model.advance - (model.bounds[2] - model.bounds[0]) + (right - left) * scale
    return Outline(move(shape, model.bounds[0], 0), max(advance, model.advance / 2))
