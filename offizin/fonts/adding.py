"""Making faces from a user's font files."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits
from typing import Any

from offizin.errors import InputError
from offizin.fonts.catalogue import find_face, find_recipe
from offizin.fonts.likeness import nearest_face, recognised_share
from offizin.fonts.model import Face, Script
from offizin.fonts.outlines import Draft
from offizin.fonts.reading import read_draft, read_identity
from offizin.fonts.recipes import ALL_CODE_POINTS, Recipe, Style, user_text_tags
from offizin.fonts.repertoire import describe
from offizin.fonts.user_faces import choose_name, store_file, store_recipe, user_recipes

log = logging.getLogger(__name__)

_FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".woff", ".woff2")
# Below this share of recognisable letters, a font holds pictures or another alphabet in their places.
_LEAST_RECOGNISED_LETTERS = 0.22
_LEAST_RECOGNISED_FIGURES = 0.4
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
    for face, existing in user_recipes().items():
        if face in families and (existing.traced or existing.ranges != ALL_CODE_POINTS):
            raise InputError(f"You already have a face named {face!r}. Remove it, or choose another --name.")
    # All are checked before any is stored, so that a bad file leaves nothing half added.
    recipes = {face: _examine(styles, script, tags) for face, styles in families.items()}
    for face, recipe in recipes.items():
        stored = {style: store_file(path.read_bytes(), ".font") for style, path in families[face].items()}
        changes: dict[str, Any] = {"files": {"regular": next(iter(stored.values())), **stored}}
        if earlier := user_recipes().get(face):  # a further style joins its family
            changes = {
                "files": earlier.files | stored,
                "script": script or earlier.script,
                "tags": recipe.tags if tags else earlier.tags,
                "drop": tuple(dict.fromkeys(earlier.drop + recipe.drop)),
            }
        store_recipe(face, recipe.model_copy(update=changes))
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
    recipe = Recipe(script="antiqua", ranges=ALL_CODE_POINTS)
    for path in styles.values():
        recipe = _without_false_figures(path, recipe)
    drafts = {style: _checked_draft(path, recipe) for style, path in styles.items()}
    glyphs = drafts.get("regular", next(iter(drafts.values()))).glyphs
    letters = {text: glyphs[text].shape for text in ascii_letters if text in glyphs}
    if script is None:
        script = find_recipe(nearest_face(letters)).script if len(letters) >= _FEWEST_LETTERS else "signs"
    if not tags and script != "signs":
        tags = user_text_tags(script) if sum(map(str.islower, letters)) >= _FEWEST_LETTERS else ("display",)
    return recipe.model_copy(update={"script": script, "tags": tuple(dict.fromkeys((*tags, "user")))})


def _without_false_figures(path: Path, recipe: Recipe) -> Recipe:
    """Some revivals of medieval type draw 2 as ii."""
    figures, _ = read_draft(path, recipe, lambda character: character in digits)
    if recognised_share(figures.glyphs, digits) >= _LEAST_RECOGNISED_FIGURES:
        return recipe
    log.warning("%s: left out (not drawn as Arabic figures): 0 to 9", path)
    return recipe.model_copy(update={"drop": (*recipe.drop, *digits)})


def _checked_draft(path: Path, recipe: Recipe) -> Draft:
    draft, refused = read_draft(path, recipe, recipe.keeps)
    if not draft.glyphs:
        raise InputError(f"{path}: draws no Unicode character. Give a Unicode font with outlines.")
    if recognised_share(draft.glyphs, ascii_uppercase, ascii_lowercase) < _LEAST_RECOGNISED_LETTERS:
        raise InputError(
            f"{path}: its A to Z do not look like these letters, so labels would be wrong. "
            "Say what its glyphs are in a recipe ('offizin fonts build --recipe')."
        )
    by_reason = defaultdict(list)
    for text, reason in sorted(refused.items()):
        by_reason["drawn as another character" if reason.startswith("drawn as") else reason].append(text)
    for reason, texts in by_reason.items():
        log.warning("%s: left out (%s): %s", path, reason, describe(texts))
    return draft
