"""The ruler and the colour target that a library lays beside the page."""

import cv2
import numpy as np

from offizin.generator.ageing.stamps import lettering
from offizin.generator.ageing.textures import resized
from offizin.page import Image, Page

_CARD_HEIGHT = 150
_FONTS = (cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_DUPLEX, cv2.FONT_HERSHEY_COMPLEX)


def with_targets(scene: Image, clean: Image, page: Page, rng: np.random.Generator) -> Image:
    """The scene with more bed below it or to its right, so that no label moves."""
    is_below = rng.random() < 0.6
    length = scene.shape[is_below]
    depth = int(min(scene.shape) * rng.uniform(0.12, 0.25))
    bed = np.full(
        (depth, length), rng.uniform(5, 70) if rng.random() < 0.8 else rng.uniform(120, 250), np.uint8
    )
    kinds = [_ruler, _patches][:: rng.choice([-1, 1])][: rng.integers(1, 3)]
    for place, kind in zip(np.array_split(bed, len(kinds), axis=1), kinds, strict=True):
        rows, columns = (np.array(place.shape) * rng.uniform(0.5, 0.95, 2)).astype(int).clip(1)
        card = kind(rng, max(_CARD_HEIGHT * columns // rows, _CARD_HEIGHT))
        if rng.random() < 0.6:
            width = int(card.shape[1] * rng.uniform(0.4, 1))
            title = np.pad(lettering(clean, page, rng, 36, width), ((8, 8), (0, card.shape[1] - width)))
            card = np.vstack([255 - title, card])
        card = np.pad(card, 8, constant_values=255)
        card = 255 - card if rng.random() < 0.25 else card
        top, left = rng.integers(len(place) - rows + 1), rng.integers(place.shape[1] - columns + 1)
        place[top : top + rows, left : left + columns] = resized(card, (rows, columns)) * rng.uniform(0.75, 1)
    return np.vstack([scene, bed]) if is_below else np.hstack([scene, np.rot90(bed)])


def _ruler(rng: np.random.Generator, length: int) -> Image:
    card, step = np.full((_CARD_HEIGHT, length), 255, np.uint8), int(rng.integers(6, 16))
    font, scale = _FONTS[rng.integers(len(_FONTS))], rng.uniform(0.8, 1.4)
    for tick, x in enumerate(range(step, length, step)):
        card[: 75 if tick % 10 == 0 else 55 if tick % 5 == 0 else 35, x : x + 2] = 0
        if tick % 10 == 0:
            cv2.putText(card, str(tick // 10), (x - 10, 120), font, scale, (0,), 2, cv2.LINE_AA)
    return card


def _patches(rng: np.random.Generator, length: int) -> Image:
    rows = int(rng.integers(1, 4))
    greys = rng.uniform(10, 245, (rows, max(rows * length // _CARD_HEIGHT, 2))).astype(np.uint8)
    greys = np.sort(greys) if rng.random() < 0.4 else greys
    side, gap = _CARD_HEIGHT // rows, int(rng.integers(8))
    card = np.kron(greys, np.pad(np.ones((side, side), np.uint8), (0, gap)))
    names = np.full((36, card.shape[1]), 255, np.uint8)
    for number, x in enumerate(range(10, card.shape[1], side + gap), 1):
        cv2.putText(names, str(number), (x, 28), _FONTS[0], 0.8, (0,), 2, cv2.LINE_AA)
    return resized(np.vstack([names, card]) if rng.random() < 0.6 else card, (_CARD_HEIGHT, length))
