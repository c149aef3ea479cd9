"""A page's layout: the detector sees it, and the structure model makes sense of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from offizin.detector.description import Description, model_path
from offizin.detector.finder import Finder, load_finder
from offizin.detector.network_output import Runnable
from offizin.detector.sighting import Sighting
from offizin.page import Image, Line, Polygon, Region
from offizin.page.roles import TEXT_KINDS
from offizin.pipeline.phantom_lines import without_phantoms
from offizin.runtime.model_folder import model_identity
from offizin.structure.arrangement import Arrangement
from offizin.structure.description import structure_path
from offizin.structure.model import StructureModel, load_structure, shipped_structure

Transcriber = Callable[[Image, Sequence[Line]], None]
"""Gives the lines of a scan their text."""
_SAME_REGION_IOU = 0.55


@dataclass(frozen=True)
class Detector:
    network: Runnable
    description: Description
    identity: str
    """Names the model in the outputs that it made."""
    precision: str = "auto"
    structure: StructureModel = field(default_factory=shipped_structure)

    def detect(self, image: Image) -> list[Region]:
        """The regions in reading order, without lines and noise, in the network's own tight outlines."""
        sighting = self.finder.sight(image)
        regions = [region for region in self._arranged(sighting, image).regions if not region.is_noise]
        proposals = [found.region for found in sighting.boxes]
        boxes = [proposal.box for proposal in proposals]
        for part in (part for region in regions for part in region.walk() if part.lines):
            fits = list(map(part.box.iou, boxes))
            if max(fits, default=0) > _SAME_REGION_IOU:
                part.polygon = proposals[fits.index(max(fits))].polygon
            part.lines = []
        return _on_scan(regions, sighting, image)

    def layout(self, image: Image) -> list[Region]:
        """The regions with their lines, in reading order. With the text, `read` does better."""
        return self.arrange(image).regions

    def arrange(self, image: Image, transcribe: Transcriber | None = None) -> Arrangement:
        sighting = self.finder.sight(image)
        arrangement = self._arranged(sighting, image, transcribe)
        return replace(arrangement, regions=_on_scan(arrangement.regions, sighting, image))

    def _arranged(
        self, sighting: Sighting, image: Image, transcribe: Transcriber | None = None
    ) -> Arrangement:
        """In the view's coordinates."""
        sighting = sighting.with_lines(self.structure.mend(sighting.findings))
        findings = sighting.findings
        if transcribe:
            read_lines_of(sighting, image, transcribe)
            findings = without_phantoms(sighting, image, transcribe)
        classes = [label for label in self.description.classes if label.kind in TEXT_KINDS]
        return self.structure.arrange(findings, classes, self.description.containers)

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.network, self.description, self.precision)


def load_detector(path: Path | str | None = None, device: str = "auto", precision: str = "auto") -> Detector:
    """The model in a folder, or the shipped one. Nothing is downloaded."""
    folder = model_path(path)
    finder, structure = load_finder(folder, device, precision), structure_path(folder)
    identity = model_identity(folder, structure)
    return Detector(finder.network, finder.description, identity, precision, load_structure(structure))


def read_lines_of(sighting: Sighting, scan: Image, transcribe: Transcriber) -> None:
    """The lines are read on the scan, which is sharper than the view, and stay in the view's coordinates."""
    in_view = [found.line for found in sighting.findings.lines]
    on_scan = [line.warped(lambda polygon: _on_pixels(sighting.to_scan(polygon), scan)) for line in in_view]
    transcribe(_with_inverted_text_turned(scan, sighting), on_scan)
    for line, read in zip(in_view, on_scan, strict=True):
        line.text, line.confidence = read.text, read.confidence
        line.words = [word.warped(sighting.from_scan) for word in read.words]


def _on_scan(regions: Sequence[Region], sighting: Sighting, scan: Image) -> list[Region]:
    placed = [
        region.warped(lambda polygon: _on_pixels(sighting.to_scan(polygon), scan)) for region in regions
    ]
    return [region for region in placed if region.box.area]


def _on_pixels(polygon: Polygon, scan: Image) -> Polygon:
    height, width = scan.shape
    return tuple((min(max(round(x), 0), width), min(max(round(y), 0), height)) for x, y in polygon)


def _with_inverted_text_turned(scan: Image, sighting: Sighting) -> Image:
    inverted = [f.region for f in sighting.boxes if f.is_likely and f.region.label.name == "inverted_text"]
    places = [region.warped(sighting.to_scan).box.slices() for region in inverted]
    dark = [
        place
        for place in places
        if scan[place].size and np.median(scan[place]) < np.median(scan[::16, ::16]) / 2
    ]
    turned = scan.copy() if dark else scan
    for place in dark:
        turned[place] = 255 - scan[place]
    return turned
