"""The sheet: its tone and fibres, stains, the print of the other side, and the light that falls on it."""

import cv2
import numpy as np

from offizin.generator.ageing.ink import blurred
from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.textures import Size, noise, resized, texture
from offizin.page import Image

_COARSE = 8
"""Stains and light change slowly, and are worked out on every eighth pixel."""


def lay_on_paper(
    ink: Image, reverse: Image, rng: np.random.Generator, condition: Condition, unit: float
) -> Image:
    """The grey sheet. `reverse` is the clean print of the other side."""
    half = (ink.shape[0] + 1) // 2, (ink.shape[1] + 1) // 2
    paper = resized(_tone(ink.shape, rng, condition, unit), half)
    if condition.browning:
        depth = 0.05 + 0.25 * condition.browning * rng.random()
        paper = _darkened(paper, texture(rng, "paper", half, max(unit * rng.uniform(0.5, 1.2), 0.5)), depth)
    if condition.show_through:
        behind = blurred(cv2.flip(resized(reverse, half), 1), unit * rng.uniform(0.5, 1.5))
        behind = np.roll(behind, tuple(rng.integers(-12, 13, 2)), (0, 1))
        paper = _darkened(paper, behind, condition.show_through * rng.uniform(0.14, 0.42))
    return cv2.multiply(resized(paper, ink.shape), _ink_shade(ink, rng, condition, unit), scale=1 / 255)


def _darkened(paper: Image, pattern: Image, depth: float) -> Image:
    """Unchanged where the pattern is white, and darker by the share `depth` where it is black."""
    return cv2.multiply(
        paper, cv2.convertScaleAbs(pattern, alpha=depth, beta=255 * (1 - depth)), scale=1 / 255
    )


def _ink_shade(ink: Image, rng: np.random.Generator, condition: Condition, unit: float) -> Image:
    """The share of the paper's light that the ink lets through."""
    if not condition.fading:
        return cv2.bitwise_not(ink)
    mottling = texture(rng, "mottling", ink.shape, max(unit, 0.7))
    depth = 0.06 + 0.3 * condition.fading
    density = cv2.convertScaleAbs(mottling, alpha=depth, beta=255 * (1 - 0.27 * condition.fading - depth))
    return cv2.bitwise_not(cv2.multiply(ink, density, scale=1 / 255))


def _tone(size: Size, rng: np.random.Generator, condition: Condition, unit: float) -> Image:
    coarse = size[0] // _COARSE + 2, size[1] // _COARSE + 2
    shade = np.ones(coarse, np.float32)
    if condition.browning:
        for grain in (2.5, 9, 30):
            clouds = noise(rng, coarse, unit * grain, 32) - np.float32(128)
            shade *= 1 + clouds * (condition.browning * rng.uniform(0.0002, 0.0011))
    if condition.stains:
        shade *= _stains(coarse, rng, condition.stains, unit)
    if condition.uneven_light:
        light = noise(rng, coarse, unit * rng.uniform(70, 220), 45) / np.float32(255)
        shade *= 1 - 0.45 * condition.uneven_light * cv2.blur(light, (9, 9))
    if condition.bitonal:
        # A scanner that binarises also evens out the paper.
        shade **= 0.4
    paper = 255 - condition.browning * rng.uniform(25, 95)
    return (shade * (paper / float(shade.mean()) ** 0.7)).clip(0, 255).astype(np.uint8)


def _stains(size: Size, rng: np.random.Generator, strength: float, unit: float) -> np.ndarray:
    """Blotches, foxing spots and sometimes a water stain with its dark tide line."""
    blotches = texture(rng, "stains", size, unit * rng.uniform(0.7, 1.8)) / np.float32(255)
    shade = 1 - strength * rng.uniform(0.1, 0.36) * (1 - blotches)
    spots = noise(rng, size, unit * rng.uniform(2, 6), 32).astype(np.float32)
    shade *= 1 - 0.3 * strength * np.clip((spots - rng.uniform(185, 215)) / 35, 0, 1)
    if rng.random() < 0.3:
        damp = noise(rng, size, unit * 110, 45).astype(np.float32) + noise(rng, size, unit * 9, 2) - 128
        depth = cv2.blur(damp, (3, 3)) - rng.uniform(140, 175)
        shade *= 1 - strength * (0.08 * (depth > 0) + 0.14 * np.exp(-np.abs(depth) / 2))
    return shade
