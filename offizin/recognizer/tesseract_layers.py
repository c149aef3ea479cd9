"""The network component of a traineddata: a tree of layers with integer or float matrices."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from offizin.recognizer.traineddata import FormatError, Reader, pack, pack_sized

Matrix = NDArray[np.float64]
"""A row is one unit; its last column is the bias."""

_CONTAINERS = ("Series", "XYTranspose", "RTLReversed")
_SETTING_COUNTS = {"Input": 5, "Convolve": 2, "Maxpool": 2, "LSTM": 1, "SummLSTM": 1, "Tanh": 0, "Softmax": 0}
_MATRIX_COUNTS = {"LSTM": 4, "SummLSTM": 4, "Tanh": 1, "Softmax": 1}
_DEEPEST_NESTING = 8

_LAYER_RATES, _LAYER_ADAM = 64, 128
_INTEGER, _MATRIX_ADAM, _MATRIX_MODERN = 1, 4, 128
_RECODED = 64
_IN_TRAINING = 1
_ADAM_BETA, _LEARNING_RATE, _MOMENTUM = 0.999, 1e-3, 0.5
# What the stock models had decayed to. lstmtraining continues with the rates that the file states.
_FINE_TUNING_RATE = 1.25e-4


@dataclass
class Layer:
    kind: str
    inputs: int
    outputs: int
    settings: tuple[int, ...] = ()
    matrices: list[Matrix] = field(default_factory=list)
    children: list["Layer"] = field(default_factory=list)

    def walk(self) -> Iterator["Layer"]:
        yield self
        for child in self.children:
            yield from child.walk()


def read_layers(component: bytes) -> tuple[Layer, int]:
    """The root layer, and which of its outputs is the blank."""
    reader = Reader(component)
    root = _read_layer(reader, depth=0)
    reader.text()
    _flags, _training_iteration, _sample_iteration, blank = reader.values("4i")
    return root, blank


def write_layers(root: Layer, spec: str, *, integer: bool) -> bytes:
    """The blank must be the last output."""
    flags = _RECODED | (_INTEGER if integer else 0)
    trailer = pack("4i3f", flags, 0, 0, root.outputs - 1, _ADAM_BETA, _LEARNING_RATE, _MOMENTUM)
    return _write_layer(root, integer) + pack_sized(spec) + trailer


def _read_layer(reader: Reader, depth: int) -> Layer:
    if reader.value("b") != 0 or depth > _DEEPEST_NESTING:
        raise FormatError("its network is damaged")
    kind = reader.text()
    state, _needs_backprop, flags, inputs, outputs, _weight_count = reader.values("bb4i")
    reader.text()
    if state == _IN_TRAINING:
        raise FormatError("it is a training checkpoint, which `lstmtraining --stop_training` converts")
    layer = Layer(kind, inputs, outputs)
    if kind in _CONTAINERS:
        layer.children = [_read_layer(reader, depth + 1) for _ in range(reader.value("I"))]
        if flags & _LAYER_RATES:
            reader.array("<f4", reader.value("I"))
    elif kind in _SETTING_COUNTS:
        layer.settings = reader.values(f"{_SETTING_COUNTS[kind]}i")
        layer.matrices = [_read_matrix(reader) for _ in range(_MATRIX_COUNTS.get(kind, 0))]
    else:
        raise FormatError(f"its network has a layer of the unsupported type {kind[:30]!r}")
    return layer


def _read_matrix(reader: Reader) -> Matrix:
    mode, rows, columns = reader.values("Bii")
    if not mode & _MATRIX_MODERN or rows < 1 or columns < 1:
        raise FormatError("its weights are damaged or in a layout from before Tesseract 4")
    # One filler element precedes the data.
    weights = reader.array("i1" if mode & _INTEGER else "<f8", 1 + rows * columns)[1:].reshape(rows, columns)
    if not mode & _INTEGER:
        return weights.copy()
    scales = reader.array("<f8", reader.value("I"))
    if len(scales) < rows:
        raise FormatError("its weights are damaged")
    return weights * scales[:rows, None]


def _write_layer(layer: Layer, integer: bool) -> bytes:
    weight_count = sum(matrix.size for part in layer.walk() for matrix in part.matrices)
    header = pack("bb4i", 0, 1, _LAYER_RATES | _LAYER_ADAM, layer.inputs, layer.outputs, weight_count)
    parts = [pack("b", 0), pack_sized(layer.kind), header, pack_sized(layer.kind)]
    if layer.kind in _CONTAINERS:
        count = len(layer.children)
        parts += [pack("I", count), *(_write_layer(child, integer) for child in layer.children)]
        parts.append(pack(f"I{count}f", count, *[_FINE_TUNING_RATE] * count))
    parts.append(pack(f"{len(layer.settings)}i", *layer.settings))
    parts += [_write_matrix(matrix, integer) for matrix in layer.matrices]
    return b"".join(parts)


def _write_matrix(matrix: Matrix, integer: bool) -> bytes:
    header = pack("Bii", _MATRIX_MODERN | _MATRIX_ADAM | (_INTEGER if integer else 0), *matrix.shape)
    if not integer:
        return header + pack("d", 0) + matrix.astype("<f8").tobytes()
    scales = np.abs(matrix).max(axis=1) / 127
    steps = np.rint(matrix / np.where(scales > 0, scales, 1)[:, None]).astype(np.int8)
    return header + pack("b", 0) + steps.tobytes() + pack("I", len(scales)) + scales.astype("<f8").tobytes()
