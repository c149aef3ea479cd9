"""Library stamps, whose lettering is cut from the page's own print."""

import math

import cv2
import numpy as np

from offizin.generator.ageing.textures import noise, resized
from offizin.page import Box, Image, Kind, Page, Region, RegionClass

STAMP = RegionClass("stamp", Kind.GRAPHIC, "stamp")
_SIDE = 400


def lettering(clean: Image, page: Page, rng: np.random.Generator, height: int, width: int) -> Image:
    """The ink of the beginning of some line, at this size."""
    boxes = [line.box for line in page.lines() if line.box.width > 4 * line.box.height]
    cut = clean[boxes[rng.integers(len(boxes))].slices()] if boxes else clean[:0]
    if not cut.size:
        return np.zeros((height, width), np.uint8)
    return resized(255 - cut[:, : len(cut) * width // height + 1], (height, width))


def stamped(clean: Image, page: Page, rng: np.random.Generator, unit: float) -> tuple[Image, Region]:
    """A copy of the clean page with a stamp anywhere on it, and the stamp's region."""
    is_round = rng.random() < 0.7
    ink = (_seal if is_round else _label)(clean, page, rng)
    width = min(unit * rng.uniform(240, 520), min(clean.shape) / 2)
    height = width * (rng.choice([1, rng.uniform(0.55, 0.8)]) if is_round else rng.uniform(0.3, 0.55))
    ink = _turned(resized(ink, (int(height), int(width))), rng.choice([-1, 1]) * rng.uniform(3, 35))
    pressure = cv2.addWeighted(noise(rng, ink.shape, width / 3, 45), 1, noise(rng, ink.shape, 3, 35), 1, -50)
    ink = cv2.multiply(ink, pressure, scale=rng.uniform(0.4, 1) / 255)
    top, left = (
        int(rng.integers(whole - part + 1)) for whole, part in zip(clean.shape, ink.shape, strict=True)
    )
    box, image = Box(left, top, left + ink.shape[1], top + ink.shape[0]), clean.copy()
    place = image[top : top + ink.shape[0], left : left + ink.shape[1]]
    place[:] = cv2.multiply(place, 255 - ink, scale=1 / 255)
    return image, Region(box.polygon, STAMP)


def _seal(clean: Image, page: Page, rng: np.random.Generator) -> Image:
    """Words around the rim, and an emblem or more words within."""
    radius, rim = _SIDE // 2, int(_SIDE * rng.uniform(0.09, 0.14))
    unrolled = np.zeros((radius, int(math.pi * _SIDE * 0.8)), np.uint8)
    unrolled[20 : 20 + rim] = lettering(clean, page, rng, rim, unrolled.shape[1])
    unrolled[2 : rng.integers(6, 12)] = 255
    unrolled[rim + 26 : rim + 26 + rng.choice([0, 4, 5])] = 255
    flags = cv2.WARP_INVERSE_MAP | cv2.WARP_FILL_OUTLIERS | cv2.INTER_LINEAR
    ink = cv2.warpPolar(unrolled[::-1].T.copy(), (_SIDE, _SIDE), (radius, radius), radius, flags)
    if rng.random() < 0.5:
        ink[175:225, 100:300] = lettering(clean, page, rng, 50, 200)
    else:
        half = cv2.inRange(noise(rng, (180, 90), rng.uniform(8, 20), 50), np.array(130), np.array(190))
        shield = cv2.circle(np.zeros((180, 180), np.uint8), (90, 90), 90, (255,), cv2.FILLED)
        ink[110:290, 110:290] = np.hstack([half, half[:, ::-1]]) & shield
    return np.asarray(ink)


def _label(clean: Image, page: Page, rng: np.random.Generator) -> Image:
    rows = [np.pad(lettering(clean, page, rng, 44, _SIDE), 6) for _ in range(rng.integers(2, 4))]
    return np.pad(np.pad(np.vstack(rows), 10), int(rng.integers(3, 9)), constant_values=255)


def _turned(ink: Image, degrees: float) -> Image:
    side = math.ceil(math.hypot(*ink.shape))
    matrix = cv2.getRotationMatrix2D((ink.shape[1] / 2, ink.shape[0] / 2), degrees, 1)
    matrix[:, 2] += (side - ink.shape[1]) / 2, (side - ink.shape[0]) / 2
    turned = cv2.warpAffine(ink, matrix, (side, side))
    left, top, width, height = cv2.boundingRect(turned)
    return turned[top : top + max(height, 1), left : left + max(width, 1)]
