"""The stem and the first block, which take a third of the time.

Their norms are fixed, so a test card shows how large their values get, and they stay in integers throughout.
"""

from collections.abc import Iterator

import numpy as np

from offizin.detector.cpu.convolution import Convolution, rounded
from offizin.detector.design import network_input
from offizin.detector.view import Floats
from offizin.runtime import integers
from offizin.runtime.integers import Integers, Levels
from offizin.runtime.layers import NORM_EPSILON, Layers, relu
from offizin.runtime.onnx_graph import Graph, Session

_STEM_REACH, _STEM_ROWS = 3, 32
_CARD_SIDE, _HEADROOM = 96, 1.25
_CHANNELS_LAST, _CHANNELS_FIRST = [0, 2, 3, 1], [0, 3, 1, 2]


class EarlyLayers:
    """From the network's input to features at a quarter of its size."""

    def __init__(self, backbone: Layers, in_integers: bool) -> None:
        names = ("stem", "layer1.0.first", "layer1.0.second")
        stem, *self._filters = (_folded(backbone / name) for name in names)
        self._stem, self._block = _stem_session(stem), None
        if in_integers:
            stages = self._stages(np.concatenate(list(self._bands(_test_card()))))
            pooled, hidden, change, result = (float(maps.max()) for maps in stages)
            self._levels = Levels.between(0, pooled)
            # A lower change would end as 0 all the same.
            later = (0, _HEADROOM * hidden), (-pooled, change), (0, result)
            self._block = self._block_session(self._levels, *(Levels.between(*limits) for limits in later))

    def __call__(self, image: Floats) -> Floats:
        if self._block is None:
            return self._stages(np.concatenate(list(self._bands(image))))[-1]
        pooled = np.concatenate([rounded(band, self._levels) for band in self._bands(image)])
        return self._block(pooled[None])[0][0]

    def _bands(self, image: Floats) -> Iterator[Floats]:
        """The stem's results. Before pooling, those of a whole newspaper would take half a gigabyte."""
        padded = np.pad(image, _STEM_REACH)[None, None]
        for top in range(0, len(image), _STEM_ROWS):
            yield self._stem(padded[:, :, top : top + _STEM_ROWS + 2 * _STEM_REACH])[0][0]

    def _stages(self, pooled: Floats) -> list[Floats]:
        first, second = (Convolution(*filters) for filters in self._filters)
        hidden = relu(first(pooled))
        change = second(hidden)
        return [pooled, hidden, change, relu(pooled + change)]

    def _block_session(self, pooled: Levels, hidden: Levels, change: Levels, result: Levels) -> Session:
        graph, (first, second) = Graph(), self._filters
        given = graph.input([1, None, None, len(first[0])], np.uint8)
        start = Integers(graph.add("Transpose", given, perm=_CHANNELS_FIRST), pooled)
        maps = integers.convolution(graph, start, *first, hidden, pads=[1] * 4)
        maps = integers.convolution(graph, maps, *second, change, pads=[1] * 4)
        maps = Integers(graph.add("Transpose", maps.name, perm=_CHANNELS_LAST), change)
        total = integers.added(graph, maps, Integers(given, pooled), result)
        return graph.session(integers.to_floats(graph, total))


def _folded(layer: Layers) -> tuple[Floats, Floats]:
    """A convolution's weight and bias, which do the work of its norm too."""
    norm = layer / "norm"
    scale = norm["weight"] / np.sqrt(norm["running_var"] + NORM_EPSILON)
    return layer["conv.weight"] * scale[:, None, None, None], norm["bias"] - norm["running_mean"] * scale


def _stem_session(filters: tuple[Floats, Floats]) -> Session:
    """With one channel going in, floats are as fast as integers."""
    graph = Graph()
    maps = graph.add("Conv", graph.input([1, 1, None, None]), *filters, strides=[2, 2])
    maps = graph.add("MaxPool", graph.add("Relu", maps), kernel_shape=[2, 2], strides=[2, 2])
    return graph.session(graph.add("Transpose", maps, perm=_CHANNELS_LAST))


def _test_card() -> Floats:
    """Black rings that get ever finer: strokes of every width and direction."""
    squares = np.square(np.arange(_CARD_SIDE) - _CARD_SIDE / 2)
    is_paper = np.cos((squares[:, None] + squares) * 1.5 / _CARD_SIDE) < 0
    return network_input([is_paper.astype(np.uint8) * 255], _CARD_SIDE)[0, 0]
