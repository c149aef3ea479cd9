"""The page as the network sees it: upright, in full contrast, and at the network's scale.

Scaling by the distance between lines makes a book and a newspaper look alike, and spends few pixels
on pages with large type.
"""

from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Image, Polygon

Floats: TypeAlias = NDArray[np.float32]

_MEASURING_SIDE = 1536
_STRIP_WIDTH = 32
_STRIP_DISTANCES = (1, 2, 3, 4, 6)
_LEAST_LINE_PITCH = 6
_SKEWS = np.radians(np.linspace(-5, 5, 201))
_LEAST_CONTRAST = 64


@dataclass(frozen=True)
class Scale:
    line_pitch: float
    """Pixels from one line to the next, as far as the limits of the page's longer side allow."""
    least_side: int
    most_side: int

    def factor(self, longer_side: int, line_pitch: float | None) -> float:
        wanted = longer_side * self.line_pitch / line_pitch if line_pitch else 1.5 * self.least_side
        return min(max(wanted, self.least_side), self.most_side) / longer_side


@dataclass(frozen=True)
class View:
    image: Image
    matrix: NDArray[np.float64]
    """The affine map, 2 x 3, from the scan's coordinates to the view's."""

    def from_scan(self, points: NDArray) -> Floats:
        return transformed(points, self.matrix)

    def to_scan(self, points: NDArray) -> Floats:
        return transformed(points, cv2.invertAffineTransform(self.matrix))


def make_view(scan: Image, scale: Scale, zoom: float = 1.0) -> View:
    """`zoom` enlarges the view beyond the network's scale."""
    longer_side = max(scan.shape)
    measured = resized(scan, _MEASURING_SIDE / longer_side, roughly=True)
    skew, pitch = measure_lines(measured)
    factor = zoom * scale.factor(longer_side, pitch and pitch * longer_side / _MEASURING_SIDE)
    image = stretch_contrast(resized(scan, factor))
    height, width = image.shape
    cosine, sine = np.cos(skew), np.sin(skew)
    size = np.array([width * cosine + height * abs(sine), height * cosine + width * abs(sine)]).round()
    rotation = np.array([[cosine, sine], [-sine, cosine]])
    matrix = np.column_stack([rotation, (size - rotation @ (width, height)) / 2])
    if skew:
        image = warped(image, matrix, int(size[0]), int(size[1]), cv2.INTER_CUBIC)
    return View(image, matrix * (width / scan.shape[1], height / scan.shape[0], 1))


def measure_lines(image: Image) -> tuple[float, float | None]:
    """The lines' slope in radians and their distance in pixels, from narrow vertical strips.

    Each strip's darkness rises and falls with the lines. It repeats itself after one line, and its
    neighbours repeat it shifted by the slope. Strips do not mind that columns are out of step.
    """
    height, strips = image.shape[0], image.shape[1] // _STRIP_WIDTH
    if strips <= max(_STRIP_DISTANCES) or height < 8 * _LEAST_LINE_PITCH:
        return 0.0, None
    profiles = image[:, : strips * _STRIP_WIDTH].reshape(height, strips, -1).mean(axis=2, dtype=np.float32)
    profiles -= cv2.blur(profiles, (1, height // 24 + 1))
    if (spread := float(profiles.std())) < 1:
        return 0.0, None
    # Clipped, so that a rule or the scanner's edge does not outweigh the text.
    spectra = np.fft.rfft(profiles.clip(-2 * spread, 2 * spread).T, 2 * height)
    return _slope(spectra), _pitch(spectra, height)


def _slope(spectra: NDArray) -> float:
    fineness = 16
    agreement = np.zeros(len(_SKEWS))
    for distance in _STRIP_DISTANCES:
        cross = (spectra[distance:] * spectra[:-distance].conj()).sum(axis=0)
        by_shift = np.fft.irfft(cross, 2 * (len(cross) - 1) * fineness)
        agreement += by_shift[np.rint(np.tan(_SKEWS) * distance * _STRIP_WIDTH * fineness).astype(int)]
    best = int(agreement.argmax())
    return float(_SKEWS[best].round(6)) if 0 < best < len(_SKEWS) - 1 else 0.0


def _pitch(spectra: NDArray, height: int) -> float | None:
    echo = np.fft.irfft((np.abs(spectra) ** 2).sum(axis=0))[: height // 8]
    lags = np.arange(_LEAST_LINE_PITCH, len(echo) - 1)
    peaks = lags[(echo[lags] > echo[lags - 1]) & (echo[lags] >= echo[lags + 1])]
    rises = np.array([echo[peak] - echo[peak // 2 : peak].min() for peak in peaks])
    if rises.max(initial=0) < 0.05 * echo[0]:
        return None
    # Multiples of the pitch echo too, and among entries of two lines they are twice as loud.
    return float(peaks[rises >= 0.4 * rises.max()][0])


def stretch_contrast(image: Image) -> Image:
    """Paper becomes white, so that padding looks like margin. A blank page's grain stays faint."""
    counts = np.bincount(image[::2, ::2].ravel(), minlength=256).cumsum()
    paper = int(np.searchsorted(counts, 0.75 * counts[-1]))
    ink, darkest = paper - np.searchsorted(counts, np.array([0.01, 0.0005]) * counts[-1])
    # On a nearly empty leaf the darkest hundredth is show-through, which must stay paler than the print.
    contrast = max(ink, 0.75 * darkest, _LEAST_CONTRAST)
    return (255 + (np.arange(256) - paper) * 255 / contrast).clip(0, 255).astype(np.uint8)[image]


def resized(image: Image, factor: float, roughly: bool = False) -> Image:
    """`roughly` is five times as fast, and does for measuring."""
    height, width = (max(round(side * factor), 1) for side in image.shape)
    excess = 2 if roughly else 4
    # Halving has a fast path in OpenCV, which matters at 75 million pixels.
    while image.shape[0] >= excess * height and image.shape[1] >= excess * width:
        image = np.asarray(cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    method = cv2.INTER_AREA if factor < 1 and not roughly else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(image, (width, height), interpolation=method))


def warped(image: Image, matrix: NDArray, width: int, height: int, method: int = cv2.INTER_LINEAR) -> Image:
    # Our coordinates lie on pixel edges, OpenCV's on pixel centres.
    centred = np.column_stack([matrix[:, :2], matrix @ (0.5, 0.5, 1) - 0.5])
    return np.asarray(cv2.warpAffine(image, centred, (width, height), flags=method, borderValue=(255,)))


def as_polygon(points: NDArray) -> Polygon:
    return tuple((x, y) for x, y in points.tolist())


def transformed(points: NDArray, matrix: NDArray) -> Floats:
    return (np.asarray(points).reshape(-1, 2) @ matrix[:, :2].T + matrix[:, 2]).astype(np.float32)
