"""Loading as many pages as there is time for."""

import logging
import math
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from offizin.detector.finder import Finder
from offizin.detector.training.samples import Sample, load_sample
from offizin.detector.training.teacher_lines import with_found_lines
from offizin.detector.view import Scale
from offizin.errors import InputError
from offizin.progress import progress_bar
from offizin.storage.notes import Notes
from offizin.training.labelling import Labelling
from offizin.training.page_split import Entry

log = logging.getLogger(__name__)

_LEAST_PAGES = 8


def load_pages(
    entries: Sequence[Entry],
    labellings: Mapping[Path, Labelling],
    scale: Scale,
    seconds: float = math.inf,
    teacher: Finder | None = None,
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
