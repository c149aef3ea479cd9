"""Following a recipe: read the source, compose what is missing, then change weight, width and slant."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from shapely.errors import ShapelyError

from offizin.errors import InputError
from offizin.fonts.compose import complete
from offizin.fonts.outlines import Draft, Outline, unpack_outlines
from offizin.fonts.reading import read_draft
from offizin.fonts.recipes import Cut, Recipe
from offizin.fonts.repertoire import LIGATURES, TEXT_CHARACTERS
from offizin.fonts.signs import draw_order_signs
from offizin.fonts.user_faces import faces_dir

_BOLD = Cut(weight=36, width=1.03)
# A face that is bold already would lose its counters.
_BOLDER = Cut(weight=12, width=1.03)
_ITALIC_SLANT = 0.22
_WITHOUT_SMALL_CAPITAL = "ſꝑꝗꝙ"


def derive(
    recipe: Recipe, source: Path | None, imitate: set[str], variant: Cut, reserved: Sequence[str]
) -> Draft:
    """`imitate` holds "bold" and "italic" where the source is not so. `reserved` are other faces' signs."""
    modified = source.stat().st_mtime_ns if source else 0
    draft = _completed(recipe.model_dump_json(), source, modified, tuple(reserved))
    cuts = [variant] if recipe.traced else [recipe, variant]
    if "bold" in imitate:
        cuts.append(_BOLDER if "bold" in recipe.tags else _BOLD)
    return _recut(draft, cuts, _ITALIC_SLANT if "italic" in imitate else 0)


@lru_cache(maxsize=32)
def _completed(recipe_json: str, source: Path | None, _modified: int, reserved: tuple[str, ...]) -> Draft:
    """The slow part, which the variants and derived styles of a source share. They must not change it."""
    recipe = Recipe.model_validate_json(recipe_json)
    if source is None:
        draft = Draft({}, space=280) if recipe.traced else draw_order_signs()
    else:
        draft, _ = read_draft(source, recipe, lambda text: recipe.keeps(text) and text not in reserved)
    if recipe.traced:
        # The scans show the weight and width as printed, so the recipe's change is for the base alone.
        draft = _recut(draft, [recipe], 0)
        _insert_traced(draft, faces_dir() / recipe.traced)
    if recipe.script != "signs" and "fallback" not in recipe.tags:
        formless = _WITHOUT_SMALL_CAPITAL if "small-caps" in recipe.tags else ""
        complete(draft, (text for text in TEXT_CHARACTERS if text not in formless))
    return draft


def _insert_traced(draft: Draft, path: Path) -> None:
    """Put traced glyphs in, and take out what was built on the glyphs that they replace."""
    try:
        traced = unpack_outlines(path.read_bytes())
    except (OSError, ValueError, KeyError, TypeError, ShapelyError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Trace the crops again.") from error
    for text in draft.glyphs.keys() & set(TEXT_CHARACTERS):
        if unicodedata.normalize("NFD", text)[0] in traced:
            del draft.glyphs[text]
    draft.ligatures = {text: o for text, o in draft.ligatures.items() if traced.keys().isdisjoint(text)}
    draft.kerning = {pair: value for pair, value in draft.kerning.items() if traced.keys().isdisjoint(pair)}
    for text, outline in traced.items():
        (draft.ligatures if text in LIGATURES else draft.glyphs)[text] = outline


def _recut(draft: Draft, cuts: list[Cut], slant: float) -> Draft:
    weight, width = 0.0, 1.0
    for cut in cuts:
        weight, width = weight + cut.weight, width * cut.width

    def recut(outline: Outline) -> Outline:
        outline = outline.transformed(width, 1, slant)
        return outline.weighted(weight) if weight else outline

    return Draft(
        {text: recut(outline) for text, outline in draft.glyphs.items()},
        draft.space * width,
        {text: recut(outline) for text, outline in draft.ligatures.items()},
        {pair: value * width for pair, value in draft.kerning.items()},
    )
