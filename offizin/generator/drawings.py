"""Pictures and ornaments as PDF drawing operators. Lengths are points."""

import math
import zlib

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from offizin.generator.pictures import PIXELS_PER_POINT, motifs, ornaments, woodcuts
from offizin.page import Image

_PDF_UNITS_PER_POINT = 72 / 72.27
_LEAST_PIXELS, _MOST_PIXELS = 8, 1600


def picture(rng: np.random.Generator, width: float, height: float) -> Markup:
    return _block(width, height, woodcuts.woodcut(rng, _pixels(width, height)))


def ornament(rng: np.random.Generator, width: float, height: float) -> Markup:
    return _block(width, height, ornaments.ornament(rng, _pixels(width, height)))


def tendrils(rng: np.random.Generator, side: float) -> Markup:
    """The ground of an ornate initial."""
    return _block(side, side, ornaments.foliage(rng, _pixels(side, side), tapers=False))


def hands(rng: np.random.Generator, height: float) -> tuple[Markup, Markup]:
    """One that points to the right, and its mirror image."""
    width = height * rng.uniform(1.7, 2.5)
    ink = motifs.motif(rng, motifs.HANDS, _pixels(width, height))
    return _block(width, height, ink), _block(width, height, ink[:, ::-1])


def border(rng: np.random.Generator, size: float) -> tuple[Markup, Markup]:
    """One square piece of a cast border, lying and standing. Pieces join where they are set side by side."""
    operators = [f"{rng.uniform(0.06, 0.18):.2f} w 1 j", _border_motif(rng)]
    for edge in ([], [0.05], [0.05, 0.95])[rng.choice(3, p=(0.6, 0.15, 0.25))]:
        operators.append(f"0.08 w 0 {edge} m 1 {edge} l S")
    lying, standing = f"{size:.2f} 0 0 {size:.2f} 0 0 cm", f"0 {size:.2f} {size:.2f} 0 0 0 cm"
    return _drawing(size, size, [lying, *operators]), _drawing(size, size, [standing, *operators])


def _border_motif(rng: np.random.Generator) -> str:
    """In the unit square: waves, a rosette, scrolls, or a meander."""
    along, kind = np.linspace(0, 1, 17), rng.integers(5)
    if kind == 0:
        wave = 0.4 * np.sin(2 * math.pi * along)
        waves = [np.column_stack([along, 0.5 + side * wave]) for side in (1, -1)[: rng.integers(1, 3)]]
        return " ".join(f"{_path(points, 2)} S" for points in waves)
    if kind in (1, 2):
        angles = np.linspace(0, 2 * math.pi, 33)
        reach = 0.5 - rng.uniform(0, 0.3) * np.abs(np.sin(angles * rng.integers(2, 5)))
        petals = (reach * np.array([np.cos(angles), np.sin(angles)])).T
        rings = [0.5 + petals * share for share in (1, rng.uniform(0.2, 0.7))]
        return " ".join(f"{_path(ring, 2)} h" for ring in rings) + rng.choice([" f*", " f*", " S"])
    if kind == 3:
        scrolls = [_scroll(rng) for _ in range(rng.integers(2, 4))]
        low, extent = np.vstack(scrolls).min(axis=0), np.ptp(np.vstack(scrolls), axis=0)
        return " ".join(f"{_path((scroll - low) / extent, 2)} S" for scroll in scrolls)
    return "0 .1 m .2 .1 l .2 .9 l .9 .9 l .9 .4 l .55 .4 l .55 .1 l 1 .1 l S"


def _pixels(width: float, height: float) -> tuple[int, int]:
    density = min(PIXELS_PER_POINT, _MOST_PIXELS / max(width, height, 1))
    return max(round(height * density), _LEAST_PIXELS), max(round(width * density), _LEAST_PIXELS)


def _block(width: float, height: float, ink: Image) -> Markup:
    """The ink as an inline stencil, which leaves the paper between its strokes alone."""
    bits = zlib.compress(np.packbits(ink < 128, axis=1).tobytes(), 1).hex("\n", -500)
    stencil = f"BI /IM true /W {ink.shape[1]} /H {ink.shape[0]} /F [/AHx /Fl] ID {bits}> EI"
    return _drawing(width, height, [f"{width:.2f} 0 0 {height:.2f} 0 0 cm", stencil])


def _drawing(width: float, height: float, operators: list[str]) -> Markup:
    to_points = f"{_PDF_UNITS_PER_POINT:.5f} 0 0 {_PDF_UNITS_PER_POINT:.5f} 0 0 cm"
    body = "\n".join([to_points, *operators])
    return Markup(f"\\drawing{{{width:.2f}pt}}{{{height:.2f}pt}}{{{body}}}")


def _path(points: NDArray[np.float64], digits: int = 1) -> str:
    first, *rest = (f"{x:.{digits}f} {y:.{digits}f}" for x, y in points.tolist())
    return f"{first} m {' l '.join(rest)} l"


def _scroll(rng: np.random.Generator) -> NDArray[np.float64]:
    """A spiral in the unit square. Those far from the axis stay near the middle, so the whole tapers."""
    progress = np.linspace(0, 1, 26)
    angles = rng.uniform(0, 2 * math.pi) + rng.choice([-1, 1]) * progress * rng.uniform(6, 12)
    across = rng.random()
    centre = np.array([across, 0.5 + rng.uniform(-0.4, 0.4) * (1 - across)])
    return (
        centre
        + (rng.uniform(0.12, 0.3) * (1 - 0.9 * progress) * np.array([np.cos(angles), np.sin(angles)])).T
    )
