"""Loading a font from the cache, and building it there on first use."""

import hashlib
import json
import unicodedata
from functools import lru_cache
from pathlib import Path

from offizin.errors import InputError
from offizin.files import cache_dir, write_text
from offizin.fonts.catalogue import find_recipe, list_signs
from offizin.fonts.model import STYLES, UNITS_PER_EM, Font, Glyph
from offizin.fonts.recipes import VARIANTS, Recipe
from offizin.fonts.sources import find_source

# Raise this when the same recipe would give another font, so that caches are filled anew.
CACHE_VERSION = 3

_NEAREST_STYLES = {
    "regular": ("regular",),
    "bold": ("bold", "regular"),
    "italic": ("italic", "regular"),
    "bold-italic": ("bold-italic", "italic", "bold", "regular"),
}


def load_font(face_name: str, style: str = "regular", variant: str = "normal") -> Font:
    """A face in any style and variant; what its designer did not draw is derived. Signs have one form only."""
    if style not in STYLES:
        raise InputError(f"There is no font style {style!r}. Choose one of: {', '.join(STYLES)}.")
    if variant not in VARIANTS:
        raise InputError(f"There is no font variant {variant!r}. Choose one of: {', '.join(VARIANTS)}.")
    recipe = find_recipe(face_name)
    if recipe.script == "signs":
        style, variant = "regular", "normal"
    source, source_style = _nearest_source(recipe, style)
    imitate = set(style.split("-")) - set(source_style.split("-")) - {"regular"}

    name = f"{face_name}-{style}" + ("" if variant == "normal" else f"-{variant}")
    reserved = _reserved_signs(recipe)
    inputs = (
        CACHE_VERSION,
        recipe.model_dump_json(),
        VARIANTS[variant],
        sorted(imitate),
        reserved,
        _digest(source),
    )
    path = cache_dir() / "fonts" / f"{name}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]}.ttf"
    try:
        return _read_tables(name, path, path.stat().st_size)
    except (OSError, ValueError, KeyError, TypeError):
        # Imported late, because fontTools takes longer to import than a cached font takes to load.
        from offizin.fonts.derive import derive
        from offizin.fonts.writing import write_font

        # Processes that build at once write the same bytes, each atomically, so no lock is needed.
        font = write_font(derive(recipe, source, imitate, VARIANTS[variant], reserved), name, path)
        _write_tables(font)
        return font


def _reserved_signs(recipe: Recipe) -> list[str]:
    """Signs that this face must leave to their own font.

    A fallback face would hide them, and in any face a private code point would show something else.
    """
    if not recipe.ranges:
        return []
    signs = [c for c, _ in list_signs() if len(c) == 1 and recipe.keeps(c) and c not in recipe.signs]
    return signs if "fallback" in recipe.tags else [c for c in signs if unicodedata.category(c) == "Co"]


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
