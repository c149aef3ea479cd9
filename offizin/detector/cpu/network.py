"""A trained compact R-CNN from end to end, as `networks/compact.py` sees a page."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from offizin.detector.cpu.features import Features
from offizin.detector.cpu.heads import draw_masks, judge_boxes, place_edges
from offizin.detector.cpu.proposals import clipped, propose, winners
from offizin.detector.description import Description
from offizin.detector.design import (
    COMPACT_SIDE_MULTIPLE,
    LEAST_SCORE,
    MOST_DETECTIONS,
    SAME_PROPOSAL_IOU,
    SAME_REGION_IOU,
    STRIDE,
    network_input,
)
from offizin.detector.network_output import Output
from offizin.detector.segments import outlines_in_boxes
from offizin.detector.view import Floats
from offizin.page import Image
from offizin.runtime.layers import Layers, sigmoid, softmax
from offizin.runtime.model_folder import misfit, read_arrays


class CpuNetwork:
    device = "cpu"

    def __init__(self, folder: Path, description: Description) -> None:
        weights = read_arrays(folder)
        self._folder, self._description, self._layers = folder, description, Layers(weights)
        self._is_container = np.isin(description.names, description.containers)
        heads = {"map_head": description.finds_lines, "mask_head": description.arch == "mask-rcnn"}
        parts = {"backbone", "rpn", "box_head", "edge_head", *(name for name in heads if heads[name])}
        if {name.partition(".")[0] for name in weights} != parts or np.shape(
            weights.get("box_head.classes.bias", ())
        ) != self._is_container.shape:
            raise misfit(folder)
        self._in_integers, self._in_floats = (Features(weights, integers) for integers in (True, False))

    @staticmethod
    def can_run(description: Description) -> bool:
        return description.preset == "compact" and bool(description.settings.strides)

    def run(self, view: Image, precision: str = "auto") -> Output:
        features, levels, maps = self._look(view, precision)
        boxes, scores, classes = self._find_boxes(features, levels)
        outlines = None
        if self._description.arch == "mask-rcnn":
            outlines = outlines_in_boxes(draw_masks(self._layers / "mask_head", levels[0], boxes), boxes)
        return Output(boxes, scores, classes, outlines, maps)

    def draw(self, view: Image, precision: str = "auto") -> Floats | None:
        return self._look(view, precision)[2]

    def _look(self, view: Image, precision: str) -> tuple[Features, list[Floats], Floats | None]:
        """`auto` takes 8-bit integers for the convolutions."""
        features = self._in_integers if precision == "auto" else self._in_floats
        sharp = features.sharp(network_input([view], COMPACT_SIDE_MULTIPLE)[0, 0])
        levels = features.pyramid(sharp)
        return features, levels, features.maps(sharp, levels[0]) if self._description.finds_lines else None

    def _find_boxes(self, features: Features, levels: list[Floats]) -> tuple[Floats, Floats, Floats]:
        box_head, fine = self._layers / "box_head", levels[0]
        size = fine.shape[1] * STRIDE, fine.shape[0] * STRIDE
        hidden = [features.for_proposals(level) for level in levels]
        boxes, objectness = propose(self._layers / "rpn.head", hidden, self._description.anchors, size)
        first, boxes, _ = judge_boxes(box_head, fine, boxes)
        belief = objectness * np.sqrt(sigmoid(first))
        kept = winners(boxes, belief, SAME_PROPOSAL_IOU)
        kept = kept[belief[kept] >= LEAST_SCORE**2]
        boxes = clipped(place_edges(self._layers / "edge_head", fine, boxes[kept]), size)
        second, _, logits = judge_boxes(box_head, fine, boxes)
        scores, classes = np.sqrt(belief[kept] * np.sqrt(sigmoid(second))), softmax(logits)
        best = self._best(boxes, scores, classes)
        return boxes[best], scores[best], classes[best]

    def _best(self, boxes: Floats, scores: Floats, classes: Floats) -> NDArray:
        """Boxes compete whatever their class, except containers with their content."""
        is_usable = (scores >= LEAST_SCORE) & (boxes[:, 2:] > boxes[:, :2]).all(axis=1)
        holds = self._is_container[classes.argmax(axis=1)]
        rivals = (np.flatnonzero(is_usable & group) for group in (holds, ~holds))
        kept = np.concatenate([own[winners(boxes[own], scores[own], SAME_REGION_IOU)] for own in rivals])
        return kept[np.argsort(-scores[kept], kind="stable")[:MOST_DETECTIONS]]
