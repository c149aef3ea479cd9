"""From a line's crop to its reading by one network."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.page import Image
from offizin.recognizer import line_images
from offizin.recognizer.decoding import Reading, decode
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.onnx_network import OnnxNetwork
from offizin.recognizer.shapes import AnyShape

# Wider than this it is a rule or a sliver, not a line, and would only exhaust the memory.
_WIDEST_LINE = 400


class Crop(NamedTuple):
    """A line's image, dark on light, and the rows that hold its letters."""

    image: Image
    rows: slice

    @classmethod
    def of(cls, image: Image) -> "Crop":
        if line_images.is_blank(image):
            return cls(image, slice(0, 0))
        image = line_images.dark_on_light(np.ascontiguousarray(image))
        return cls(image, line_images.text_rows(image))

    @property
    def is_readable(self) -> bool:
        return (self.rows.stop - self.rows.start) * _WIDEST_LINE > self.image.shape[1]


class Model(Protocol):
    @property
    def shape(self) -> AnyShape: ...
    @property
    def symbols(self) -> tuple[str, ...]: ...
    @property
    def needs_headroom(self) -> bool: ...


class Reader(Protocol):
    def read(self, crops: Sequence[Crop]) -> list[Reading]: ...


class OnnxReader:
    def __init__(self, weights: LineWeights, in_integers: bool = True) -> None:
        self._model, self._network = weights, OnnxNetwork(weights, in_integers)

    def read(self, crops: Sequence[Crop]) -> list[Reading]:
        return [self._read(crop) if crop.is_readable else [] for crop in crops]

    def _read(self, crop: Crop) -> Reading:
        pixels = line_pixels(crop, self._model)
        return decoded(self._network(pixels), self._model, crop, pixels.shape[1])


def line_pixels(crop: Crop, model: Model) -> line_images.Pixels:
    """What the model's network is given to read."""
    rows, columns = _margins(model)
    scaled = line_images.scale_to_height(crop.image[crop.rows], model.shape.height - 2 * rows)
    pixels = line_images.normalize(scaled, *line_images.ink_and_paper(scaled))
    return cv2.copyMakeBorder(pixels, rows, rows, columns, columns, cv2.BORDER_CONSTANT, value=1)


def decoded(logits: Sequence[NDArray[np.float32]], model: Model, crop: Crop, width: int) -> Reading:
    """`logits` are those of the symbols and perhaps of the type styles, for pixels of this `width`."""
    xs = frame_positions(model, crop, width)
    symbols, *styles = (part[: len(xs)] for part in logits)
    return decode(_softmax(symbols), model.symbols, xs, *styles)


def frame_positions(model: Model, crop: Crop, width: int) -> NDArray[np.float64]:
    """In the crop's pixels."""
    stride, (_, margin) = model.shape.stride, _margins(model)
    return ((np.arange(width // stride) + 0.5) * stride - margin) * crop.image.shape[1] / (width - 2 * margin)


def _margins(model: Model) -> tuple[int, int]:
    """Rows and columns of paper on each side."""
    return (model.shape.height // 12, 1) if model.needs_headroom else (0, 6)


def _softmax(logits: NDArray[np.float32]) -> NDArray[np.float32]:
    # The floor keeps clear of denormal numbers, which are very slow.
    weights = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -30))
    return weights / weights.sum(axis=1, keepdims=True)
