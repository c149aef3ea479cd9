"""Training lines from any mix of sources: checked, scaled down, weighted and split."""

import logging
import math
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from offizin.errors import InputError
from offizin.formats.datasets import LabelledLine, open_lines
from offizin.formats.pairing import bare_stem
from offizin.ocr_finetune.transcriptions import text_fault
from offizin.page import Image, TypeStyle
from offizin.recognizer.inference import Crop
from offizin.recognizer.line_images import scale_to_height
from offizin.recognizer.shapes import Shape

log = logging.getLogger(__name__)

_STORED_HEIGHT = 1.15  # in network heights, which leaves augmentation some detail to work with
_KEPT_SURROUNDINGS = 0.35  # in line heights
_WIDEST_LINE = 128  # in line heights, as in Tesseract
_FEWEST_TO_HOLD_OUT = 100


class Sample(NamedTuple):
    stem: str
    text: str
    crop: Crop
    styles: tuple[TypeStyle, ...] = ()
    """Of the words that hold a letter or figure; empty where they are not known."""


@dataclass(frozen=True)
class LineSet:
    path: Path
    samples: list[Sample]
    weight: float
    """Its share of the lines drawn, relative to the other sets."""
    transcriptions: list[str]
    """Also those of lines that there was no time to load, so that the alphabet is always the same."""


@dataclass(frozen=True)
class Split:
    training: list[LineSet]
    validation: list[Sample]

    @property
    def size(self) -> int:
        return sum(len(line_set.samples) for line_set in self.training)

    def endless(self, rng: np.random.Generator) -> Iterator[Sample]:
        """Sets are drawn by weight; within a set, every line has its turn before any is repeated."""
        sets = [line_set for line_set in self.training if line_set.samples]
        streams = [_shuffled(line_set.samples, rng) for line_set in sets]
        shares = np.array([line_set.weight for line_set in sets])
        while True:
            yield from (next(streams[index]) for index in rng.choice(len(sets), 256, p=shares / shares.sum()))


def load_line_sets(
    paths: Sequence[Path],
    weights: Sequence[float],
    shape: Shape,
    normalize: Callable[[str], str],
    seconds: float = math.inf,
) -> list[LineSet]:
    """Warn of every line that cannot be learnt, and leave it out. Loading stops after about `seconds`."""
    deadline = time.monotonic() + seconds
    opened = [_with_usable_text(open_lines(path), normalize) for path in paths]
    deadline = max(deadline, time.monotonic() + seconds / 3)
    loaded: dict[int, list[Sample]] = {}
    # The smallest first: what time they leave goes to the others.
    for index in sorted(range(len(paths)), key=lambda index: len(opened[index])):
        allowance = (deadline - time.monotonic()) / (len(paths) - len(loaded))
        loaded[index] = _load_samples(paths[index], opened[index], shape, allowance)
        if not loaded[index]:
            raise InputError(f"{paths[index]}: none of its lines can be used. Mend the files named above.")
    return [
        LineSet(path, loaded[index], weights[index] if weights else len(lines), [line.text for line in lines])
        for index, (path, lines) in enumerate(zip(paths, opened, strict=True))
    ]


def hold_out(sets: Sequence[LineSet], count: int) -> Split:
    """Validate on about `count` lines, mixed like the training lines and at most a tenth of any set."""
    if sum(len(line_set.samples) for line_set in sets) < _FEWEST_TO_HOLD_OUT:
        count = 0
    training, validation = [], []
    for line_set, quota in zip(sets, _quotas(sets, count), strict=True):
        samples, held = _in_stable_order(line_set.samples), min(quota, len(line_set.samples) // 10)
        validation += samples[:held]
        training.append(replace(line_set, samples=samples[held:]))
    return Split(training, validation)


def cross_folds(sets: Sequence[LineSet], folds: int, count: int) -> list[Split]:
    """Each split leaves another fold out of training, and validates on about `count` lines of it."""
    if all(len(line_set.samples) < folds for line_set in sets):
        raise InputError(f"{sets[0].path}: has too few lines for {folds} folds. Add lines, or lower --folds.")
    splits = []
    for fold in range(folds):
        training, validation = [], []
        for line_set, quota in zip(sets, _quotas(sets, count), strict=True):
            samples = _in_stable_order(line_set.samples)
            validation += samples[fold::folds][:quota]
            del samples[fold::folds]
            training.append(replace(line_set, samples=samples))
        splits.append(Split(training, validation))
    return splits


def frames_needed(symbols: Sequence[object]) -> int:
    """CTC takes a frame for each symbol, and a blank between two equal ones."""
    return len(symbols) + sum(one == other for one, other in pairwise(symbols))


def _quotas(sets: Sequence[LineSet], count: int) -> list[int]:
    return [round(count * line_set.weight / sum(other.weight for other in sets)) for line_set in sets]


def _in_stable_order(samples: list[Sample]) -> list[Sample]:
    return sorted(samples, key=lambda sample: _checksum(sample.stem))


def _checksum(stem: str) -> int:
    return zlib.crc32(stem.encode(errors="replace"))


def _shuffled(samples: list[Sample], rng: np.random.Generator) -> Iterator[Sample]:
    while True:
        yield from (samples[index] for index in rng.permutation(len(samples)))


def _with_usable_text(lines: list[LabelledLine], normalize: Callable[[str], str]) -> list[LabelledLine]:
    usable = []
    for line in lines:
        text = normalize(line.text)
        if fault := text_fault(text):
            _report(line, fault)
        else:
            usable.append(replace(line, text=text))
    return usable


def _load_samples(path: Path, lines: list[LabelledLine], shape: Shape, seconds: float) -> list[Sample]:
    deadline = time.monotonic() + seconds
    # In no order of books or styles, in case the time runs out, but each page's lines together.
    lines = sorted(lines, key=lambda line: _checksum(bare_stem(line.source)))
    samples: list[Sample] = []
    for done, line in enumerate(lines):
        if len(samples) >= _FEWEST_TO_HOLD_OUT and time.monotonic() > deadline:
            log.info("%s: --minutes leaves time to load %d of its %d lines.", path, done, len(lines))
            break
        try:
            crop = Crop.of(line.load_image())
        except InputError as error:
            log.warning("skipped %s", error)
            continue
        if fault := _image_fault(crop, line.text, shape):
            _report(line, fault)
        else:
            shrunk = _shrunk(crop, round(_STORED_HEIGHT * shape.height))
            samples.append(Sample(line.stem, line.text, shrunk, line.load_styles()))
    return samples


def _image_fault(crop: Crop, text: str, shape: Shape) -> str | None:
    if not crop.is_readable:
        return "the image shows no text"
    aspect = crop.image.shape[1] / (crop.rows.stop - crop.rows.start)
    if aspect > _WIDEST_LINE:
        return f"the image is more than {_WIDEST_LINE} times as wide as it is high"
    if aspect * shape.height / shape.stride < frames_needed(text):
        return f"the image is too narrow for its {len(text)} characters"
    return None


def _shrunk(crop: Crop, text_height: int) -> Crop:
    start, stop = crop.rows.start, crop.rows.stop
    margin = round(_KEPT_SURROUNDINGS * (stop - start))
    top = max(start - margin, 0)
    image: Image = crop.image[top : stop + margin]
    scale = text_height / (stop - start)
    scaled = scale_to_height(image, round(len(image) * scale))
    first = round((start - top) * scale)
    return Crop(scaled, slice(first, min(first + text_height, len(scaled))))


def _report(line: LabelledLine, fault: str) -> None:
    on_page = "" if line.source.name.startswith(f"{line.stem}.") else f" (line {line.stem})"
    log.warning("skipped %s%s: %s", line.source, on_page, fault)
