"""Where the faces that a user added, traced or derived are kept: one recipe file each."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path

from offizin.errors import InputError
from offizin.files import data_dir, write_bytes, write_text
from offizin.fonts.recipes import Recipe, built_in_recipes

FORMAT_VERSION = 1
# A font's PostScript name, which also holds style and variant, may have 63 characters.
_LONGEST_NAME = 30
_NAME = re.compile(rf"[a-z0-9][a-z0-9_-]{{0,{_LONGEST_NAME - 1}}}")
_other_faces_dir: ContextVar[Path | None] = ContextVar("other_faces_dir", default=None)


def faces_dir() -> Path:
    return _other_faces_dir.get() or data_dir() / "fonts" / "faces"


@contextmanager
def faces_in(folder: Path) -> Iterator[None]:
    """For a face that is needed once. Among the user's own, it would show in all that they generate."""
    token = _other_faces_dir.set(folder)
    try:
        yield
    finally:
        _other_faces_dir.reset(token)


def user_recipes() -> dict[str, Recipe]:
    paths = sorted(faces_dir().glob("[!.]*.json"))
    return {path.stem: _parse(path, path.read_bytes()) for path in paths}


@lru_cache(maxsize=256)
def _parse(path: Path, content: bytes) -> Recipe:
    fix = f"Run 'offizin fonts remove {path.stem}' and add the face again."
    try:
        stored = json.loads(content)
        if stored["version"] != FORMAT_VERSION:
            raise InputError(f"{path}: has format version {stored['version']}, not {FORMAT_VERSION}. {fix}")
        return Recipe(**stored["recipe"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is damaged. {fix}") from error


def choose_name(given: str | None, suggestion: str) -> str:
    """The name that the user gave, or one made from a family's or a folder's name."""
    if given is not None:
        name = _simplified(given)
        if not _NAME.fullmatch(name):
            raise InputError(
                f"{given!r} cannot name a face. Use 1 to {_LONGEST_NAME} letters, digits and hyphens."
            )
        if name in built_in_recipes():
            raise InputError(f"{name!r} is the name of a built-in face. Choose another.")
        return name
    name = _simplified(suggestion)[:_LONGEST_NAME].strip("-") or "my-face"
    return f"my-{name}" if name in built_in_recipes() else name


def _simplified(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9_]+", "-", plain).strip("-_")


def store_file(content: bytes, suffix: str) -> str:
    """Keep a file that a recipe needs. It is named by its content, so a changed file changes the recipe."""
    name = hashlib.sha256(content).hexdigest()[:20] + suffix
    write_bytes(faces_dir() / name, content)
    return name


def store_recipe(name: str, recipe: Recipe) -> None:
    stored = {"version": FORMAT_VERSION, "recipe": recipe.model_dump(exclude_defaults=True)}
    write_text(faces_dir() / f"{name}.json", json.dumps(stored, indent=1, ensure_ascii=False) + "\n")


def remove_face(name: str) -> None:
    """Forget a face that the user added, traced or derived, and the copies of its files."""
    if name in built_in_recipes():
        raise InputError(f"{name!r} is a built-in face. Only your own faces can be removed.")
    path = faces_dir() / f"{choose_name(name, name)}.json"
    if not path.is_file():
        raise InputError(f"You have no face named {name!r}. 'offizin fonts list' shows the names.")
    path.unlink()
    # Faces derived from this one still name its files.
    remaining = b"".join(other.read_bytes() for other in faces_dir().glob("*.json"))
    for stored in (*faces_dir().glob("*.font"), *faces_dir().glob("*.traced")):
        if stored.name.encode() not in remaining:
            stored.unlink()
