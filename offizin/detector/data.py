"""Choosing the pages of a run: which are held back, and how many there is time to load."""

import logging
import math
import time
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from offizin.detector.detection import Detector
from offizin.detector.labelling import Labelling
from offizin.detector.remembering import with_found_lines
from offizin.detector.samples import Sample, load_sample
from offizin.detector.view import Scale
from offizin.errors import InputError
from offizin.formats.datasets import LabelledPage, open_pages, validation_stems
from offizin.progress import progress_bar
from offizin.storage.notes import Notes

log = logging.getLogger(__name__)

_LEAST_PAGES = 8
_HELD_BACK_EVERY = 10

Entry = tuple[Path, LabelledPage]


@dataclass
class Split:
    """Both lists are shuffled, with the data sets mixed so that every beginning holds some of each."""

    training: list[Entry] = field(default_factory=list)
    validation: list[Entry] = field(default_factory=list)

    @property
    def digest(self) -> str:
        stems = "\n".join(page.stem for _, page in self.training + self.validation)
        return f"{zlib.crc32(stems.encode(errors='replace')):08x}"


def split_pages(data: Sequence[Path]) -> Split:
    """A set's `split.json` is followed. Otherwise each tenth page is held back, so none of fewer."""
    training, validation = [], []
    for path in data:
        pages = sorted(open_pages(path), key=lambda page: zlib.crc32(page.stem.encode(errors="replace")))
        held = validation_stems(path)
        if held is None or all(page.stem in held for page in pages):
            held = {page.stem for page in pages[_HELD_BACK_EVERY - 1 :: _HELD_BACK_EVERY]}
        training.append([(path, page) for page in pages if page.stem not in held])
        validation.append([(path, page) for page in pages if page.stem in held])
    return Split(_interleaved(training), _interleaved(validation))


def set_weight(pages: int) -> float:
    """A set's share of the training: 40 real pages beside 4,000 generated ones get a tenth."""
    return math.sqrt(pages)


def _interleaved(sets: Sequence[Sequence[Entry]]) -> list[Entry]:
    placed = [(rank / set_weight(len(part)), entry) for part in sets for rank, entry in enumerate(part)]
    return [entry for _, entry in sorted(placed, key=lambda pair: pair[0])]


def load_pages(
    entries: Sequence[Entry],
    labellings: Mapping[Path, Labelling],
    scale: Scale,
    seconds: float = math.inf,
    teacher: Detector | None = None,
) -> list[Sample]:
    """As many as `seconds` allow, but some of each set. An unreadable page is reported and skipped."""
    deadline, least = time.monotonic() + seconds, max(_LEAST_PAGES, len(labellings))
    samples: list[Sample] = []
    notes = {path: Notes() for path in labellings}
    if not entries:
        return samples
    with progress_bar("Loading pages", len(entries)) as advance:
        for path, page in entries:
            if time.monotonic() > deadline and len(samples) >= least:
                log.info("Using %d of %d pages; more --minutes would use more.", len(samples), len(entries))
                break
            try:
                sample = load_sample(page, path, labellings[path], scale, notes[path])
                samples.append(with_found_lines(sample, teacher) if teacher else sample)
            except InputError as error:
                log.warning("skipped %s", error)
            advance(1)
    for path, found in notes.items():
        found.report_repairs(path)
    return samples
