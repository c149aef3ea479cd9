"""Troubles that any labelled page can be given anew at each step, mostly with the help of another page."""

from collections import Counter
from collections.abc import Sequence

import cv2
import numpy as np

from offizin.detector.training import page_edits as edits
from offizin.detector.training.samples import ZOOM, Sample
from offizin.detector.view import resized, stretch_contrast
from offizin.page import Box, Image, Kind

_NO_ROOMS = (Kind.SEPARATOR, Kind.TABLE)
_DISPLAY_TYPE = 34 * ZOOM
_FROM_AFAR, _SMALL_TYPE, _PASTED = 0.25, 0.04, 0.22
_BLANK, _NEARLY_BLANK = 0.04, 0.07
_SHOW_THROUGH, _FAINT, _PALE_LINES, _DUST = 0.1, 0.07, 0.06, 0.06
"""Chances. An empty leaf has its own, since there the network makes the most of every trace."""


class Troubles:
    def __init__(self, samples: Sequence[Sample]) -> None:
        self._samples = samples
        self._pictures = [(sample, picture) for sample in samples for picture in edits.free_pictures(sample)]
        self._sizes = np.array([(p.box.width, p.box.height) for _, p in self._pictures]).reshape(-1, 2)
        counts = Counter(sample.data_set for sample, _ in self._pictures)
        self._rarities = np.array([counts[sample.data_set] ** -0.6 for sample, _ in self._pictures])

    def __call__(self, sample: Sample, rng: np.random.Generator) -> Sample:
        tallest = edits.line_heights(sample).max(initial=0)
        if tallest > _DISPLAY_TYPE and rng.random() < _FROM_AFAR:
            return edits.from_afar(sample, float(np.clip(tallest / ZOOM / rng.uniform(14, 40), 2.5, 7)))
        if rng.random() < _SMALL_TYPE:
            return edits.from_afar(sample, rng.uniform(1.3, 2))
        if rng.random() < _PASTED:
            for _ in range(rng.integers(1, 4)):
                sample = self._with_picture(sample, rng)
        lot = rng.random()
        is_empty = lot < _BLANK + _NEARLY_BLANK
        if is_empty:
            rows, columns = sample.image().shape
            top = 0 if lot < _BLANK else rows * rng.uniform(0.1, 0.5)
            sample = edits.emptied(sample, Box(0, top, columns, rows))
        return self._soiled(sample, rng, is_empty)

    def _with_picture(self, sample: Sample, rng: np.random.Generator) -> Sample:
        """One of about the right shape takes the place of a region. A stamp is pressed over it."""
        rooms = [o.box for o in sample.outlines if o.label.kind not in _NO_ROOMS and o.box.area > 100]
        if not rooms or not self._pictures:
            return sample
        room = rooms[_drawn(rng, np.sqrt([box.area for box in rooms]))]
        fits = ((room.width, room.height) / self._sizes).min(axis=1)
        filled = fits**2 * self._sizes.prod(axis=1) / room.area
        index = _drawn(rng, self._rarities * filled * np.minimum(fits, 1) ** 3)
        size = self._sizes[index] * min(fits[index], 1.6) * rng.uniform(0.75, 0.95, 2)
        corner = np.array(room[:2]) + ((room.width, room.height) - size) * rng.uniform(0.2, 0.8, 2)
        place = Box(*corner.round().tolist(), *(corner + size).round().tolist())
        source, picture = self._pictures[index]
        if picture.label.page_type == "stamp":
            return edits.with_picture(sample, place, source, picture, mirrors=False)
        return edits.with_picture(edits.emptied(sample, place), place, source, picture, rng.random() < 0.5)

    def _soiled(self, sample: Sample, rng: np.random.Generator, is_empty: bool) -> Sample:
        chances = (0.8, 0.15, 0, 0.3) if is_empty else (_SHOW_THROUGH, _FAINT, _PALE_LINES, _DUST)
        shows_through, is_faint, has_pale_lines, is_dusty = happens = rng.random(4) < chances
        if not happens.any():
            return sample
        image = sample.image()
        if has_pale_lines and not shows_through and (boxes := edits.line_boxes(sample)):
            first, strength = rng.integers(len(boxes)), np.ones(image.shape, np.float32)
            for box in boxes[first : first + rng.integers(1, 12)]:
                strength[box.padded(1).slices()] = rng.uniform(0.3, 0.55)
            image = edits.faded(image, strength)
        if shows_through:
            reverse = edits.faded(self._reverse(image, rng), rng.uniform(0.08, 0.5))
            image = cv2.multiply(image, reverse, scale=1 / 255)
        if is_faint:
            image = edits.faded(image, rng.uniform(0.2, 0.5))
        if is_dusty:
            image = np.minimum(image, _dust(image.shape, rng))
        # Ink on old paper spans less than the whole range. A dark bed keeps faint print from being stretched.
        scan = edits.faded(image, rng.uniform(0.55, 0.9))
        return sample.showing(image if is_faint and rng.random() < 0.5 else stretch_contrast(scan))

    def _reverse(self, front: Image, rng: np.random.Generator) -> Image:
        """The print of another page, mirrored and of the front's size."""
        other = self._samples[int(rng.integers(len(self._samples)))]
        printed = other.image()[Box.hull(edits.line_boxes(other)).slices()] if len(other.spines) else front
        printed = resized(printed if printed.size else front, rng.uniform(0.9, 1.3))[:, ::-1]
        margins = (np.array(front.shape) * rng.uniform(0.02, 0.1, 2)).astype(int)
        rows, columns = front.shape - 2 * margins
        filled = np.tile(printed, (rows // len(printed) + 1, columns // printed.shape[1] + 1))[
            :rows, :columns
        ]
        whole = np.pad(filled, np.column_stack([margins, margins]), constant_values=255)
        return np.asarray(cv2.GaussianBlur(whole, (0, 0), 0.2 + 1.2 * rng.random() ** 2))


def _dust(shape: tuple[int, ...], rng: np.random.Generator) -> Image:
    """Specks, and a few hairs."""
    dust = np.full(shape, 255, np.uint8)
    count, largest = int(dust.size * 10 ** rng.uniform(-4.3, -2.5)), rng.uniform(0.8, 3.5)
    for x, y, size, shade in rng.random((count, 4)).tolist():
        centre, radius = (int(x * shape[1] * 16), int(y * shape[0] * 16)), int(4 + 16 * largest * size**4)
        cv2.circle(dust, centre, radius, (120 * shade,), cv2.FILLED, cv2.LINE_AA, shift=4)
    for _ in range(rng.integers(6)):
        hair = (
            rng.normal(0, 1, (rng.integers(5, 20), 2)).cumsum(axis=0).cumsum(axis=0)
            + rng.random(2) * shape[::-1]
        )
        cv2.polylines(dust, [hair.astype(np.int32)], False, (rng.uniform(0, 150),), 1, cv2.LINE_AA)
    return dust


def _drawn(rng: np.random.Generator, weights: np.ndarray) -> int:
    return int(rng.choice(len(weights), p=weights / weights.sum()))
