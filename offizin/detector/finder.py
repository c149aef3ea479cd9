"""Running a trained network on a page, for its boxes, lines, rules and pictures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from offizin.detector.box_merging import merge_overlaps
from offizin.detector.cpu.network import CpuNetwork
from offizin.detector.description import SHIPPED_MODEL, Description, read_description
from offizin.detector.lines.display_type import with_display_type
from offizin.detector.lines.traces import Trace, find_traces
from offizin.detector.maps import CELL
from offizin.detector.network_output import Runnable
from offizin.detector.rule_fitting import fit_rule
from offizin.detector.rules_and_pictures import figures_of
from offizin.detector.sighting import Sighting
from offizin.detector.view import Floats, Scale, View, as_polygon, make_view
from offizin.errors import needs_full_install
from offizin.page import Box, Image, Region
from offizin.page.findings import FoundBox
from offizin.page.roles import TEXT_KINDS
from offizin.runtime.devices import check_precision, device_name

_FAINTEST_PRINT = 215
_USUAL_TYPE = 0.85
"""A line's height, as a share of the distance between lines."""
_WORTHWHILE_ZOOM = 1.5


@dataclass(frozen=True)
class Finder:
    network: Runnable
    description: Description
    precision: str = "auto"

    def sight(self, scan: Image) -> Sighting:
        scale = self.description.settings.scale
        view = make_view(scan, scale)
        boxes, maps = self.look_at(view.image)
        if maps is None:
            lent = self._lender.sight(scan)
            return self._sighting(view, [], boxes, None).seen_in(lent.view, lent.traces)
        traces = find_traces(maps, view.image)
        if (zoom := _zoom_for_small_type(traces, view.image, scale)) > 1:
            view = make_view(scan, scale, zoom)
            boxes, maps = self.look_at(view.image)
            traces = find_traces(_drawn(maps), view.image)
        return self._sighting(view, with_display_type(traces, view.image, self.draw_maps), boxes, maps)

    def draw_maps(self, view: Image) -> Floats:
        return _within(view, _drawn(self.network.draw(view, self.precision)))

    def look_at(self, view: Image) -> tuple[list[FoundBox], Floats | None]:
        """The boxes of a page's view, in its coordinates, and the maps of a network that finds lines."""
        boxes, scores, shares, outlines, drawn = self.network.run(view, self.precision)
        height, width = view.shape
        maps = None if drawn is None else _within(view, drawn)
        shapes = [np.array(Box(*box).polygon) for box in boxes] if outlines is None else outlines
        classes, found = self.description.classes, []
        chosen = _choose_classes(shares, scores, self.description)
        for points, index, score, own in zip(shapes, chosen, scores.tolist(), shares.tolist(), strict=True):
            outline = as_polygon(points.clip(0, (width, height)))
            region = Region(outline, classes[index], confidence=round(score, 4))
            if region.box.area >= 4 and _holds_print(region.box, view):
                found.append(FoundBox(fit_rule(region, view), dict(zip(classes, own, strict=True))))
        if self.description.settings.merges_overlaps:
            found = merge_overlaps(found, self.description.containers)
        return found, maps

    def _sighting(
        self, view: View, traces: list[Trace], boxes: Sequence[FoundBox], maps: Floats | None
    ) -> Sighting:
        figures = figures_of([found.region for found in boxes], maps, self.description.classes)
        texts = [found for found in boxes if found.region.label.kind in TEXT_KINDS]
        return Sighting(view, traces, texts, [f for f in figures if _holds_print(f.box, view.image)])

    @cached_property
    def _lender(self) -> "Finder":
        """A network that finds no lines borrows the shipped one's."""
        return load_finder(SHIPPED_MODEL, self.network.device, self.precision)


def load_finder(folder: Path, device: str = "auto", precision: str = "auto") -> Finder:
    description, device = read_description(folder), device_name(device)
    check_precision(precision)
    if device == "cpu" and precision != "bf16" and CpuNetwork.can_run(description):
        return Finder(CpuNetwork(folder, description), description, precision)
    what = (
        "--precision bf16" if precision == "bf16" else f"{folder}: a {description.preset} {description.arch}"
    )
    with needs_full_install(what):
        from offizin.detector.networks import load_network
    return Finder(load_network(folder, description, device), description, precision)


def _drawn(maps: Floats | None) -> Floats:
    if maps is None:
        raise ValueError("This detector finds no lines.")
    return maps


def _within(view: Image, maps: Floats) -> Floats:
    return maps[:, : -(-view.shape[0] // CELL), : -(-view.shape[1] // CELL)]


def _zoom_for_small_type(traces: Sequence[Trace], view: Image, scale: Scale) -> float:
    """Among advertisements or display type, the distance between lines is misjudged."""
    sizes = np.repeat([trace.size for trace in traces], [len(trace.cells) for trace in traces] or 0)
    small = float(np.percentile(sizes, 20)) if len(traces) > 3 else scale.line_pitch
    # The network takes very small type for larger than it is.
    zoom = min((_USUAL_TYPE * scale.line_pitch / small) ** 1.5, scale.most_side / max(view.shape))
    return zoom if zoom > _WORTHWHILE_ZOOM else 1


def _holds_print(box: Box, view: Image) -> bool:
    """A network that normalises by the page makes much of a blank one."""
    return bool(view[box.padded(2).slices()].min(initial=255) < _FAINTEST_PRINT)


def _choose_classes(probabilities: NDArray, scores: NDArray, description: Description) -> NDArray:
    """All from the scheme that suits the page best, so that a newspaper gets no Schematismus headings."""
    schemes = np.array([np.isin(description.names, scheme) for scheme in description.schemes or [[]]])
    best = schemes[(schemes @ (scores @ probabilities)).argmax()]
    # A class from outside needs the network to be all but certain.
    return (probabilities * np.where(best, 1, 0.005)).argmax(axis=1)
