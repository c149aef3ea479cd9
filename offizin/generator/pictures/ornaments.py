"""Headpieces, tailpieces, rows of flowers and fancy rules."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.generator.ageing.textures import Size
from offizin.generator.pictures import PIXELS_PER_POINT
from offizin.generator.pictures.motifs import FLOWERS, fitted, framed, mirrored, motif
from offizin.page import Image

_LINE_HIGH = 16 * PIXELS_PER_POINT
_BAND = 3.5
"""From this ratio of width to height on, an ornament fills its box like a headpiece."""


def ornament(rng: np.random.Generator, size: Size) -> Image:
    """Of a kind that suits the size."""
    rows, columns = size
    if rows < _LINE_HIGH:
        kinds = [_flower_group, _flower_group, _swelled_rule, foliage]
        kinds = [_flower_rows, _waves] if columns > 14 * rows else kinds
    elif columns > _BAND * rows:
        kinds = [_flower_rows, _headpiece]
    else:
        kinds = [foliage, foliage, foliage, _flourish, _flower_pyramid, _headpiece]
    return fitted(kinds[rng.integers(len(kinds))](rng, size), size)


def foliage(rng: np.random.Generator, size: Size, tapers: bool = True) -> Image:
    """Symmetric scrolls with leaves, solid or in outline."""
    rows, columns = size[0], size[1] // 2 + 1
    radius = min(rows / rng.uniform(2.2, 5), rng.uniform(25, 70))
    margin = int(1.5 * radius) if tapers else 0
    half = np.zeros((rows + 2 * margin, columns + margin), np.uint8)
    pen, is_solid, waist = int(rng.integers(2, 6)), rng.random() < 0.5, rng.choice([0.15, 0.5, 0.85])
    for _ in range(int(rows * columns / radius**2 * rng.uniform(0.3, 0.7)) + 2):
        across, down = rng.random(2)
        down = waist + (down - waist) * (1 - across**1.5) if tapers else down
        stem = _scroll(rng) * radius * rng.uniform(0.6, 1.3) + (across * columns, margin + down * rows)
        cv2.polylines(half, [stem.astype(np.int32)], False, (255,), pen)
        for place in stem[rng.integers(len(stem), size=rng.integers(2, 9))]:
            leaf = (_leaf(rng) * radius * rng.uniform(0.3, 0.8) + place).astype(np.int32)
            cv2.fillPoly(half, [leaf], (255 * is_solid,))
            cv2.polylines(half, [leaf], True, (255,), 2)
            cv2.line(half, leaf[0].tolist(), leaf[len(leaf) // 2].tolist(), (255 * (not is_solid),), 2)
    return mirrored(half)


def _headpiece(rng: np.random.Generator, size: Size) -> Image:
    ink = foliage(rng, size, tapers=False)
    if rng.random() < 0.25:
        ink = 255 - ink
    return framed(ink, int(rng.integers(2, 6))) if rng.random() < 0.5 else ink


def _flourish(rng: np.random.Generator, size: Size) -> Image:
    """A writing master's knot, drawn with a broad nib."""
    turns = np.linspace(0, 2 * math.pi, 500)
    loops = [
        rng.uniform(0.3, 1) * np.exp(1j * (n * turns + rng.uniform(0, 6))) for n in rng.integers(-9, 10, 3)
    ]
    curve = np.exp(1j * turns) + sum(loops)
    points = np.column_stack([curve.real, curve.imag])
    points = (points - points.min(axis=0)) / np.ptp(points, axis=0) * size[::-1] * 0.9 + 2
    ink = np.zeros(size, np.uint8)
    for nib in range(rng.integers(1, 8)):
        cv2.polylines(ink, [(points + nib).astype(np.int32)], True, (255,), 2)
    ink = fitted(ink, size)
    return ink | ink[:, ::-1] if rng.random() < 0.6 else ink


def _flower(rng: np.random.Generator, side: int) -> Image:
    """One piece of type."""
    size = side, max(int(side * rng.uniform(0.8, 1.5)), 1)
    if rng.random() < 0.35:
        cut = foliage(rng, (80, 80))
        return fitted(np.ascontiguousarray(np.rot90(cut, int(rng.integers(4)))), size)
    return motif(rng, FLOWERS, size)


def _flower_rows(rng: np.random.Generator, size: Size) -> Image:
    count = max(round(size[0] / PIXELS_PER_POINT / rng.uniform(9, 22)), 1)
    side, rows = size[0] // count, []
    for _ in range((count + 1) // 2):
        piece = np.pad(_flower(rng, side), int(side * rng.uniform(0, 0.12)))
        piece = mirrored(piece) if rng.random() < 0.5 else piece
        row = np.tile(piece, max(round(size[1] / piece.shape[1]), 1))
        rows.append(cv2.resize(row, (size[1], side), interpolation=cv2.INTER_AREA))
    return np.vstack([*rows, *(row[::-1] for row in reversed(rows[: count // 2]))])


def _flower_pyramid(rng: np.random.Generator, size: Size) -> Image:
    count = int(rng.integers(2, 6))
    piece = np.pad(_flower(rng, size[0] // count), 1)
    widths = range(count, 0, -1)
    margins = [(count - width) * piece.shape[1] for width in widths]
    rows = [
        np.pad(np.tile(piece, n), ((0, 0), (m // 2, m - m // 2)))
        for n, m in zip(widths, margins, strict=True)
    ]
    return np.vstack(rows)


def _flower_group(rng: np.random.Generator, size: Size) -> Image:
    """A few flowers with space between them, as at the head of a page."""
    rows, columns = size
    if columns < 2 * rows:
        return _flower(rng, rows)
    half, middle, outer = np.zeros((rows, columns // 2), np.uint8), _flower(rng, rows), _flower(rng, rows)
    middle = middle[:, middle.shape[1] // 2 :]
    half[:, : middle.shape[1]] = middle
    room = half.shape[1] - middle.shape[1]
    outer = np.tile(outer, max(int(room * rng.uniform(0.6, 1) / outer.shape[1]), 1))[:, :room]
    half[:, half.shape[1] - outer.shape[1] :] = outer
    return mirrored(half)


def _swelled_rule(rng: np.random.Generator, size: Size) -> Image:
    """It tapers to both ends, from beads or a flower in the middle."""
    rows, columns = size[0], size[1] // 2 + 1
    along = np.linspace(0, 1, columns)
    beads = np.abs(np.cos(along * rng.uniform(8, 40))) ** rng.choice([0.3, 1])
    body = rng.uniform(0.2, 0.7) * (1 - along) ** rng.uniform(0.5, 2)
    reach = np.where(along < rng.uniform(0.1, 0.7), np.maximum(beads * (1 - along) ** 2, body / 2), body)
    half = (np.abs(np.linspace(-1, 1, rows))[:, None] < reach + 2 / rows).astype(np.uint8) * np.uint8(255)
    if rng.random() < 0.5:
        flower = _flower(rng, rows)[:, :columns]
        half[:, : flower.shape[1]] = flower
    return mirrored(half)


def _waves(rng: np.random.Generator, size: Size) -> Image:
    rows, columns = size
    along, ink = np.arange(0, columns, 2), np.zeros(size, np.uint8)
    wave = 0.35 * rows * np.sin(along / rows * rng.uniform(1.5, 5))
    strands = [np.column_stack([along, rows / 2 + side * wave]).astype(np.int32) for side in (1, -1)]
    pen = max(int(rows * rng.uniform(0.12, 0.4)), 2)
    return np.asarray(cv2.polylines(ink, strands[: rng.integers(1, 3)], False, (255,), pen))


def _scroll(rng: np.random.Generator) -> NDArray:
    progress = np.linspace(0, 1, 40)
    angles = rng.uniform(0, 2 * math.pi) + rng.choice([-1, 1]) * progress * rng.uniform(4, 11)
    return ((1 - 0.85 * progress) * np.array([np.cos(angles), np.sin(angles)])).T


def _leaf(rng: np.random.Generator) -> NDArray:
    """From its stalk at the origin round the tip and back."""
    along = np.linspace(0, 1, 12)
    edge = along + 1j * rng.uniform(0.12, 0.35) * np.sin(math.pi * along) * rng.uniform(0.6, 1.2, 12)
    outline = np.concatenate([edge, edge[::-1].conj()]) * np.exp(1j * rng.uniform(0, 2 * math.pi))
    return np.column_stack([outline.real, outline.imag])
