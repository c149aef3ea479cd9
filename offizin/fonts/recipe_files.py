"""Making faces from a user's file of recipes."""

import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from offizin.errors import InputError
from offizin.fonts.catalogue import find_face, find_recipe
from offizin.fonts.model import Face
from offizin.fonts.reading import read_draft, read_identity
from offizin.fonts.recipes import ALL_CODE_POINTS, Recipe
from offizin.fonts.repertoire import describe
from offizin.fonts.sources import find_source
from offizin.fonts.user_faces import choose_name, store_file, store_recipe
from offizin.storage.text_files import read_text


def add_recipes(path: Path) -> list[Face]:
    """Make a face of each table in a TOML file. A table starts from a `base` face or from `files`."""
    try:
        tables = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML ({error}). Correct that place.") from error
    if not tables or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError(
            f"{path}: each recipe must start with its face's name in brackets, such as [my-fraktur]."
        )
    names = []
    for title, table in tables.items():
        try:
            name = choose_name(title, title)
            store_recipe(name, _recipe_from(table, Path(path).parent))
        except ValidationError as error:
            fault = error.errors()[0]
            key = ".".join(map(str, fault["loc"]))
            raise InputError(f"{path}: [{title}] {key}: {fault['msg']}. See docs/fonts.md.") from error
        except InputError as error:
            raise InputError(f"{path}: [{title}] {error}") from error
        names.append(name)
    return [find_face(name) for name in names]


def _recipe_from(table: dict[str, Any], folder: Path) -> Recipe:
    if "traced" in table or ("base" in table) == ("files" in table):
        raise InputError('needs either base = "FACE" or files.regular = "FILE".')
    if "base" in table:
        recipe = _on_base(find_recipe(str(table.pop("base"))), table)
    else:
        recipe = _on_files(Recipe(**table), folder)
    if "regular" not in recipe.files:
        raise InputError("has no regular font. Set files.regular, or choose a text face as the base.")
    _check_glyphs(recipe)
    tags = dict.fromkeys((*(tag for tag in recipe.tags if tag != "fallback"), "user"))
    return recipe.model_copy(update={"tags": tuple(tags)})


def _on_base(base: Recipe, table: dict[str, Any]) -> Recipe:
    own = Recipe.model_validate({"script": base.script, "tags": base.tags, "ranges": base.ranges, **table})
    if base.traced and (own.weight or own.width != 1):
        raise InputError("cannot change the weight or width of traced letters. Use the face's variants.")
    combined = {
        "files": base.files,
        "traced": base.traced,
        "weight": base.weight + own.weight,
        "width": base.width * own.width,
        "glyphs": {text: glyph for text, glyph in base.glyphs.items() if text not in own.drop} | own.glyphs,
        "features": base.features + own.features,
        "drop": base.drop + own.drop,
        "signs": base.signs | own.signs,
    }
    return Recipe.model_validate(own.model_dump() | combined)


def _on_files(recipe: Recipe, folder: Path) -> Recipe:
    stored = {}
    for style, file in recipe.files.items():
        path = folder / file if (folder / file).is_file() else find_source(file)
        if path is None:
            raise InputError(f"{file} is neither beside the recipe nor installed. Correct the name.")
        read_identity(path)  # so that a file that is no font is refused under its own name
        stored[style] = store_file(path.read_bytes(), ".font")
    # Picture fonts keep their signs in the places of letters, so only the named ones are taken.
    named = tuple((ord(text[0]),) * 2 for text in (*recipe.glyphs, *recipe.signs))
    is_signs = recipe.script == "signs"
    ranges = recipe.ranges or (named if is_signs and named else ALL_CODE_POINTS)
    tags = recipe.tags or (() if is_signs else ("text",))
    return recipe.model_copy(update={"files": stored, "ranges": ranges, "tags": tags})


def _check_glyphs(recipe: Recipe) -> None:
    named = [*recipe.glyphs, *(() if recipe.traced else recipe.signs)]
    if named and (source := find_source(recipe.files["regular"])):
        draft, _ = read_draft(source, recipe, lambda text: text in named and recipe.keeps(text))
        if absent := [text for text in dict.fromkeys(named) if text not in draft.glyphs | draft.ligatures]:
            raise InputError(f"the font has no glyph for {describe(absent)}. Name one under 'glyphs'.")
