"""The capture: focus, resolution, sensor noise, JPEG, and the black and white of microfilm."""

import cv2
import numpy as np

from offizin.generator.ageing.ink import blurred
from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.textures import noise, resized
from offizin.page import Image

_SMALLEST_UNIT = 0.42
"""Type is not scanned smaller than this, some 17 pixels a line, below which e and c become one."""


def capture(scene: Image, rng: np.random.Generator, condition: Condition, unit: float) -> Image:
    """The scanner's picture of the scene, at the scene's size."""
    smallest = min(_SMALLEST_UNIT * (1.5 if condition.bitonal else 1) / unit, 1)
    scale = 1 + (smallest - 1) * condition.low_resolution
    focus = unit * rng.uniform(0.2, 0.55 if condition.bitonal else 0.7 + 0.5 * condition.noise)
    image = scene
    if (sigma := max(focus, 0.35 / scale if scale < 1 else 0)) > 0.45:
        image = blurred(image, sigma)
    if scale < 1:
        image = resized(image, tuple(round(length * scale) for length in scene.shape))
    grain = noise(rng, image.shape, rng.uniform(1, 2), condition.noise * (14 if condition.bitonal else 5))
    image = cv2.addWeighted(image, 1, grain, 1, -128)
    if condition.jpeg:
        quality = round(85 - 55 * condition.jpeg * min(unit * scale, 1))
        encoded = cv2.imencode(".jpg", image, (cv2.IMWRITE_JPEG_QUALITY, quality))[1]
        image = np.asarray(cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE), np.uint8)
    if scale < 1:
        image = resized(image, scene.shape, cv2.INTER_CUBIC)
    if condition.bitonal:
        # Above the middle grey, as scanners are set, so that hairlines survive.
        image = cv2.threshold(image, rng.uniform(145, 170), 255, cv2.THRESH_BINARY)[1]
    return image


def scratch_film(scene: Image, rng: np.random.Generator, strength: float) -> None:
    """Thin broken lines along the direction in which the film was wound."""
    view = scene if rng.random() < 0.5 else scene.T
    rows, columns = view.shape
    for _ in range(rng.poisson(2 * strength**3)):
        start, end = np.sort(rng.integers(rows + 1, size=2))
        along = np.arange(start, end)
        across = (rng.integers(columns) + along * rng.normal(0, 0.004)).astype(int).clip(0, columns - 1)
        drawn = noise(rng, (1, rows), 25, 40)[0, along] > 128
        view[along[drawn], across[drawn]] = 0
