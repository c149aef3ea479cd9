"""Making faces from a user's font files and recipes."""

import logging
import tomllib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from offizin.errors import InputError
from offizin.fonts.catalogue import find_face, find_recipe
from offizin.fonts.likeness import nearest_face, recognised_share
from offizin.fonts.model import Face, Script
from offizin.fonts.outlines import Draft
from offizin.fonts.reading import read_draft, read_identity
from offizin.fonts.recipes import Recipe, Style
from offizin.fonts.repertoire import describe
from offizin.fonts.sources import find_source
from offizin.fonts.user_faces import choose_name, store_file, store_recipe, user_recipes
from offizin.formats.text_files import read_text

log = logging.getLogger(__name__)

_EVERYTHING = ((0x21, 0x10FFFF),)
_FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".woff", ".woff2")
# Below this share of recognisable letters, a font holds pictures or another alphabet in their places.
_LEAST_RECOGNISED = 0.35
_FEWEST_LETTERS = 20


def add_font(
    files: Sequence[Path], name: str | None = None, script: Script | None = None, tags: Sequence[str] = ()
) -> list[Face]:
    """Add font files, or folders of them. Files of one family, or all if `name` is given, form one face."""
    families: dict[str, dict[Style, Path]] = defaultdict(dict)
    for path in _font_files(files):
        family, style = read_identity(path)
        styles = families[choose_name(name, family or path.stem)]
        if styles.setdefault(style, path) != path:
            raise InputError(
                f"{path}: is the {style} style of one face, as is {styles[style]}. "
                "Add them one at a time, each with its own --name."
            )
    # All are checked before any is stored, so that a bad file leaves nothing half added.
    recipes = {face: _examine(styles, script, tags) for face, styles in families.items()}
    for face, recipe in recipes.items():
        stored = {style: store_file(path.read_bytes(), ".font") for style, path in families[face].items()}
        earlier = user_recipes().get(face)
        if earlier and earlier.ranges == _EVERYTHING and not earlier.traced:
            stored = earlier.files | stored
            recipe = recipe.model_copy(
                update={"script": script or earlier.script, "tags": recipe.tags if tags else earlier.tags}
            )
        elif earlier:
            raise InputError(f"You already have a face named {face!r}. Remove it, or choose another --name.")
        stored.setdefault("regular", next(iter(stored.values())))
        store_recipe(face, recipe.model_copy(update={"files": stored}))
    return [find_face(face) for face in recipes]


def _font_files(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"{path}: does not exist. Give a TrueType or OpenType file.")
        found = (
            sorted(p for p in path.rglob("[!.]*") if p.suffix.lower() in _FONT_SUFFIXES)
            if path.is_dir()
            else [path]
        )
        if not found:
            raise InputError(f"{path}: holds no font. Give a TrueType or OpenType file.")
        files += found
    return files


def _examine(styles: dict[Style, Path], script: Script | None, tags: Sequence[str]) -> Recipe:
    plain = Recipe(script="antiqua", ranges=_EVERYTHING)
    drafts = {style: _checked_draft(path, plain) for style, path in styles.items()}
    glyphs = drafts.get("regular", next(iter(drafts.values()))).glyphs
    small_letters = sum(text.islower() for text in glyphs if text.isascii())
    if script is None and sum(text.isalpha() for text in glyphs if text.isascii()) < _FEWEST_LETTERS:
        script = "signs"
    if script is None:
        script = find_recipe(nearest_face({text: outline.shape for text, outline in glyphs.items()})).script
    usual_tags = () if script == "signs" else ("text",) if small_letters >= _FEWEST_LETTERS else ("display",)
    return Recipe(
        script=script, tags=tuple(dict.fromkeys((*(tags or usual_tags), "user"))), ranges=_EVERYTHING
    )


def _checked_draft(path: Path, recipe: Recipe) -> Draft:
    draft, refused = read_draft(path, recipe, recipe.keeps)
    if not draft.glyphs:
        raise InputError(
            f"{path}: draws no Unicode character. Give a font with outlines and a Unicode table."
        )
    if recognised_share(draft.glyphs) < _LEAST_RECOGNISED:
        raise InputError(
            f"{path}: its A to Z do not look like these letters, so labels would be wrong. "
            "Assign its glyphs in a recipe ('offizin fonts build --recipe')."
        )
    by_reason = defaultdict(list)
    for text, reason in sorted(refused.items()):
        by_reason["drawn as another character" if reason.startswith("drawn as") else reason].append(text)
    for reason, texts in by_reason.items():
        log.warning("%s: left out (%s): %s", path, reason, describe(texts))
    return draft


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
    base = (
        find_recipe(str(table.pop("base")))
        if "base" in table
        else Recipe(script="antiqua", tags=("text",), ranges=_EVERYTHING)
    )
    own = Recipe(**{"script": base.script, "tags": base.tags, "ranges": base.ranges, **table})
    if "regular" not in (own.files or base.files) and not base.traced:
        raise InputError("has no regular font. Set files.regular, or choose a text face as the base.")
    changes = {
        "tags": tuple(dict.fromkeys((*own.tags, "user"))),
        "files": {style: _stored_source(folder, file, own) for style, file in own.files.items()}
        or base.files,
        "weight": base.weight + own.weight,
        "width": base.width * own.width,
        "glyphs": base.glyphs | own.glyphs,
        "drop": base.drop + own.drop,
        "signs": base.signs | own.signs,
        "traced": base.traced,
    }
    return Recipe(**own.model_dump() | changes)


def _stored_source(folder: Path, file: str, recipe: Recipe) -> str:
    path = folder / file if (folder / file).is_file() else find_source(file)
    if path is None:
        raise InputError(f"{file} is neither beside the recipe nor installed. Correct the name.")
    draft, _ = read_draft(path, recipe, recipe.keeps)
    if absent := [
        text for text in (*recipe.glyphs, *recipe.signs) if text not in draft.glyphs | draft.ligatures
    ]:
        raise InputError(f"{file} has no glyph for {describe(absent)}. Correct the entry under 'glyphs'.")
    return store_file(path.read_bytes(), ".font")
