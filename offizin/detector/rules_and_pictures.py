"""Rules and pictures, from a network's maps. A box fits neither a bent rule nor a frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from offizin.detector.maps import CELL, Map, sigmoid
from offizin.detector.segments import components, outline_of
from offizin.detector.view import Floats, as_polygon
from offizin.page import Kind, Region, RegionClass
from offizin.page.roles import PICTURE_KINDS, TEXT_KINDS

_RULE_LEVEL, _PICTURE_LEVEL = 0.35, 0.5
_LEAST_RULE_CELLS, _WIDEST_BREAK = 12, 7
_CELLS_PER_CORNER = 40
_LEAST_PICTURE_CELLS = 150
_LEAST_CERTAINTY, _LIKELY_BOX = 0.6, 0.5
_RIM = 0.06
_SAME_PICTURE_IOU = 0.75


def figures_of(boxed: Sequence[Region], maps: Floats | None, classes: Sequence[RegionClass]) -> list[Region]:
    """The regions that hold no text. Where the maps draw rules and pictures, boxes only lend their class."""
    marks = [] if maps is None else list(_marks(maps))
    drawn: Sequence[Kind] = () if maps is None else PICTURE_KINDS
    # Rules are learnt late. A briefly trained model draws none, and its boxes must do.
    if any(word and certainty >= _LEAST_CERTAINTY for _, certainty, _, word in marks):
        drawn = (Kind.SEPARATOR, *drawn)
    likely = [region for region in boxed if (region.confidence or 0) > _LIKELY_BOX]
    kept = [region for region in likely if region.label.kind not in (*TEXT_KINDS, *drawn)]
    tables = [region.box.padded(4) for region in likely if region.label.kind is Kind.TABLE]
    for outline, certainty, kinds, word in marks:
        mark = Region(as_polygon(outline), confidence=round(certainty, 4))
        choices = [label for label in classes if label.kind in kinds]
        in_table = any(table.intersection(mark.box).area > 0.8 * mark.box.area for table in tables)
        if choices and certainty >= _LEAST_CERTAINTY and not in_table:
            votes = dict.fromkeys(choices, 0.0)
            for other in (other for other in boxed if other.label in votes):
                votes[other.label] += other.box.iou(mark.box)
            mark.label = max(choices, key=lambda label: (bool(word) and word in label.name, votes[label]))
            # A mask rounds the corners of a framed picture.
            frames = [
                r for r in boxed if r.label.kind in PICTURE_KINDS and r.box.iou(mark.box) > _SAME_PICTURE_IOU
            ]
            kept.append(replace(mark, polygon=frames[0].polygon) if frames and not word else mark)
    return kept


def _marks(maps: Floats) -> Iterator[tuple[Floats, float, Sequence[Kind], str]]:
    for outline, certainty in _level_rules(sigmoid(maps[Map.LEVEL_RULE])):
        yield outline, certainty, [Kind.SEPARATOR], "horizontal"
    for outline, certainty in _level_rules(sigmoid(maps[Map.UPRIGHT_RULE]).T):
        yield outline[::-1, ::-1], certainty, [Kind.SEPARATOR], "vertical"
    shares = cv2.blur(sigmoid(maps[Map.PICTURE]), (5, 5))
    for rows, columns in components(shares > _PICTURE_LEVEL, _LEAST_PICTURE_CELLS):
        if not _is_scanner_bed(rows, columns, *shares.shape):
            yield outline_of(rows, columns) * CELL, float(shares[rows, columns].mean()), PICTURE_KINDS, ""


def _is_scanner_bed(rows: np.ndarray, columns: np.ndarray, height: int, width: int) -> bool:
    """Whether the cells lie wholly in the rim of the page."""
    rim = _RIM * min(height, width)
    return bool(min(rows.max(), columns.max(), height - rows.min(), width - columns.min()) < rim)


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
        half = max(len(rows) / length, 1) / 2
        xs = left + (np.arange(count) + 0.5) * length / count
        xs[[0, -1]] = left, left + length
        outline = np.vstack(
            [np.column_stack([xs, middles - half]), np.column_stack([xs, middles + half])[::-1]]
        )
        yield (outline * CELL).astype(np.float32), float(np.percentile(weights, 75).clip(max=1))
