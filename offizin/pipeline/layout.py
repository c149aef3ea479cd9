"""A page's layout: the detector sees it, and the structure model makes sense of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from offizin.detector.description import SHIPPED_MODEL, Description, model_path
from offizin.detector.finder import Finder, load_finder
from offizin.detector.network_output import Runnable
from offizin.detector.sighting import Sighting
from offizin.page import Image, Kind, Line, Polygon, Region
from offizin.page.roles import TEXT_KINDS
from offizin.pipeline.phantom_lines import without_phantoms
from offizin.pipeline.table_reading import read_tables
from offizin.runtime.model_folder import model_identity
from offizin.structure.arrangement import Arrangement
from offizin.structure.description import structure_path
from offizin.structure.model import StructureModel, load_structure, shipped_structure
from offizin.structure.tables.model import TableModel, load_table_model, shipped_table_model, table_model_path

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
    tables: TableModel = field(default_factory=shipped_table_model)
    allows_bare_tables: bool = True
    """Whether `read` gives tables without cells, which a user may have taught a detector of their own."""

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

    def propose(self, image: Image) -> list[Region]:
        """The network's own boxes, rules and pictures, which may overlap and have no order."""
        sighting = self.finder.sight(image)
        return _on_scan([*(found.region for found in sighting.boxes), *sighting.figures], sighting, image)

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
        findings, tables = sighting.findings, list[Region]()
        if transcribe:
            read_lines_of(sighting, image, transcribe)
            findings = without_phantoms(sighting, image, transcribe)
        classes = [label for label in self.description.classes if label.kind in TEXT_KINDS]
        containers = self.description.containers
        if transcribe and (label := next((c for c in classes if c.kind is Kind.TABLE), None)):
            read = partial(read_lines_of, sighting, image, transcribe)
            tables, findings = read_tables(self.tables, findings, sighting.view.image, read, label)
            if not self.allows_bare_tables:
                classes.remove(label)
                containers = [name for name in containers if name != label.name]
        return self.structure.arrange(findings, classes, containers, tables)

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.network, self.description, self.precision)


def load_detector(path: Path | str | None = None, device: str = "auto", precision: str = "auto") -> Detector:
    """The model in a folder, or the shipped one. Nothing is downloaded."""
    folder = model_path(path)
    finder, structure = load_finder(folder, device, precision), structure_path(folder)
    tables = table_model_path(folder)
    return Detector(
        finder.network,
        finder.description,
        model_identity(folder, structure, tables),
        precision,
        load_structure(structure),
        load_table_model(tables),
        allows_bare_tables=folder != SHIPPED_MODEL,
    )


def read_lines_of(
    sighting: Sighting, scan: Image, transcribe: Transcriber, lines: Sequence[Line] | None = None
) -> None:
    """The lines are read on the scan, which is sharper than the view, and stay in the view's coordinates."""
    in_view = [found.line for found in sighting.findings.lines] if lines is None else lines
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
