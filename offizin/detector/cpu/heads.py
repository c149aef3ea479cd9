"""The second stage: `networks/heads.py` and `mask_head.py`."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from offizin.detector import design
from offizin.detector.design import ACROSS, ALONG, BOX_GRID, MASK_GRID
from offizin.detector.view import Floats
from offizin.runtime.layers import Layers, relu, softmax

_BOXES_AT_ONCE = 16


def judge_boxes(head: Layers, maps: Floats, boxes: Floats) -> tuple[Floats, Floats, Floats]:
    """The logits of the score, the corrected boxes and the logits of the classes."""
    wider = boxes + np.array([-1, -1, 1, 1], np.float32) * design.SURROUNDINGS
    pooled = sample_boxes(maps, wider, BOX_GRID, BOX_GRID).reshape(len(boxes), BOX_GRID**2 * maps.shape[2])
    seen = (head / "look.1").layer_norm((head / "look.0").linear(pooled))
    hidden = relu((head / "mix.1").linear(relu(seen + (head / "shape").linear(np.log(_sizes(boxes)) - 4))))
    corrected = boxes + (head / "deltas").linear(hidden) * design.DELTA_UNIT * np.tile(_sizes(boxes), 2)
    return (head / "score").linear(hidden)[:, 0], corrected, (head / "classes").linear(hidden)


def place_edges(head: Layers, maps: Floats, boxes: Floats) -> Floats:
    reach = (design.REACH_SHARE * _sizes(boxes) + design.REACH_BASE).clip(
        design.LEAST_REACH, design.MOST_REACH
    )
    placed = boxes.copy()
    for side in range(4):
        axis, strips = side % 2, boxes.copy()
        strips[:, axis], strips[:, axis + 2] = (
            boxes[:, side] - reach[:, axis],
            boxes[:, side] + reach[:, axis],
        )
        samples = sample_boxes(maps, strips, *((ACROSS, ALONG) if axis else (ALONG, ACROSS)))
        finder = head / "sides" / side
        seen = relu((finder / "look").linear(samples))
        placed[:, side] += _find_edge(finder, seen if axis else seen.swapaxes(1, 2)) * reach[:, axis]
    return placed


def _find_edge(finder: Layers, seen: Floats) -> Floats:
    """From strips x across x along x channels to the edge's place, from -1 to 1."""
    rows = np.pad(np.concatenate([seen.mean(axis=2), seen.max(axis=2)], axis=2), ((0, 0), (1, 1), (0, 0)))
    with_neighbours = sliding_window_view(rows, 3, axis=1).reshape(len(seen), ACROSS, 3 * rows.shape[2])
    logits = (finder / "judge").linear(relu((finder / "compare").linear(with_neighbours)))[..., 0]
    return softmax(logits + finder["prior"]) @ (2 * _shares(ACROSS) - 1)


def draw_masks(head: Layers, maps: Floats, boxes: Floats) -> NDArray[np.bool_]:
    """Boxes x rows x columns, on a grid twice as fine as that of the samples."""
    hidden = sample_boxes(maps, boxes, MASK_GRID, MASK_GRID)
    for layer in (head / "layers.0.0.0", head / "layers.0.1.0"):
        padded = np.pad(hidden, ((0, 0), (1, 1), (1, 1), (0, 0)))
        patches = sliding_window_view(padded, (3, 3), axis=(1, 2))
        hidden = relu(layer.linear(patches.reshape(*hidden.shape[:3], 9 * hidden.shape[3])))
    doubling = head / "layers.1.conv5_mask"
    hidden = relu(np.tensordot(hidden, doubling["weight"].transpose(0, 2, 3, 1), 1) + doubling["bias"])
    logits = (head / "layers.1.mask_fcn_logits").linear(hidden)
    return logits.swapaxes(2, 3).reshape(-1, 2 * MASK_GRID, 2 * MASK_GRID) > 0


def sample_boxes(maps: Floats, boxes: Floats, rows: int, columns: int) -> Floats:
    """RoI align with one sample a cell, as boxes x rows x columns x channels."""
    height, width, channels = maps.shape
    ys, y_weights = _neighbours(boxes[:, 1], boxes[:, 3], rows, height)
    xs, x_weights = _neighbours(boxes[:, 0], boxes[:, 2], columns, width)
    cells = (ys[:, :, None, :, None] * width + xs[:, None, :, None, :]).reshape(-1, rows, columns, 4)
    weights = (y_weights[:, :, None, :, None] * x_weights[:, None, :, None, :]).reshape(cells.shape)
    table, samples = maps.reshape(-1, channels), np.empty((len(boxes), rows, columns, channels), np.float32)
    for start in range(0, len(boxes), _BOXES_AT_ONCE):
        part = slice(start, start + _BOXES_AT_ONCE)
        np.matmul(weights[part, :, :, None], table.take(cells[part], axis=0), out=samples[part, :, :, None])
    return samples


def _neighbours(start: Floats, end: Floats, count: int, size: int) -> tuple[NDArray, Floats]:
    places = ((start[:, None] + (end - start)[:, None] * _shares(count)) / design.STRIDE - 0.5).clip(
        0, size - 1
    )
    before = np.floor(places).clip(max=size - 2)
    cells = np.stack([before, before + 1], axis=2)
    return cells.astype(int), 1 - np.abs(cells - places[..., None])


def _shares(count: int) -> Floats:
    return (np.arange(count, dtype=np.float32) + 0.5) / count


def _sizes(boxes: Floats) -> Floats:
    return (boxes[:, 2:] - boxes[:, :2]).clip(min=1)
