"""The impression: ink spread, worn type, dropout and specks.

`unit` is the size of the type, where 1 is body text at 300 dpi (lines some 40 pixels high). Damage is
measured in it, so that small print and coarse scans stay as legible as large ones.
"""

import cv2
import numpy as np

from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.textures import noise, resized, texture
from offizin.page import Image

_LEVELS = np.arange(256, dtype=np.float32)


def print_ink(clean: Image, rng: np.random.Generator, condition: Condition, unit: float) -> Image:
    """How much ink lies on each pixel, from 0 to 255."""
    ink = _impress(cv2.bitwise_not(clean), rng, condition, unit)
    if condition.dropout:
        ink = _drop_out(ink, rng, condition.dropout, unit)
    if condition.specks:
        _add_specks(ink, rng, condition.specks, unit)
    return ink


def blurred(image: Image, sigma: float) -> Image:
    width = 2 * max(round(2 * sigma), 1) + 1
    return cv2.GaussianBlur(image, (width, width), sigma)


def _ramp(start: float, end: float, height: float = 255) -> Image:
    """A look-up table that is 0 up to `start` and rises to `height` at `end`."""
    return (np.clip((_LEVELS - start) / (end - start), 0, 1) * height).astype(np.uint8)


def _stroke_width(ink: Image) -> float:
    """The mean length of a run of ink, along a sample of rows."""
    rows = ink[:: max(len(ink) // 100, 1)] > 127
    return int(rows.sum()) / max(int((rows[:, 1:] > rows[:, :-1]).sum()), 1)


def _hairlines(ink: Image) -> Image:
    """Strokes thinner than a pixel, at full strength. As faint grey, a threshold would erase whole dashes."""
    square = np.ones((3, 3), np.uint8)
    thin = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, square)
    return cv2.divide(thin, np.maximum(cv2.dilate(ink, square), 70), scale=190)


def _impress(type_face: Image, rng: np.random.Generator, condition: Condition, unit: float) -> Image:
    """Blur the outlines and cut them anew at a level that wavers: corners round off and edges fray."""
    spread, wear = condition.ink_spread, condition.wear
    if spread > 0:
        # Fat type has small counters, which the same spread would fill.
        spread *= float(np.interp(_stroke_width(type_face) / unit, (3.5, 6), (1, 0.2)))
    soft = blurred(type_face, unit * (0.55 + 0.25 * wear + 0.5 * max(spread, 0)))
    # Hairlines and thin rules would not outlast the blur, though in print they do.
    soft = cv2.max(soft, cv2.convertScaleAbs(type_face, alpha=0.75))
    if condition.bitonal:
        soft = cv2.max(soft, _hairlines(type_face))
    size = soft.shape
    # Pressure varies from letter to letter and across the forme. It scales the ink, so paper stays clean.
    coarse = (size[0] // 4 + 1, size[1] // 4 + 1)
    letters = noise(rng, coarse, unit * rng.uniform(3, 6), 5 + 17 * wear)
    forme = noise(rng, coarse, unit * rng.uniform(30, 120), 3 + 10 * wear)
    pressure = resized(cv2.addWeighted(letters, 1, forme, 1, -128), size)
    fraying = noise(rng, size, unit * rng.uniform(1.4, 3), 6 + 20 * wear)
    pressed = cv2.multiply(soft, cv2.addWeighted(pressure, 1, fraying, 1, -128), scale=1 / 128)
    level = 104 - (60 if spread > 0 else 24) * spread
    softness = min(rng.uniform(35, 75) / min(unit, 1), level - 8)
    return cv2.LUT(pressed, _ramp(level - softness, level + softness))


def _drop_out(ink: Image, rng: np.random.Generator, strength: float, unit: float) -> Image:
    """Gaps where the paper took no ink, each too small to turn one letter into another."""
    if rng.random() < 0.5:
        gaps = cv2.LUT(texture(rng, "letterpress", ink.shape, unit), _ramp(30, 260 - 110 * strength, 215))
    else:
        chips = noise(rng, ink.shape, unit * rng.uniform(2, 3.5), 32)
        gaps = cv2.LUT(chips, _ramp(186 - 28 * strength, 206 - 28 * strength, 235))
    return cv2.multiply(ink, cv2.bitwise_not(gaps), scale=1 / 255)


def _add_specks(ink: Image, rng: np.random.Generator, strength: float, unit: float) -> None:
    """Dirt and fibres, mostly smaller than a full stop so that none reads as one."""
    rows, columns = ink.shape
    count = rng.poisson(strength**2 * ink.size / unit**2 / 9000)
    for x, y, size, angle, length, density in rng.random((count, 6)).tolist():
        radius = unit * (0.3 + 1.1 * size**3)
        # OpenCV takes lengths in sixteenths of a pixel when `shift` is 4.
        centre = int(x * columns * 16), int(y * rows * 16)
        axes = int(radius * (1 + 2 * length**6) * 16), int(radius * 12)
        cv2.ellipse(ink, centre, axes, angle * 180, 0, 360, (110 + 145 * density,), -1, cv2.LINE_AA, shift=4)
