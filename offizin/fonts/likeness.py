"""Comparing glyphs by their look, to tell blackletter from Antiqua, and letters from pictures."""

import string
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from offizin.fonts.outlines import Outline, Shape
from offizin.fonts.reading import read_draft
from offizin.fonts.recipes import built_in_recipes
from offizin.fonts.sources import find_source

_GRID = (np.arange(24) + 0.5) / 24
_MODELS = ("old-standard", "garamond", "grotesk", "unifraktur", "yfrak", "fette-fraktur", "gotisch")


def nearest_face(shapes: Mapping[str, Shape]) -> str:
    """The built-in face whose letters look most like these."""
    looks = {letter: _look(shape) for letter, shape in shapes.items() if letter in string.ascii_letters}
    scores = {
        name: sum(float(look @ model[letter]) for letter, look in looks.items() if letter in model)
        for name, model in _model_looks().items()
    }
    return max(scores, key=scores.__getitem__, default=_MODELS[0])


def recognised_share(glyphs: Mapping[str, Outline], *alphabets: str) -> float:
    """The share of the characters that look more like themselves than like most others of their alphabet.

    Guessing would reach about a tenth.
    """
    verdicts = []
    for alphabet in alphabets if _model_looks() else ():
        known = np.array([[model[character] for character in alphabet] for model in _model_looks().values()])
        for position, character in enumerate(alphabet):
            if character in glyphs:
                scores = (known @ _look(glyphs[character].shape)).max(axis=0)
                verdicts.append((scores > scores[position]).sum() < len(alphabet) / 10)
    return float(np.mean(verdicts)) if verdicts else 1.0


def most_typical(shapes: Sequence[Shape]) -> Shape:
    """The one of several impressions that is most like the others, and so the least damaged."""
    looks = np.array([_look(shape) for shape in shapes])
    return shapes[int((looks @ looks.sum(axis=0)).argmax())]


@cache
def _model_looks() -> dict[str, dict[str, np.ndarray]]:
    looks = {}
    for name in _MODELS:
        recipe = built_in_recipes()[name]
        if source := find_source(recipe.files["regular"]):
            draft, _ = read_draft(source, recipe, lambda text: text.isascii() and text.isalnum())
            looks[name] = {letter: _look(outline.shape) for letter, outline in draft.glyphs.items()}
    return looks


def _look(shape: Shape) -> np.ndarray:
    """A blurred thumbnail of unit length, so that the product of two is their correlation."""
    left, bottom, right, top = shape.bounds
    margin = max(0.5 * (top - bottom) - (right - left), 0) / 2  # keeps narrow letters narrow
    columns = left - margin + _GRID * (right - left + 2 * margin)
    ink = shapely.contains_xy(shape, *np.meshgrid(columns, bottom + _GRID * (top - bottom)))
    blurred = gaussian_filter(ink.astype(float), 1.3, mode="constant").ravel()
    blurred -= blurred.mean()
    return blurred / max(float(np.linalg.norm(blurred)), 1e-9)
