"""Patches of sheets as a scan might show them, each with the truth about it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from offizin.orientation.model import LINE_HEIGHT, PATCH_SIDE
from offizin.orientation.training.sheets import Sheet

_MOST_SKEW = 25
_SHARE_OF_TEXT = 0.8


class Lesson(NamedTuple):
    patch: NDArray
    is_text: bool
    turns: int
    is_negative: bool
    skew: float
    log_size: float


def draw_lesson(sheets: Sequence[Sheet], rng: Generator) -> Lesson:
    sheet, is_text = sheets[int(rng.integers(len(sheets)))], rng.random() < _SHARE_OF_TEXT
    skew = rng.uniform(-_MOST_SKEW, _MOST_SKEW) if rng.random() < 0.4 else rng.normal(0, 1.5)
    log_size = rng.uniform(-1.2, 1.3) if rng.random() < 0.25 else rng.normal(0, 0.22)
    if is_text:
        ink = _text(sheet, skew, log_size, rng)
    elif len(sheet.bare_places) and rng.random() < 0.6:
        centre = sheet.bare_places[int(len(sheet.bare_places) * rng.random() ** 3)]
        ink = _cut(sheet, centre, sheet.lines[0, 3] / LINE_HEIGHT * rng.uniform(0.4, 1.1), skew, rng)
    else:
        ink = _dust(rng)
    if rng.random() < (0.1 if is_text else 0.3):
        reverse = cv2.GaussianBlur(_text(sheet, skew, log_size, rng)[:, ::-1], (0, 0), rng.uniform(0.4, 1.2))
        ink = ink + (reverse - reverse.max()) * rng.uniform(0.05, 0.45)
    patch, turns, is_negative = _scanned(ink, rng), int(rng.integers(4)), rng.random() < 0.4
    return Lesson(
        np.rot90(-patch if is_negative else patch, turns), is_text, turns, is_negative, skew, log_size
    )


def _text(sheet: Sheet, skew: float, log_size: float, rng: Generator) -> NDArray:
    x, y, length, height, slope = sheet.lines[rng.integers(len(sheet.lines))]
    step = height / (LINE_HEIGHT * math.exp(log_size))
    along, beside = rng.uniform(-0.5, 0.5) * length, rng.uniform(-0.3, 0.3) * PATCH_SIDE * step
    centre = np.array([x + along, y + along * math.tan(slope) + beside])
    return _cut(sheet, centre, step, skew + math.degrees(slope), rng)


def _cut(sheet: Sheet, centre: NDArray, step: float, degrees: float, rng: Generator) -> NDArray:
    """Turned anticlockwise. A pixel of the patch is `step` pixels of the sheet."""
    level = int(np.clip(math.log2(step) + rng.uniform(-0.2, 0.5), 0, len(sheet.levels) - 1))
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    turn = np.array([[cosine, -sine], [sine, cosine]]) * (step * math.exp(rng.normal(0, 0.12)), step)
    matrix = np.column_stack([turn, centre - turn.sum(axis=1) * PATCH_SIDE / 2]) / 2**level
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    size = PATCH_SIDE, PATCH_SIDE
    patch = cv2.warpAffine(sheet.levels[level], matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return patch.astype(np.float32)


def _dust(rng: Generator) -> NDArray:
    side = int(rng.integers(12, 2 * PATCH_SIDE))
    specks = rng.random((side, side), np.float32) < 0.2 * rng.random() ** 4
    return cv2.resize(220 - np.float32(200) * specks, (PATCH_SIDE, PATCH_SIDE))


def _scanned(patch: NDArray, rng: Generator) -> NDArray:
    if rng.random() < 0.3:
        patch = cv2.GaussianBlur(patch, (0, 0), rng.uniform(0.4, 1.1))
    if rng.random() < 0.3:  # heavier or thinner strokes
        patch = 255 * (patch.clip(1, 255) / 255) ** math.exp(rng.normal(0, 0.6))
    if rng.random() < 0.15:
        patch = (
            patch * np.linspace(1, rng.uniform(0.4, 1), PATCH_SIDE, dtype=np.float32)[:: rng.choice([1, -1])]
        )
    patch = patch * (rng.uniform(0.15, 1) if rng.random() < 0.3 else 1)
    return patch + rng.standard_normal(patch.shape, np.float32) * 5 * rng.random() ** 2
