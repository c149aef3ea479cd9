"""Which faces and signs this machine can print."""

from offizin.errors import InputError, MissingDependencyError
from offizin.fonts.model import STYLES, Face, Sign
from offizin.fonts.recipes import VARIANTS, Recipe, built_in_recipes
from offizin.fonts.signs import ORDER_SIGNS
from offizin.fonts.sources import find_source
from offizin.fonts.user_faces import user_recipes

# Printers filled the gaps of a fount from a related one, and then from the Antiqua case.
_RELATED = {
    "blackletter": ("unifraktur", "old-standard"),
    "antiqua": ("old-standard",),
    "signs": ("old-standard",),
}


def list_faces() -> list[Face]:
    """The installed faces, built-in ones first. Those that serve only as a fallback are left out."""
    return [_face(name, recipe) for name, recipe in _installed().items() if "fallback" not in recipe.tags]


def missing_faces() -> list[str]:
    """The built-in faces whose font files are not installed."""
    return [name for name, recipe in built_in_recipes().items() if not _is_installed(recipe)]


def find_face(name: str) -> Face:
    return _face(name, find_recipe(name))


def fallback_faces(face_name: str) -> list[str]:
    """The faces to try, in order, for a character that `face_name` lacks."""
    script = find_recipe(face_name).script
    recipes = _installed()
    names = [name for name in _RELATED[script] if name in recipes]
    # The user's own drawing of a sign goes before ours, and both before a stock font's.
    names += [name for name, recipe in recipes.items() if recipe.signs or recipe.traced]
    names.append("order-signs")
    spare = [name for name, recipe in recipes.items() if {"fallback", "user"} & set(recipe.tags)]
    names += sorted(spare, key=lambda name: recipes[name].script == "signs")
    return [name for name in dict.fromkeys(names) if name != face_name]


def list_signs() -> list[Sign]:
    """The built-in order signs, then those that the user traced."""
    names = dict(ORDER_SIGNS)
    for recipe in filter(_is_installed, user_recipes().values()):
        for character, name in recipe.signs.items():
            names.setdefault(character, name)
    return [Sign(*sign) for sign in names.items()]


def find_recipe(name: str) -> Recipe:
    recipe = built_in_recipes().get(name) or user_recipes().get(name)
    if recipe is None:
        known = ", ".join(face.name for face in list_faces())
        raise InputError(f"There is no face named {name!r}. Choose one of: {known}.")
    if not _is_installed(recipe):
        fix = "Run scripts/fetch-fonts.sh." if name in built_in_recipes() else "Add the face again."
        raise MissingDependencyError(
            f"The face {name!r} needs the font file {recipe.files['regular']}, which is not installed. {fix}"
        )
    return recipe


def _installed() -> dict[str, Recipe]:
    return {
        name: recipe
        for name, recipe in (built_in_recipes() | user_recipes()).items()
        if _is_installed(recipe)
    }


def _is_installed(recipe: Recipe) -> bool:
    return not recipe.files or find_source(recipe.files["regular"]) is not None


def _face(name: str, recipe: Recipe) -> Face:
    drawn = {"regular", *(style for style, pattern in recipe.files.items() if find_source(pattern))}
    variants = ("normal",) if recipe.script == "signs" or "fallback" in recipe.tags else tuple(VARIANTS)
    return Face(name, recipe.script, recipe.tags, tuple(s for s in STYLES if s in drawn), variants)
