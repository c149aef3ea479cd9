"""Illustrations: shaded things in front of each other, cut in lines, screened in dots or left solid."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.generator.ageing.textures import Size, noise
from offizin.generator.pictures.motifs import THINGS, blob, fitted, framed, motif, silhouette
from offizin.page import Image

_MANNERS = {"lines": 0.65, "dots": 0.15, "solid": 0.1, "outlines": 0.1}


def woodcut(rng: np.random.Generator, size: Size) -> Image:
    """A scene that fills its frame, or a few things that stand free."""
    manner = str(rng.choice(list(_MANNERS), p=list(_MANNERS.values())))
    is_scene, step = rng.random() < 0.5, rng.uniform(3.5, 8)
    ink = _shading(rng, size, manner, step) if is_scene else np.zeros(size, np.uint8)
    for _ in range(rng.integers(4, 22) if is_scene else rng.integers(5)):
        _add_thing(ink, rng, np.array(size) * rng.uniform(0.12, 0.55, 2), manner, step)
    for _ in range(count := rng.integers(1, 2 + round(size[1] / size[0]))):
        share = rng.uniform(0.5, 0.9) if is_scene else 1
        _add_thing(ink, rng, np.array(size) * (share, share / count**0.7), manner, step)
    if is_scene and rng.random() < 0.2:
        oval = (size[1] / 2, size[0] / 2), (size[1] - 4, size[0] - 4), 0
        ink = cv2.ellipse(ink & cv2.ellipse(np.zeros_like(ink), oval, (255,), cv2.FILLED), oval, (255,), 4)
    elif is_scene and rng.random() < 0.7:
        ink = framed(ink, int(rng.integers(2, 8)))
    return fitted(ink, size)


def _add_thing(ink: Image, rng: np.random.Generator, extent: NDArray, manner: str, step: float) -> None:
    size = tuple(extent.astype(int).clip(1).tolist())
    top, left = (rng.integers(whole - part + 1) for whole, part in zip(ink.shape, size, strict=True))
    if rng.random() < 0.7:
        strokes = motif(rng, THINGS, size)[:, :: rng.choice([-1, 1])].copy()
        body = silhouette(strokes)
    else:
        body = blob(rng, size)
        strokes = cv2.morphologyEx(body, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    shading = _shading(rng, size, manner, step)
    drawn = shading ^ strokes if manner == "solid" else shading | strokes
    np.copyto(ink[top : top + size[0], left : left + size[1]], drawn, where=body > 127)


def _shading(rng: np.random.Generator, size: Size, manner: str, step: float) -> Image:
    if manner in ("solid", "outlines"):
        return np.full(size, 255 * (manner == "solid" and rng.random() < 0.6), np.uint8)
    light, detail = noise(rng, size, max(size) / 3, 55), noise(rng, size, rng.uniform(6, 30), 60)
    tone = cv2.addWeighted(light, 1, detail, rng.uniform(0.2, 1), rng.uniform(-150, 0))
    angle, sway = rng.uniform(0, math.pi), 0 if manner == "dots" else rng.uniform(0, 0.03)
    screen = _ridges(size, angle, step, light * np.float32(sway))
    if manner == "dots" or rng.random() < 0.3:
        screen = (screen + _ridges(size, angle + math.pi / 2, step, detail * np.float32(sway / 4))) / 2
    return (tone > screen).astype(np.uint8) * np.uint8(255)


def _ridges(size: Size, angle: float, step: float, shift: NDArray) -> NDArray:
    """Parallel waves between 0 and 255. Cut at a tone, they become lines that swell in the shadows."""
    rows, columns = (np.arange(length, dtype=np.float32) / step for length in size)
    phase = rows[:, None] * math.cos(angle) + columns * math.sin(angle) + shift
    return np.abs(phase - np.rint(phase)) * 510
