"""The orientation model: what it says of square patches of a scan."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offizin.page import Image
from offizin.runtime.model_folder import read_arrays, read_description
from offizin.runtime.onnx_graph import Graph, Session

KIND, VERSION = "orientation model", 1
SHIPPED_MODEL = Path(__file__).parents[1] / "models" / "orientation"
PATCH_SIDE = 64
LINE_HEIGHT = 18
"""The pixels of a patch that a line should take up."""
LAYERS = ((16, 5, 2), (32, 3, 2), (32, 3, 1), (64, 3, 2), (64, 3, 1))
"""Channels, kernel and stride of each convolution."""
TURNS, TEXT, NEGATIVE, SKEW, SIZE, OUTPUTS = slice(4), 4, 5, 6, 7, 8
SKEW_UNIT = 10
_GRAIN = 6
"""Added to a patch's contrast, so that bare paper stays flat."""


class Opinions(NamedTuple):
    """One row a patch."""

    text: NDArray
    """How likely it shows text."""
    turns: NDArray
    """How likely 0, 1, 2 or 3 quarter turns clockwise make it upright."""
    negative: NDArray
    skew: NDArray
    """The degrees by which to turn it further."""
    size: NDArray
    """Its lines' height, as a multiple of `LINE_HEIGHT`."""


class OrientationModel:
    def __init__(self, folder: Path) -> None:
        read_description(folder, KIND, VERSION)
        self._session = _session(read_arrays(folder))

    def judge(self, patches: Sequence[Image]) -> Opinions:
        (outputs,) = self._session(as_batch(patches))
        odds = np.exp(outputs.clip(-30, 30))
        return Opinions(
            odds[:, TEXT] / (1 + odds[:, TEXT]),
            odds[:, TURNS] / odds[:, TURNS].sum(axis=1, keepdims=True),
            odds[:, NEGATIVE] / (1 + odds[:, NEGATIVE]),
            outputs[:, SKEW] * SKEW_UNIT,
            odds[:, SIZE],
        )


@cache
def shipped_model() -> OrientationModel:
    return OrientationModel(SHIPPED_MODEL)


def as_batch(patches: Sequence[NDArray]) -> NDArray[np.float32]:
    batch = np.array(patches, np.float32)[:, None]
    batch -= batch.mean(axis=(2, 3), keepdims=True)
    batch /= np.sqrt(np.square(batch).mean(axis=(2, 3), keepdims=True)) + _GRAIN
    return batch


def _session(weights: Mapping[str, NDArray]) -> Session:
    graph = Graph()
    values = graph.input([None, 1, PATCH_SIDE, PATCH_SIDE])
    for index, (_, kernel, stride) in enumerate(LAYERS):
        filters = weights[f"layers.{index}.0.weight"]
        values = graph.add("Conv", values, filters, strides=[stride] * 2, pads=[kernel // 2] * 4)
        norm = (
            weights[f"layers.{index}.1.{part}"] for part in ("weight", "bias", "running_mean", "running_var")
        )
        values = graph.add("Relu", graph.add("BatchNormalization", values, *norm))
    pooled = graph.add(
        "Concat", graph.add("GlobalAveragePool", values), graph.add("GlobalMaxPool", values), axis=1
    )
    hidden = graph.add("Relu", graph.linear(graph.reshaped(pooled, 0, -1), weights, "hidden"))
    return graph.session(graph.linear(hidden, weights, "head"))
