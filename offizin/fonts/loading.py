"""Loading a font from the cache, and building it there on first use."""

import hashlib
import json
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from offizin.errors import InputError
from offizin.files import cache_dir, write_text
from offizin.fonts.catalogue import find_recipe, list_signs
from offizin.fonts.model import STYLES, UNITS_PER_EM, Font, Glyph
from offizin.fonts.recipes import VARIANTS, Cut, Recipe
from offizin.fonts.sources import find_source

# Raise this when the same recipe would give another font, so that caches are filled anew.
CACHE_VERSION = 4

_NEAREST_STYLES = {
    "regular": ("regular",),
    "bold": ("bold", "regular"),
    "italic": ("italic", "regular"),
    "bold-italic": ("bold-italic", "italic", "bold", "regular"),
}


class _Plan(NamedTuple):
    name: str
    path: Path
    recipe: Recipe
    source: Path | None
    imitate: set[str]
    variant: Cut
    reserved: list[str]


def load_font(face_name: str, style: str = "regular", variant: str = "normal") -> Font:
    """A face in any style and variant. What its designer did not draw is derived; signs have one form."""
    plan = _plan(face_name, style, variant)
    if font := _from_cache(plan):
        return font
    # Imported late, because fontTools takes longer to import than a cached font takes to load.
    from offizin.fonts.derive import derive
    from offizin.fonts.writing import write_font

    # Processes that build at once write the same bytes, each atomically, so no lock is needed.
    draft = derive(plan.recipe, plan.source, plan.imitate, plan.variant, plan.reserved)
    font = write_font(draft, plan.name, plan.path)
    _write_tables(font)
    return font


def is_built(face_name: str, style: str, variant: str) -> bool:
    return _from_cache(_plan(face_name, style, variant)) is not None


def _plan(face_name: str, style: str, variant: str) -> _Plan:
    if style not in STYLES:
        raise InputError(f"There is no font style {style!r}. Choose one of: {', '.join(STYLES)}.")
    if variant not in VARIANTS:
        raise InputError(f"There is no font variant {variant!r}. Choose one of: {', '.join(VARIANTS)}.")
    recipe = find_recipe(face_name)
    if recipe.script == "signs":
        style = "regular"
    if recipe.script == "signs" or "fallback" in recipe.tags:
        variant = "normal"
    source, source_style = _nearest_source(recipe, style)
    imitate = set(style.split("-")) - set(source_style.split("-")) - {"regular"}
    cut, reserved = VARIANTS[variant], _reserved_signs(recipe)

    name = f"{face_name}-{style}" + ("" if variant == "normal" else f"-{variant}")
    inputs = (CACHE_VERSION, recipe.model_dump_json(), cut, sorted(imitate), reserved, _digest(source))
    path = cache_dir() / "fonts" / f"{name}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]}.ttf"
    return _Plan(name, path, recipe, source, imitate, cut, reserved)


def _from_cache(plan: _Plan) -> Font | None:
    try:
        return _read_tables(plan.name, plan.path, plan.path.stat().st_size)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _reserved_signs(recipe: Recipe) -> list[str]:
    """The private code points of other faces' signs. An added font would show something else there."""
    if not recipe.ranges:
        return []
    private = [c for c, _ in list_signs() if len(c) == 1 and unicodedata.category(c) == "Co"]
    return [character for character in private if recipe.keeps(character) and character not in recipe.signs]


def _nearest_source(recipe: Recipe, style: str) -> tuple[Path | None, str]:
    sources = {str(name): find_source(pattern) for name, pattern in recipe.files.items()}
    return next(
        ((sources[name], name) for name in _NEAREST_STYLES[style] if sources.get(name)), (None, style)
    )


def _digest(path: Path | None) -> str:
    return _hash_file(path, path.stat().st_mtime_ns) if path else ""


@lru_cache(maxsize=256)
def _hash_file(path: Path, _modified: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _write_tables(font: Font) -> None:
    tables = {
        "version": CACHE_VERSION,
        "size": font.path.stat().st_size,
        "x_height": font.x_height,
        "space": font.space,
        "glyphs": font.glyphs,
        "ligatures": font.ligatures,
        "kerning": [(*pair, value) for pair, value in font.kerning.items()],
    }
    write_text(font.path.with_suffix(".json"), json.dumps(tables))


@lru_cache(maxsize=512)
def _read_tables(name: str, path: Path, size: int) -> Font:
    tables = json.loads(path.with_suffix(".json").read_bytes())
    if (tables["version"], tables["size"]) != (CACHE_VERSION, size):
        raise ValueError("the cached font does not match its tables")
    glyphs, ligatures = (
        {text: Glyph(index, advance, tuple(bounds)) for text, (index, advance, bounds) in tables[key].items()}
        for key in ("glyphs", "ligatures")
    )
    kerning = {(first, second): value for first, second, value in tables["kerning"]}
    return Font(name, path, UNITS_PER_EM, tables["x_height"], tables["space"], glyphs, ligatures, kerning)
