"""The line networks in ONNX Runtime, which reads faster than PyTorch on a CPU and starts at once.

Lines go through one at a time. That wastes nothing on padding, keeps the weights in the processor's cache,
and keeps the scale of the 8-bit numbers independent of other lines.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from offizin.recognizer.line_images import Pixels
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.shapes import (
    FRAME_STEP,
    AnyShape,
    CnnLstmShape,
    ConvolutionalShape,
    TesseractShape,
    TransformerShape,
)
from offizin.runtime import integers, model_folder
from offizin.runtime.integers import Levels
from offizin.runtime.onnx_graph import Graph, Value

_ONNX_GATE_ORDER = [0, 3, 1, 2]
_LSTM_PARTS = ("weight_ih_l0", "weight_hh_l0", "bias_ih_l0", "bias_hh_l0")
_NORM_EPSILON = 1e-5
_WIDEST_DEVIATION = 9
"""Values are clipped so many standard deviations above their mean."""


class OnnxNetwork:
    def __init__(self, weights: LineWeights, in_integers: bool = True) -> None:
        self._shape, graph = weights.shape, _LineGraph(weights.arrays, in_integers)
        try:
            self._session = graph.session(*graph.outputs(weights.shape))
            outputs = self(np.ones((weights.shape.height, 16), np.float32))[0].shape[1]
        except Exception as error:  # those of ONNX Runtime have no other base
            raise model_folder.misfit(weights.source) from error
        if outputs != len(weights.symbols) + 1:
            raise model_folder.misfit(weights.source)

    def __call__(self, line: Pixels) -> Sequence[NDArray[np.float32]]:
        """Frames x the logits of the symbols and, if the network knows them, of the type styles."""
        shape, frames = self._shape, line.shape[1] // self._shape.stride
        if isinstance(shape, TesseractShape):
            return self._session(line[None, None])
        ink = (1 - line) / 2
        if isinstance(shape, CnnLstmShape):
            ink = np.pad(ink, ((0, 0), (0, -line.shape[1] % (FRAME_STEP * shape.stride))))
            return self._session(ink[None, None], np.array([frames]))
        squares = ink[:, : frames * shape.stride].reshape(shape.height // 2, 2, -1, 2)
        return self._session(squares.transpose(1, 3, 0, 2).reshape(1, 4, shape.height // 2, -1))


class _LineGraph(Graph):
    def __init__(self, arrays: dict[str, NDArray], in_integers: bool) -> None:
        super().__init__()
        self._arrays, self._in_integers = arrays, in_integers

    def outputs(self, shape: AnyShape) -> list[str]:
        if isinstance(shape, TransformerShape):
            raise TypeError("A transformer reads in PyTorch.")
        if isinstance(shape, ConvolutionalShape):
            frames = self._convolutional(shape)
            return [self._dense(frames, "output"), self.linear(frames, self._arrays, "styles")]
        steps = self._tesseract(shape) if isinstance(shape, TesseractShape) else self._cnn_lstm(shape)
        return [self.linear(self.squeezed(steps, 1), self._arrays, "output")]

    def _convolutional(self, shape: ConvolutionalShape) -> str:
        maps = self._filtered(self.input((1, 4, shape.height // 2, None)))
        columns = self.reshaped(
            self.add("Transpose", maps, perm=[0, 3, 2, 1]), -1, self._inputs_of("projection")
        )
        frames = self._dense(columns, "projection")
        for depth in range(shape.blocks):
            if depth == shape.blocks // 2:
                means = self.add("ReduceMean", frames, axes=[0])
                frames = self.add("Add", frames, self.linear(means, self._arrays, "context"))
            frames = self.add("Add", frames, self._block(frames, f"blocks.{depth}", shape))
        return self.layer_norm(frames, self._arrays, "norm")

    def _filtered(self, maps: str) -> str:
        """The ranges of the integers follow from the weights, so nothing needs calibrating."""
        filters, bias = self._layer("stem")
        layers = [(filters, bias, (filters.clip(0).sum((1, 2, 3)) + bias).max(), [1, 1])]
        for depth, strides in enumerate(([2, 2], [2, 1])):
            name = f"convolutions.{depth}"
            gain, offset = self._layer(f"{name}.1")
            factor = gain / np.sqrt(self._arrays[f"{name}.1.running_var"] + _NORM_EPSILON)
            filters = self._arrays[f"{name}.0.weight"] * factor[:, None, None, None]
            bias = offset - factor * self._arrays[f"{name}.1.running_mean"]
            layers.append((filters, bias, (offset + _WIDEST_DEVIATION * np.abs(gain)).max(), strides))
        if not self._in_integers:
            for filters, bias, _, strides in layers:
                maps = self.add("Relu", self.add("Conv", maps, filters, bias, strides=strides, pads=[1] * 4))
            return maps
        rounded = integers.to_integers(self, maps, Levels.between(0, 1))
        for filters, bias, highest, strides in layers:
            levels = Levels.between(0, highest)
            rounded = integers.convolution(
                self, rounded, filters, bias, levels, strides=strides, pads=[1] * 4
            )
        return integers.to_floats(self, rounded)

    def _block(self, frames: str, name: str, shape: ConvolutionalShape) -> str:
        taps, bias = self._layer(f"{name}.mixing")
        taps = taps.transpose(0, 1, 3, 2).copy()
        taps[..., shape.reach] += 1  # adds the frame itself
        maps = self.reshaped(self.add("Transpose", frames, perm=[1, 0]), 1, shape.features, 1, -1)
        mixed = self.add("Conv", maps, taps, bias, group=shape.features, pads=[0, shape.reach] * 2)
        mixed = self.add("Transpose", self.reshaped(mixed, shape.features, -1), perm=[1, 0])
        wide = self._dense(self.layer_norm(mixed, self._arrays, f"{name}.norm"), f"{name}.widening")
        return self._dense(self.add("Relu", wide), f"{name}.narrowing")

    def _tesseract(self, shape: TesseractShape) -> str:
        maps, stride = (
            self.add("Conv", self.input(), *self._layer("convolution"), pads=[1] * 4),
            [shape.stride] * 2,
        )
        maps = self.add("Tanh", self.add("MaxPool", maps, kernel_shape=stride, strides=stride))
        columns = self.add("Transpose", self.squeezed(maps, 0), perm=[1, 2, 0])
        steps = self.add("Transpose", self._lstm(columns, "column", last_only=True), perm=[1, 0, 2])
        steps = self._lstm(self._lstm(steps, "rows.0"), "rows.1", direction="reverse")
        # The widest layer holds most of the weights. The others gain nothing from integers.
        return self._lstm(steps, "rows.2", in_integers=self._in_integers)

    def _cnn_lstm(self, shape: CnnLstmShape) -> str:
        maps, frames = self.input((1, 1, shape.height, None)), self.input((1,), np.int64)
        for depth in range(len(shape.filters)):
            maps, pool = (
                self.add("Conv", maps, *self._layer(f"convolutions.{depth}"), pads=[1] * 4),
                [2, 2 - (depth > 1)],
            )
            maps = self.add("Relu", self.add("MaxPool", maps, kernel_shape=pool, strides=pool))
        steps = self.reshaped(self.add("Transpose", maps, perm=[3, 0, 2, 1]), 0, 1, -1)
        steps = self.layer_norm(self.add("Slice", steps, np.array([0]), frames), self._arrays, "norm")
        for depth in range(len(shape.states)):
            forward = self._lstm(steps, f"forwards.{depth}")
            backward = self._lstm(steps, f"backwards.{depth}", direction="reverse")
            steps = self.add("Concat", forward, backward, axis=2)
        return steps

    def _lstm(
        self, steps: str, name: str, last_only: bool = False, in_integers: bool = False, **options: Any
    ) -> str:
        inputs, states, *biases = (
            np.concatenate([np.split(self._arrays[f"{name}.{part}"], 4)[gate] for gate in _ONNX_GATE_ORDER])
            for part in _LSTM_PARTS
        )
        bias = np.concatenate(biases)[None]
        options |= {"hidden_size": states.shape[1]}
        if in_integers:
            (first, *first_scale), (second, *second_scale) = map(_rounded, (inputs, states))
            arguments: tuple[Value, ...] = (
                steps,
                first,
                second,
                bias,
                "",
                "",
                "",
                "",
                *first_scale,
                *second_scale,
            )
            result = self.add("DynamicQuantizeLSTM", *arguments, output=0, domain="com.microsoft", **options)
        else:
            result = self.add(
                "LSTM", steps, inputs[None], states[None], bias, output=int(last_only), **options
            )
        return result if last_only else self.squeezed(result, 1)

    def _dense(self, values: str, name: str) -> str:
        if self._in_integers:
            return integers.linear(self, values, *self._layer(name))
        return self.linear(values, self._arrays, name)

    def _layer(self, name: str) -> tuple[NDArray, NDArray]:
        return self._arrays[f"{name}.weight"], self._arrays[f"{name}.bias"]

    def _inputs_of(self, name: str) -> int:
        return self._arrays[f"{name}.weight"].shape[1]


def _rounded(weights: NDArray) -> list[NDArray]:
    """The integers, and a step and a zero point for each output."""
    rounded, steps = integers.rounded_weights(weights)
    return [rounded.T[None], steps[None], np.zeros((1, len(steps)), np.int8)]
