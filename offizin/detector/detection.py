"""Running a trained detector on a page."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from offizin.detector.description import Description, model_path, read_description
from offizin.detector.networks import build_network
from offizin.detector.networks.interface import Network, as_batch
from offizin.detector.order import order_regions
from offizin.detector.overlaps import merge_overlaps, nest_children, trim_overlaps
from offizin.detector.rules import fit_rule
from offizin.detector.view import make_view
from offizin.page import Box, Image, Polygon, Region
from offizin.training.devices import autocast, choose_device
from offizin.training.model_folder import load_weights, model_identity

_FAINTEST_PRINT = 215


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
        limits = image.shape[::-1]

        def to_scan(polygon: Polygon) -> Polygon:
            return tuple((x, y) for x, y in view.to_scan(np.array(polygon)).round().clip(0, limits).tolist())

        height, width = view.image.shape
        on_scan = [region.warped(to_scan) for region in order_regions(regions, width, height)]
        return [region for region in on_scan if region.box.area]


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
    device = next(network.parameters()).device
    with torch.no_grad(), autocast(device, precision):
        boxes, scores, probabilities = (
            part.cpu().numpy() for part in network.find(as_batch([view]).to(device))
        )
    height, width = view.shape
    boxes = boxes.clip(0, (width, height, width, height)).tolist()
    classes = _choose_classes(probabilities, scores, description)
    regions = [
        Region(Box(*box).polygon, description.classes[index], confidence=round(score, 4))
        for box, index, score in zip(boxes, classes, scores.tolist(), strict=True)
        if Box(*box).area >= 4
    ]
    regions = [fit_rule(region, view) for region in regions if _holds_print(region.box, view)]
    containers = description.containers
    if description.settings.trims_overlaps:
        regions = trim_overlaps(regions, containers)
    return nest_children(merge_overlaps(regions, containers), containers)


def _holds_print(box: Box, view: Image) -> bool:
    """A network that normalises by the page makes much of a blank one."""
    return bool(view[box.padded(2).slices()].min(initial=255) < _FAINTEST_PRINT)


def _choose_classes(probabilities: NDArray, scores: NDArray, description: Description) -> NDArray:
    """All from the scheme that suits the page best, so that a newspaper gets no Schematismus headings."""
    schemes = np.array([np.isin(description.names, scheme) for scheme in description.schemes or [[]]])
    best = schemes[(schemes @ (scores @ probabilities)).argmax()]
    # A class from outside needs the network to be all but certain.
    return (probabilities * np.where(best, 1, 0.005)).argmax(axis=1)
