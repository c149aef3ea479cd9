"""Turning as many labelled pages into examples as there is time for."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from offizin.errors import InputError
from offizin.formats.datasets import LabelledPage
from offizin.formats.stated_order import ordered_regions
from offizin.page import Image, Polygon
from offizin.page.findings import Findings, Stretch
from offizin.progress import progress_bar
from offizin.scans.pose import Pose
from offizin.storage.notes import Notes
from offizin.structure.training.examples import Example
from offizin.structure.training.labelled_page import Labels
from offizin.training.labelling import Labelling
from offizin.training.page_split import Entry

log = logging.getLogger(__name__)

Groups = dict[tuple[Path, bool, bool], list[Example]]
"""Examples by their data set, and by whether they are exact and in fragments."""


class Observation(Protocol):
    """A scan as the detector and the recogniser see it."""

    @property
    def findings(self) -> Findings: ...

    def from_scan(self, polygon: Polygon) -> Polygon: ...

    def read(self, lines: Sequence[Sequence[Stretch]]) -> Findings: ...


@dataclass(frozen=True)
class Loader:
    labellings: Mapping[Path, Labelling]
    observe: Callable[[Image], Observation]

    def load(self, entries: Sequence[Entry], seconds: float, most_scans: float) -> Groups:
        """Observing a scan takes seconds, so beyond `most_scans` pages give only their own lines."""
        deadline, groups = time.monotonic() + seconds, defaultdict(list)
        with progress_bar("Looking at pages", len(entries)) as advance:
            for count, (path, item) in enumerate(entries):
                if time.monotonic() > deadline and count >= len(self.labellings):
                    log.info("Using %d of %d pages; more --minutes would use more.", count, len(entries))
                    break
                try:
                    for example in self.examples(
                        item, self.labellings[path], item.has_image and most_scans > 0
                    ):
                        groups[path, example.is_exact, example.scene.has_fragments].append(example)
                except InputError as error:
                    log.warning("skipped %s", error)
                most_scans -= item.has_image
                advance(1)
        return dict(groups)

    def examples(self, item: LabelledPage, labelling: Labelling, with_scan: bool) -> list[Example]:
        pose = Pose.of(on_scan := item.load_page(Notes()))
        page = labelling.class_map.apply(pose.upright_page(on_scan))
        labels = Labels(page, labelling, ordered_regions(item, page))
        examples = [exact] if (exact := labels.exact()) else []
        if with_scan and (seen := self.observe(item.upright_image(pose))).findings.lines:
            labels = replace(
                labels, page=page.warped(seen.from_scan, seen.findings.width, seen.findings.height)
            )
            fragments, lines = labels.of_fragments(seen.findings)
            examples += [fragments, labels.of_lines(seen.read(lines))]
        return examples
