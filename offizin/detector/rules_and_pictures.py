"""Rules and pictures, from a network's maps. A box fits neither a bent rule nor a frame."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from offizin.detector.maps import CELL, Map, sigmoid
from offizin.detector.pictures import pictures_of
from offizin.detector.segments import components
from offizin.detector.view import Floats, as_polygon
from offizin.page import Kind, Region, RegionClass
from offizin.page.roles import PICTURE_KINDS, TEXT_KINDS

_RULE_LEVEL = 0.35
_LEAST_RULE_CELLS, _WIDEST_BREAK = 12, 7
_CELLS_PER_CORNER = 40
_LEAST_CERTAINTY, _LIKELY_BOX = 0.6, 0.5


def figures_of(boxed: Sequence[Region], maps: Floats | None, classes: Sequence[RegionClass]) -> list[Region]:
    """The regions that hold no text. Where the maps draw rules, boxes only lend their class."""
    likely = [region for region in boxed if (region.confidence or 0) > _LIKELY_BOX]
    if maps is None:
        return [region for region in likely if region.label.kind not in TEXT_KINDS]
    rules = list(_rules(boxed, maps, classes))
    # Rules are learnt late. A briefly trained model draws none, and its boxes must do.
    drawn = (*PICTURE_KINDS, Kind.SEPARATOR) if rules else PICTURE_KINDS
    kept = [region for region in likely if region.label.kind not in (*TEXT_KINDS, *drawn)]
    tables = [region.box.padded(4) for region in likely if region.label.kind is Kind.TABLE]
    return kept + [
        mark
        for mark in (*rules, *pictures_of(boxed, maps, classes))
        if not any(table.intersection(mark.box).area > 0.8 * mark.box.area for table in tables)
    ]


def _rules(boxed: Sequence[Region], maps: Floats, classes: Sequence[RegionClass]) -> Iterator[Region]:
    labels = [label for label in classes if label.kind is Kind.SEPARATOR]
    for outline, certainty, direction in _drawn_rules(maps):
        if labels and certainty >= _LEAST_CERTAINTY:
            rule = Region(as_polygon(outline), confidence=round(certainty, 4))
            votes = dict.fromkeys(labels, 0.0)
            for other in (other for other in boxed if other.label in votes):
                votes[other.label] += other.box.iou(rule.box)
            rule.label = max(labels, key=lambda label: (direction in label.name, votes[label]))
            yield rule


def _drawn_rules(maps: Floats) -> Iterator[tuple[Floats, float, str]]:
    for outline, certainty in _level_rules(sigmoid(maps[Map.LEVEL_RULE])):
        yield outline, certainty, "horizontal"
    for outline, certainty in _level_rules(sigmoid(maps[Map.UPRIGHT_RULE]).T):
        yield outline[::-1, ::-1], certainty, "vertical"


def _level_rules(shares: Floats) -> Iterator[tuple[Floats, float]]:
    mask = (shares > _RULE_LEVEL).astype(np.uint8)
    mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((1, _WIDEST_BREAK), np.uint8))
    for rows, columns in components(mask, _LEAST_RULE_CELLS):
        left, length = columns.min(), np.ptp(columns) + 1
        if length < _LEAST_RULE_CELLS:
            continue
        count = max(length // _CELLS_PER_CORNER, 2)
        stretch, weights = (columns - left) * count // length, shares[rows, columns] + 1e-3
        middles = np.bincount(stretch, weights * (rows + 0.5)) / np.bincount(stretch, weights)
        # The mask is generous, so that a faint rule stays whole. Its blurred fringe is no part of the width.
        half = max(weights.sum() / length, 1) / 2
        xs = left + (np.arange(count) + 0.5) * length / count
        xs[[0, -1]] = left, left + length
        outline = np.vstack(
            [np.column_stack([xs, middles - half]), np.column_stack([xs, middles + half])[::-1]]
        )
        yield (outline * CELL).astype(np.float32), float(np.percentile(weights, 75).clip(max=1))
