"""What pictures are made of: the flowers, hands and things of the font Symbola, and plain blobs."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

import cv2
import numpy as np
from PIL import ImageFont

from offizin.fonts.sources import find_source
from offizin.generator.ageing.textures import Size
from offizin.page import Image

FLOWERS = (0x2619, 0x269C, 0x2766, 0x2767, *range(0x273B, 0x274C), *range(0x1F650, 0x1F668), 0x1F33F, 0x2698)
HANDS = (0x261B, 0x261E, 0x1F599, 0x1F59B, 0x1F59D)
"""All point to the right."""
THINGS = (
    *range(0x1F330, 0x1F37C),  # plants and food
    *range(0x1F3A9, 0x1F3BC),  # instruments
    *range(0x1F3E0, 0x1F3F1),  # buildings
    *range(0x1F400, 0x1F42D),  # animals
    *range(0x1F451, 0x1F484),  # clothes and people
    *range(0x1F680, 0x1F6A5),  # carriages and ships
)
_EM = 256


def motif(rng: np.random.Generator, codes: Sequence[int], size: Size) -> Image:
    """One of these characters, stretched to the size. Without the font, it is a blob."""
    code, font = int(rng.choice(codes)), find_source("Symbola*.[ot]tf")
    return fitted(_character(font, code) if font else blob(rng, (_EM, _EM)), size)


def blob(rng: np.random.Generator, size: Size) -> Image:
    angles = np.linspace(0, 2 * math.pi, rng.choice([4, 7, 24, 90]), endpoint=False) + rng.uniform(0, math.pi)
    reach = 0.8 + 0.12 * np.sin(angles * rng.integers(2, 7)) + rng.uniform(-0.08, 0.08, len(angles))
    points = (1 + reach * np.array([np.cos(angles), np.sin(angles)])).T * (size[1] / 2, size[0] / 2)
    return np.asarray(cv2.fillPoly(np.zeros(size, np.uint8), [points.astype(np.int32)], (255,)))


def silhouette(ink: Image) -> Image:
    closed = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((min(ink.shape) // 20 + 1,) * 2, np.uint8))
    contours = cv2.findContours((closed > 127).astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[
        0
    ]
    return np.asarray(cv2.drawContours(ink.copy(), contours, -1, (255,), cv2.FILLED))


def fitted(ink: Image, size: Size) -> Image:
    """Without its margins and stretched to the size, so that the label's box is tight."""
    left, top, width, height = cv2.boundingRect(ink)
    inked = ink[top : top + height, left : left + width] if width else ink
    return np.asarray(cv2.resize(inked, (max(size[1], 1), max(size[0], 1)), interpolation=cv2.INTER_AREA))


def mirrored(half: Image) -> Image:
    return np.hstack([half[:, ::-1], half])


def framed(ink: Image, thickness: int) -> Image:
    return np.asarray(cv2.rectangle(ink.copy(), (0, 0, ink.shape[1], ink.shape[0]), (255,), 2 * thickness))


@lru_cache(maxsize=512)
def _character(font: Path, code: int) -> Image:
    mask = _opened(font).getmask(chr(code))
    return np.array(mask, np.uint8).reshape(mask.size[::-1])


@cache
def _opened(font: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font, _EM)
