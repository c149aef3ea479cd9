"""Following a recipe: read the source, compose what is missing, then change weight, width and slant."""

from pathlib import Path

from offizin.fonts.compose import complete
from offizin.fonts.outlines import Draft, Outline
from offizin.fonts.reading import read_draft
from offizin.fonts.recipes import Cut, Recipe
from offizin.fonts.repertoire import TEXT_CHARACTERS, characters_in
from offizin.fonts.signs import ORDER_SIGNS, draw_order_signs

_BOLD = Cut(weight=36, width=1.03)
# A face that is bold already would lose its counters.
_BOLDER = Cut(weight=12, width=1.03)
_ITALIC_SLANT = 0.22


def derive(recipe: Recipe, source: Path | None, imitate: set[str], variant: Cut) -> Draft:
    """`imitate` holds "bold" and "italic" where the source is not so by itself."""
    if source is None:
        return draw_order_signs()
    reserved = {sign.character for sign in ORDER_SIGNS}
    wanted = [c for c in characters_in(recipe.ranges) or TEXT_CHARACTERS if c not in reserved]
    draft, _ = read_draft(source, recipe, [character for character in wanted if len(character) == 1])
    if recipe.script != "signs" and "fallback" not in recipe.tags:
        complete(draft, TEXT_CHARACTERS)
    cuts = [recipe, variant]
    if "bold" in imitate:
        cuts.append(_BOLDER if "bold" in recipe.tags else _BOLD)
    return _recut(draft, cuts, _ITALIC_SLANT if "italic" in imitate else 0)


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
