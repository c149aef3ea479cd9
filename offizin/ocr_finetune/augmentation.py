"""Random variants of a line: the crops, type weights and scans that a recogniser will meet."""

import cv2
import numpy as np

from offizin.page import Image
from offizin.recognizer.line_images import Pixels, ink_and_paper, normalize

_KNOT_SPACING = 2.5  # line heights between the points at which the baseline and the ink wander


def augment_line(
    image: Image, rows: slice, height: int, least_width: int, rng: np.random.Generator
) -> Pixels:
    """`rows` are those of the line's own letters; the rest of the image is their real surroundings."""
    ink, paper = ink_and_paper(image)
    canvas = normalize(image, ink, paper)
    text_height = rows.stop - rows.start
    if rng.random() < 0.15:
        canvas = despeckle(canvas, rows, rng)
    if rng.random() < 0.3:
        canvas, rows = _add_neighbours(canvas, rows, rng)
    if rng.random() < 0.5:
        canvas = _reprint(canvas, text_height, rng)
    line = _recrop(canvas, rows, height, least_width, rng)
    if (chance := rng.random()) < 0.5:
        line = _rescan(line, rng) if chance < 0.35 else _photocopy(line, rng)
    grey = np.clip(line * 100 + 128, 0, 255).astype(np.uint8)
    return normalize(grey, *(tesseract_levels if rng.random() < 0.3 else ink_and_paper)(grey))


def tesseract_levels(image: Image) -> tuple[float, float]:
    """Ink and paper as the Tesseract binary estimates them: from the extremes along the middle row."""
    row = image[len(image) // 2].astype(np.int16)
    before, here, after = row[:-2], row[1:-1], row[2:]
    uneven = (here != before) | (here != after)
    minima = here[(here <= before) & (here <= after) & uneven]
    maxima = here[(here >= before) & (here >= after) & uneven]
    ink = np.percentile(minima, 25) if len(minima) else 0
    paper = np.percentile(maxima, 75) if len(maxima) else 255
    return float(ink), float(paper)


def despeckle(canvas: Pixels, rows: slice, rng: np.random.Generator) -> Pixels:
    """Lose some dots and accents above the letters, as scans do that were cleaned of specks."""
    text_height = rows.stop - rows.start
    _, blots, boxes, _ = cv2.connectedComponentsWithStats((canvas < 0).astype(np.uint8))
    _, top, width, height, _ = boxes.T
    is_mark = (np.maximum(width, height) < 0.3 * text_height) & (
        top + height < rows.start + 0.4 * text_height
    )
    is_lost = is_mark & (rng.random(len(boxes)) < rng.uniform(0.2, 0.8))
    lost = cv2.dilate(is_lost[blots].astype(np.uint8), np.ones((3, 3), np.uint8))
    return np.where(lost, np.float32(1), canvas)


def _add_neighbours(canvas: Pixels, rows: slice, rng: np.random.Generator) -> tuple[Pixels, slice]:
    """Set shifted copies of the line above and below it."""
    line = canvas[rows]
    height, width = line.shape
    page = np.ones((3 * height, width), np.float32)
    page[height : 2 * height] = line
    pitch = round(height * rng.uniform(0.88, 1.0))
    for top in (height - pitch, height + pitch):
        if rng.random() < 0.8:
            neighbour = np.roll(line, rng.integers(width), axis=1)
            np.minimum(page[top : top + height], neighbour, out=page[top : top + height])
    return page[height // 2 : -(height // 2) or None], slice(height - height // 2, 2 * height - height // 2)


def _reprint(canvas: Pixels, text_height: int, rng: np.random.Generator) -> Pixels:
    """Heavier or lighter type, unevenly inked: blur, disturb, and cut at another level."""
    blurred = cv2.GaussianBlur(canvas, (0, 0), text_height * rng.uniform(0.01, 0.028))
    blurred += _noise(canvas.shape, text_height / 14, rng) * np.float32(rng.uniform(0, 0.22))
    blurred += _noise(canvas.shape, text_height, rng) * np.float32(rng.uniform(0, 0.12))
    return np.clip((blurred - np.float32(rng.uniform(-0.15, 0.5))) * np.float32(rng.uniform(2, 8)), -1, 1)


def _recrop(canvas: Pixels, rows: slice, height: int, least_width: int, rng: np.random.Generator) -> Pixels:
    text_height = rows.stop - rows.start
    looseness = 0.3 if rng.random() < 0.2 else 0.07
    above, below = rng.uniform(-0.04, looseness, 2) * text_height
    step = (text_height + above + below) / height
    before, after = rng.choice([0, 0.15, 0.15, 0.8], 2) * rng.uniform(0, 2, 2) * text_height
    span = canvas.shape[1] + before + after
    width = max(round(span / step * np.exp(rng.uniform(-0.2, 0.16))), least_width)

    knots = rng.normal(0, rng.uniform(0, 0.03), 2 + int(span / text_height / _KNOT_SPACING))
    knots += np.linspace(-1, 1, len(knots)) * rng.normal(0, 0.02 + looseness / 4)
    along = (np.arange(width) + 0.5) / width
    wander = np.interp(along, np.linspace(0, 1, len(knots)), knots) * text_height
    down = (np.arange(height)[:, None] + 0.5) * step
    slant = (down - height * step / 2) * rng.normal(0, 0.04)
    xs = (along * span - before - 0.5).astype(np.float32) + slant.astype(np.float32)
    ys = (rows.start - above - 0.5 + down).astype(np.float32) + wander.astype(np.float32)
    if rng.random() < 0.5:  # another punchcutter's letters
        sway = np.float32(text_height * rng.uniform(0.005, 0.022))
        xs, ys = (places + _noise(places.shape, height / 3.5, rng) * sway for places in (xs, ys))
    if step > 1.2:
        canvas = cv2.GaussianBlur(canvas, (3, 3), 0.35 * step)
    return cv2.remap(canvas, xs, ys, cv2.INTER_LINEAR, borderMode=cv2.BORDER_CONSTANT, borderValue=1)


def _rescan(line: Pixels, rng: np.random.Generator) -> Pixels:
    """A grey scan: show-through, few dots to the inch, stains and grain."""
    height, width = line.shape
    if rng.random() < 0.35:
        reverse = cv2.GaussianBlur(np.roll(line[:, ::-1], rng.integers(height), axis=0), (0, 0), 1.2)
        line = np.minimum(line, 1 + (reverse - 1) * np.float32(rng.uniform(0.1, 0.35)))
    if rng.random() < 0.6:
        scale = rng.uniform(15, 32) / height
        small = cv2.resize(
            line, (max(round(width * scale), 1), round(height * scale)), interpolation=cv2.INTER_AREA
        )
        line = cv2.resize(small, (width, height), interpolation=cv2.INTER_LINEAR)
    line = line + _noise(line.shape, height, rng) * np.float32(rng.uniform(0, 0.12))
    return line + _noise(line.shape, rng.uniform(1, 2.5), rng) * np.float32(rng.uniform(0, 0.15))


def _photocopy(line: Pixels, rng: np.random.Generator) -> Pixels:
    """A coarse scan in black and white: counters fill, hairlines break, and stains become specks."""
    height, width = line.shape
    scale = rng.uniform(15, 25) / height
    small = cv2.resize(
        line, (max(round(width * scale), 1), round(height * scale)), interpolation=cv2.INTER_AREA
    )
    small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.3, 0.7))
    stains = np.maximum(_noise(small.shape, 2 * len(small), rng) + np.float32(rng.uniform(-0.5, 1)), 0)
    small -= np.abs(_noise(small.shape, rng.uniform(1, 1.6), rng)) * np.minimum(0.08 + 0.26 * stains, 0.45)
    cut = np.where(small < rng.uniform(0, 0.5), np.float32(-1), np.float32(1))
    return cv2.resize(cut, (width, height), interpolation=cv2.INTER_LINEAR)


def _noise(shape: tuple[int, ...], grain: float, rng: np.random.Generator) -> Pixels:
    coarse = rng.standard_normal([int(side / max(grain, 1)) + 2 for side in shape], dtype=np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_LINEAR)
