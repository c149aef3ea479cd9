"""The convolutional part: `networks/backbone.py`, `map_head.py`, and the first layer of the proposals."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from offizin.detector.cpu.convolution import Convolution
from offizin.detector.cpu.early_layers import EarlyLayers
from offizin.detector.design import PAGE_NORM_EPSILON, TAIL_DILATIONS, TAIL_GROUPS
from offizin.detector.view import Floats
from offizin.runtime.layers import NORM_EPSILON, Layers, relu


class Features:
    def __init__(self, weights: Mapping[str, Floats], in_integers: bool) -> None:
        self._layers, self._in_integers = Layers(weights), in_integers
        self._convolutions: dict[str, Convolution] = {}

    @cached_property
    def sharp(self) -> EarlyLayers:
        return EarlyLayers(self._layers / "backbone", self._in_integers)

    def pyramid(self, sharp: Floats) -> list[Floats]:
        """At an eighth, a sixteenth and a thirty-second."""
        backbone = self._layers / "backbone"
        fine = self._block(backbone / "layer2.1", self._block(backbone / "layer2.0", sharp))
        middle = self._block(backbone / "layer3.0", fine)
        coarse = self._tail_layer(backbone / "tail.reduce", middle, stride=2)
        for index, dilation in enumerate(TAIL_DILATIONS):
            coarse += self._tail_layer(backbone / "tail.widen" / index, coarse, dilation=dilation)
        levels, above = [], None
        for index, maps in ((2, coarse), (1, middle), (0, fine)):
            inner = self._pyramid_layer(backbone / "pyramid.inner_blocks" / index, maps)
            if above is not None:
                _in_quarters(inner)[:] += above[:, None, :, None]
            levels.append(self._pyramid_layer(backbone / "pyramid.layer_blocks" / index, above := inner))
        return levels[::-1]

    def for_proposals(self, level: Floats) -> Floats:
        return relu(self.convolve(self._layers / "rpn.head.conv.0.0", level))

    def maps(self, sharp: Floats, fine: Floats) -> Floats:
        """Maps x rows x columns, at half the image's size."""
        head = self._layers / "map_head"
        joined = self.convolve(head / "sharp", sharp)
        context = self.convolve(head / "context.2", relu(self.convolve(head / "context.0", fine)))
        _in_quarters(joined)[:] += context.reshape(*fine.shape[:2], -1, 2, 2).transpose(0, 3, 1, 4, 2)
        mixed = relu(self.convolve(head / "mix.3", relu(self.convolve(head / "mix.1", relu(joined)))))
        height, width, channels = mixed.shape
        weight, bias = head["draw.weight"].reshape(-1, 2, 2, channels), head["draw.bias"].reshape(-1, 2, 2)
        maps = np.empty((len(bias), 2 * height, 2 * width), np.float32)
        for row, column in np.ndindex(2, 2):
            drawn = (weight[:, row, column] @ mixed.reshape(-1, channels).T).reshape(-1, height, width)
            np.add(drawn, bias[:, row, column, None, None], out=maps[:, row::2, column::2])
        return maps

    def convolve(self, layer: Layers, maps: Floats, stride: int = 1, dilation: int = 1) -> Floats:
        if layer.prefix not in self._convolutions:
            self._convolutions[layer.prefix] = Convolution(
                *layer.weight_and_bias(), stride, dilation, self._in_integers
            )
        return self._convolutions[layer.prefix](maps)

    def _block(self, block: Layers, maps: Floats) -> Floats:
        stride = 2 if "shortcut.conv.weight" in block else 1
        change = self._normed(block / "second", relu(self._normed(block / "first", maps, stride)))
        change += self._normed(block / "shortcut", maps, stride) if stride > 1 else maps
        return relu(change)

    def _normed(self, layer: Layers, maps: Floats, stride: int = 1) -> Floats:
        return _normalise(layer / "norm", self.convolve(layer / "conv", maps, stride), PAGE_NORM_EPSILON)

    def _tail_layer(self, layer: Layers, maps: Floats, stride: int = 1, dilation: int = 1) -> Floats:
        maps = self.convolve(layer / 0, maps, stride, dilation)
        return relu(_normalise(layer / 1, maps, NORM_EPSILON, TAIL_GROUPS))

    def _pyramid_layer(self, layer: Layers, maps: Floats) -> Floats:
        return _normalise(layer / 1, self.convolve(layer / 0, maps), PAGE_NORM_EPSILON)


def _normalise(norm: Layers, maps: Floats, epsilon: float, groups: int | None = None) -> Floats:
    """In place, by the page's statistics of each group of channels. By default each channel is a group."""
    height, width, channels = maps.shape
    # Row by row, because single precision cannot add up a whole page.
    sums = np.stack([np.ones(width, np.float32) @ maps, np.einsum("hwc,hwc->hc", maps, maps)])
    means = sums.mean(axis=1, dtype=float).reshape(2, groups or channels, -1) / width
    mean, square = means.mean(axis=2).repeat(means.shape[2], axis=1)
    scale = norm["weight"] / np.sqrt((square - mean**2).clip(0) + epsilon)
    rows = maps.reshape(height, -1)
    rows *= np.tile(scale.astype(np.float32), width)
    rows += np.tile((norm["bias"] - mean * scale).astype(np.float32), width)
    return maps


def _in_quarters(maps: Floats) -> Floats:
    """A view of rows x 2 x columns x 2 x channels."""
    height, width, channels = maps.shape
    return maps.reshape(height // 2, 2, width // 2, 2, channels)
