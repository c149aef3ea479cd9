"""Running a trained detector on a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from offizin.detector.description import Description, model_path, read_description
from offizin.detector.likely import likely_regions
from offizin.detector.lines import add_lines
from offizin.detector.lines.display_type import with_display_type
from offizin.detector.lines.placing import place_lines
from offizin.detector.lines.traces import Trace, find_traces
from offizin.detector.maps import CELL
from offizin.detector.marks import with_marks
from offizin.detector.networks import build_network
from offizin.detector.networks.interface import Network, as_batch
from offizin.detector.order import order_regions
from offizin.detector.overlaps import merge_overlaps, nest_children, trim_overlaps
from offizin.detector.rules import fit_rule
from offizin.detector.view import Floats, Scale, View, as_polygon, make_view
from offizin.page import Box, Image, Polygon, Region
from offizin.training.devices import autocast, choose_device
from offizin.training.model_folder import load_weights, model_identity

_FAINTEST_PRINT = 215
_USUAL_TYPE = 0.85
"""A line's height, as a share of the distance between lines."""
_WORTHWHILE_ZOOM = 1.5


@dataclass(frozen=True)
class Detector:
    network: Network
    description: Description
    identity: str
    """Names the model in the outputs that it made."""
    precision: str = "auto"

    def detect(self, image: Image) -> list[Region]:
        """The regions in reading order, without lines. On a skewed page they are tilted rectangles."""
        view = make_view(image, self.description.settings.scale)
        regions = find_regions(self.network, self.description, view.image, self.precision)
        return _on_scan(regions, view, image)

    def layout(self, image: Image) -> list[Region]:
        """The likely regions with their lines, in reading order. Text outside them gets regions too."""
        if not self.description.finds_lines:
            regions = likely_regions(self.detect(image))
            return order_regions(
                add_lines(with_inverted_text_turned(image, regions), regions), *image.shape[::-1]
            )
        scale = self.description.settings.scale
        view = make_view(image, scale)
        regions, maps = self._look(view.image)
        traces = find_traces(maps, view.image)
        if (zoom := _zoom_for_small_type(traces, view.image, scale)) > 1:
            view = make_view(image, scale, zoom)
            regions, maps = self._look(view.image)
            traces = find_traces(maps, view.image)
        traces = with_display_type(traces, view.image, self.draw_maps)
        return _on_scan(place_lines(traces, maps, view.image, likely_regions(regions)), view, image)

    def draw_maps(self, view: Image) -> Floats:
        return self._look(view)[1]

    def _look(self, view: Image) -> tuple[list[Region], Floats]:
        regions, maps = look_at(self.network, self.description, view, self.precision)
        if maps is None:
            raise ValueError("This detector finds no lines.")
        return regions, maps


def _zoom_for_small_type(traces: Sequence[Trace], view: Image, scale: Scale) -> float:
    """Among advertisements or display type, the distance between lines is misjudged."""
    sizes = np.repeat([trace.size for trace in traces], [len(trace.cells) for trace in traces] or 0)
    small = float(np.percentile(sizes, 20)) if len(traces) > 3 else scale.line_pitch
    # The network takes very small type for larger than it is.
    zoom = min((_USUAL_TYPE * scale.line_pitch / small) ** 1.5, scale.most_side / max(view.shape))
    return zoom if zoom > _WORTHWHILE_ZOOM else 1


def _on_scan(regions: Sequence[Region], view: View, scan: Image) -> list[Region]:
    def to_scan(polygon: Polygon) -> Polygon:
        return as_polygon(view.to_scan(np.array(polygon)).round().clip(0, scan.shape[::-1]))

    placed = [region.warped(to_scan) for region in order_regions(regions, *view.image.shape[::-1])]
    return [region for region in placed if region.box.area]


def with_inverted_text_turned(image: Image, regions: Sequence[Region]) -> Image:
    places = [region.box.slices() for region in regions if region.label.name == "inverted_text"]
    dark = [place for place in places if np.median(image[place]) < np.median(image[::16, ::16]) / 2]
    if dark:
        image = image.copy()
    for place in dark:
        image[place] = 255 - image[place]
    return image


def load_detector(path: Path | str | None = None, device: str = "auto", precision: str = "auto") -> Detector:
    """The model in a folder, or the shipped one. Nothing is downloaded."""
    folder = model_path(path)
    description = read_description(folder)
    with torch.random.fork_rng([]):
        network = build_network(description)
    load_weights(folder, network)
    return Detector(network.to(choose_device(device)).eval(), description, model_identity(folder), precision)


def find_regions(network: Network, description: Description, view: Image, precision: str) -> list[Region]:
    """The regions of a page's view, in its coordinates and in no order."""
    return look_at(network, description, view, precision)[0]


def look_at(
    network: Network, description: Description, view: Image, precision: str
) -> tuple[list[Region], Floats | None]:
    """As `find_regions`, with the maps of a network that finds lines."""
    device = next(network.parameters()).device
    with torch.no_grad(), autocast(device, precision):
        findings, outlines, drawn = network.see(as_batch([view]).to(device))
    boxes, scores, probabilities = (part.cpu().numpy() for part in findings)
    height, width = view.shape
    maps = None if drawn is None else drawn[:, : -(-height // CELL), : -(-width // CELL)].cpu().numpy()
    shapes = [np.array(Box(*box).polygon) for box in boxes] if outlines is None else outlines
    classes = _choose_classes(probabilities, scores, description)
    regions = [
        Region(
            as_polygon(points.clip(0, (width, height))),
            description.classes[index],
            confidence=round(score, 4),
        )
        for points, index, score in zip(shapes, classes, scores.tolist(), strict=True)
    ]
    regions = [region for region in regions if region.box.area >= 4 and _holds_print(region.box, view)]
    regions = [fit_rule(region, view) for region in regions]
    containers = description.containers
    if description.settings.trims_overlaps:
        regions = trim_overlaps(regions, containers)
    if description.settings.strides:  # a U-Net gives each pixel to one region
        regions = merge_overlaps(regions, containers)
    regions = nest_children(regions, containers)
    if maps is not None:
        regions = [r for r in with_marks(regions, maps, description.classes) if _holds_print(r.box, view)]
    return regions, maps


def _holds_print(box: Box, view: Image) -> bool:
    """A network that normalises by the page makes much of a blank one."""
    return bool(view[box.padded(2).slices()].min(initial=255) < _FAINTEST_PRINT)


def _choose_classes(probabilities: NDArray, scores: NDArray, description: Description) -> NDArray:
    """All from the scheme that suits the page best, so that a newspaper gets no Schematismus headings."""
    schemes = np.array([np.isin(description.names, scheme) for scheme in description.schemes or [[]]])
    best = schemes[(schemes @ (scores @ probabilities)).argmax()]
    # A class from outside needs the network to be all but certain.
    return (probabilities * np.where(best, 1, 0.005)).argmax(axis=1)
