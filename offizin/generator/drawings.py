"""Pictures and ornaments as PDF drawing operators. Lengths are points."""

import math

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

_PDF_UNITS_PER_POINT = 72 / 72.27


def picture(rng: np.random.Generator, width: float, height: float) -> Markup:
    """Something like a wood engraving: hatched shapes in front of each other."""
    size = np.array([width, height])
    operators = [f"0 0 {width:.2f} {height:.2f} re W n"]
    if rng.random() < 0.6:
        operators += [_hatching(rng, size / 2, math.hypot(width, height) / 2, darkness=rng.uniform(0.1, 0.4))]
        operators += [f"{rng.uniform(0.5, 2.5):.2f} w 0 0 {width:.2f} {height:.2f} re S"]
    shapes = [(size / 2, size / 2)]
    shapes += [
        (size * rng.uniform(0.2, 0.8, 2), size * rng.uniform(0.05, 0.3, 2))
        for _ in range(rng.integers(6, 22))
    ]
    for centre, radii in shapes:
        outline = _path(_blob(rng, centre, radii)) + " h"
        hatching = _hatching(rng, centre, float(radii.max()) * 1.2, darkness=rng.uniform(0.15, 0.95))
        operators += [f"q {outline} W 1 g f {hatching} Q {rng.uniform(0.4, 1.4):.2f} w {outline} S"]
    return _drawing(width, height, operators)


def ornament(rng: np.random.Generator, width: float, height: float) -> Markup:
    """A symmetric arabesque, repeated into a band where the space is much wider than high."""
    repeats = max(1, round(width / height / rng.uniform(1, 2))) if width > 4 * height else 1
    half = np.array([width / repeats / 2, height])
    pen = min(rng.uniform(0.6, 1.5), height / 10)
    scrolls = [_scroll(rng) for _ in range(int(np.clip(half.prod() / 90, 2, 40)))]
    leaves = [
        _blob(rng, scroll[rng.integers(len(scroll))], rng.uniform(0.04, 0.1, 2)) for scroll in scrolls * 2
    ]
    points = np.vstack(scrolls + leaves)
    low, extent = points.min(axis=0), np.ptp(points, axis=0)

    def fitted(shape: NDArray[np.float64]) -> str:
        return _path((shape - low) / extent * (half - pen) + [0, pen / 2])

    motif = " ".join([f"{fitted(scroll)} S" for scroll in scrolls] + [f"{fitted(leaf)} f" for leaf in leaves])
    operators = [f"{pen:.2f} w 1 J 1 j"]
    for repeat in range(repeats):
        middle = (2 * repeat + 1) * half[0]
        operators += [f"q {mirror} 0 0 1 {middle:.2f} 0 cm {motif} Q" for mirror in (1, -1)]
    return _drawing(width, height, operators)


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


def _drawing(width: float, height: float, operators: list[str]) -> Markup:
    to_points = f"{_PDF_UNITS_PER_POINT:.5f} 0 0 {_PDF_UNITS_PER_POINT:.5f} 0 0 cm"
    body = "\n".join([to_points, *operators])
    return Markup(f"\\drawing{{{width:.2f}pt}}{{{height:.2f}pt}}{{{body}}}")


def _path(points: NDArray[np.float64], digits: int = 1) -> str:
    first, *rest = (f"{x:.{digits}f} {y:.{digits}f}" for x, y in points.tolist())
    return f"{first} m {' l '.join(rest)} l"


def _blob(
    rng: np.random.Generator, centre: NDArray[np.float64], radii: NDArray[np.float64]
) -> NDArray[np.float64]:
    angles = np.linspace(0, 2 * math.pi, rng.choice([5, 9, 24]), endpoint=False) + rng.uniform(0, math.pi)
    reach = 0.85 + 0.15 * np.sin(angles * rng.integers(2, 6) + rng.uniform(0, math.pi))
    return centre + radii * (reach * np.array([np.cos(angles), np.sin(angles)])).T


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


def _hatching(rng: np.random.Generator, centre: NDArray[np.float64], radius: float, darkness: float) -> str:
    angle, step = rng.uniform(0, math.pi), rng.uniform(1.0, 2.4)
    cos, sin = math.cos(angle), math.sin(angle)
    # One very wide dashed stroke draws all the parallel lines.
    return (
        f"q {cos:.3f} {sin:.3f} {-sin:.3f} {cos:.3f} {centre[0]:.1f} {centre[1]:.1f} cm {2 * radius:.1f} w "
        f"[{step * darkness:.2f} {step * (1 - darkness):.2f}] 0 d {-radius:.1f} 0 m {radius:.1f} 0 l S Q"
    )
