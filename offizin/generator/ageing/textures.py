"""Textures of ink and paper: plain noise, and tiles that augraphy draws.

Importing augraphy takes seconds and its effects take seconds a page, so it works once, on small blank
tiles, which are kept in the cache. Pages use random cuts of them. No page ever enters a tile.
"""

import io
import logging
import random
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Literal, TypeAlias, get_args

import cv2
import numpy as np

from offizin.errors import OffizinError
from offizin.files import cache_dir, write_bytes
from offizin.page import Image

logger = logging.getLogger(__name__)

Size: TypeAlias = tuple[int, ...]
"""Rows and columns."""
Texture: TypeAlias = Literal["paper", "stains", "mottling", "letterpress"]

_TILES_VERSION = 1
_TILE = 384
_NOISE_CELLS = 200


def resized(image: np.ndarray, size: Size, interpolation: int = cv2.INTER_LINEAR) -> np.ndarray:
    return cv2.resize(image, (max(size[1], 1), max(size[0], 1)), interpolation=interpolation)


def noise(rng: np.random.Generator, size: Size, grain: float, deviation: float) -> Image:
    """Smooth noise around 128, with features of about `grain` pixels. Fine noise repeats, to save time."""
    grain = max(grain, 1)
    cells = [min(int(length / grain) + 2, _NOISE_CELLS) for length in size]
    values = rng.standard_normal(cells, dtype=np.float32) * deviation + 128
    tile = resized(
        values.clip(0, 255).astype(np.uint8), tuple(int(n * grain) for n in cells), cv2.INTER_CUBIC
    )
    return _repeated(tile, size)


def texture(rng: np.random.Generator, name: Texture, size: Size, zoom: float = 1) -> Image:
    """A random cut of one of augraphy's tiles, spanning 0 to 255, enlarged by `zoom`."""
    tiles = _tiles()[name]
    tile = np.rot90(tiles[rng.integers(len(tiles))], int(rng.integers(4)))
    rows, columns = (min(int(length / zoom) + 2, _TILE) for length in size)
    top, left = rng.integers(_TILE - rows + 1), rng.integers(_TILE - columns + 1)
    cut = np.ascontiguousarray(tile[top : top + rows, left : left + columns])
    return _repeated(resized(cut, (int(rows * zoom), int(columns * zoom))), size)


def _repeated(tile: Image, size: Size) -> Image:
    tile = tile[: size[0], : size[1]]
    return cv2.copyMakeBorder(
        tile, 0, size[0] - tile.shape[0], 0, size[1] - tile.shape[1], cv2.BORDER_REFLECT
    )


@cache
def _tiles() -> dict[str, Image]:
    return load_tiles(cache_dir())


def tiles_path(folder: Path) -> Path:
    return folder / f"textures-{_TILES_VERSION}-augraphy-{version('augraphy')}.npz"


def load_tiles(folder: Path) -> dict[str, Image]:
    """The tiles from the cache in `folder`, drawn afresh if they are missing or damaged."""
    path = tiles_path(folder)
    try:
        with path.open("rb") as file, np.load(file) as stored:
            return {name: stored[name] for name in get_args(Texture)}
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        with _global_generators_restored():
            tiles = _draw_tiles()
    content = io.BytesIO()
    np.savez(content, **tiles)  # type: ignore[arg-type]
    try:
        write_bytes(path, content.getvalue())
    except OffizinError as error:
        logger.warning("The paper textures will be drawn again next time. %s", error)
    return tiles


def _draw_tiles() -> dict[str, Image]:
    from augraphy import InkMottling, Letterpress, NoiseTexturize, Stains

    random.seed(_TILES_VERSION)
    np.random.seed(_TILES_VERSION)  # noqa: NPY002
    stain_types = ("rough_stains", "fine_stains", "severe_stains", "light_stains")
    # Each texture: the grey of the blank tile, and the effect that draws each of its variants.
    effects = {
        "paper": (128, [NoiseTexturize(texture_width_range=(30, 400), texture_height_range=(30, 400))] * 6),
        "stains": (255, [Stains(stains_type) for stains_type in stain_types] * 3),
        "mottling": (0, [InkMottling(ink_mottling_alpha_range=(0.8, 1))] * 3),
        "letterpress": (0, [Letterpress((20, 120), (15, 30), (300, 1800))] * 4),
    }
    return {
        name: np.stack([_stretched(effect(np.full((_TILE, _TILE), grey, np.uint8))) for effect in variants])
        for name, (grey, variants) in effects.items()
    }


def _stretched(tile: Image) -> Image:
    return cv2.normalize(tile, np.empty_like(tile), 0, 255, cv2.NORM_MINMAX)


@contextmanager
def _global_generators_restored() -> Iterator[None]:
    """augraphy uses Python's and numpy's global generators, even on import. They belong to the caller."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
