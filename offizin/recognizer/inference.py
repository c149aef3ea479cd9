"""Running one network over many lines: in PyTorch by batches of similar width, or in ONNX Runtime."""

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np
import torch

from offizin.page import Image
from offizin.recognizer import line_images
from offizin.recognizer.decoding import Reading, decode
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.networks import TesseractNetwork
from offizin.runtime.devices import uses_bf16

_COLUMNS_A_BATCH = {"cpu": 16_000, "cuda": 200_000}
# Wider than this it is a rule or a sliver, not a line, and would only exhaust the memory.
_WIDEST_LINE = 400
# This floor keeps the softmax clear of denormal numbers, which are very slow.
_LEAST_LOGIT = -30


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


def line_pixels(crop: Crop, model: LineModel) -> line_images.Pixels:
    """What the model's network is given to read."""
    rows, columns = _margins(model)
    scaled = line_images.scale_to_height(crop.image[crop.rows], model.network.shape.height - 2 * rows)
    pixels = line_images.normalize(scaled, *line_images.ink_and_paper(scaled))
    return cv2.copyMakeBorder(pixels, rows, rows, columns, columns, cv2.BORDER_CONSTANT, value=1)


def _margins(model: LineModel) -> tuple[int, int]:
    """Rows and columns of paper on each side."""
    return (model.network.shape.height // 12, 1) if model.needs_headroom else (0, 6)


def _decoded(probabilities: np.ndarray, model: LineModel, crop: Crop, width: int) -> Reading:
    stride, (_, margin) = model.network.shape.stride, _margins(model)
    xs = ((np.arange(width // stride) + 0.5) * stride - margin) * crop.image.shape[1] / (width - 2 * margin)
    return decode(probabilities[: len(xs)], model.symbols, xs)


def fastest_reader(model: LineModel, device: torch.device, precision: str) -> "LineReader | IntegerReader":
    if precision == "auto" and device.type == "cpu" and isinstance(model.network, TesseractNetwork):
        return IntegerReader(model, model.network)
    return LineReader(model, device, precision)


class IntegerReader:
    def __init__(self, model: LineModel, network: TesseractNetwork) -> None:
        from offizin.recognizer.onnx_network import OnnxNetwork

        self._model, self._network = model, OnnxNetwork(network)

    def read(self, crops: Sequence[Crop]) -> list[Reading]:
        return [self._read(crop) if crop.is_readable else [] for crop in crops]

    def _read(self, crop: Crop) -> Reading:
        pixels = line_pixels(crop, self._model)
        logits = self._network(pixels)
        weights = np.exp((logits - logits.max(axis=1, keepdims=True)).clip(_LEAST_LOGIT))
        return _decoded(weights / weights.sum(axis=1, keepdims=True), self._model, crop, pixels.shape[1])


class LineReader:
    """A frozen copy of a model, in the number format that is fastest on the device."""

    def __init__(self, model: LineModel, device: torch.device, precision: str = "auto") -> None:
        self._model, self._device = model, device
        # A GPU picks its kernels by the size of the batch, and in bf16 their rounding would show in the text.
        in_bf16 = uses_bf16(device, precision) and (device.type == "cpu" or precision == "bf16")
        self._dtype = torch.bfloat16 if in_bf16 else torch.float32
        self._network = copy.deepcopy(model.network).to(device).eval()
        for layer in self._network.children():
            if layer is not self._network.output:
                layer.to(self._dtype)

    def read(self, crops: Sequence[Crop]) -> list[Reading]:
        lines = {
            index: line_pixels(crop, self._model) for index, crop in enumerate(crops) if crop.is_readable
        }
        readings: list[Reading] = [[] for _ in crops]
        for indices in self._batches(lines):
            together = [lines[index] for index in indices]
            # PyTorch runs a batch of one through other kernels, which round differently.
            batch, widths = line_images.stack_lines(together * 2 if len(together) == 1 else together)
            with torch.inference_mode():
                logits = self._network(batch.to(self._device, self._dtype), widths.to(self._device))
                logits = (logits - logits.amax(2, keepdim=True)).clamp(min=_LEAST_LOGIT)
                probabilities = logits.softmax(2).cpu().numpy()
            for row, (index, width) in enumerate(zip(indices, widths.tolist(), strict=False)):
                readings[index] = _decoded(probabilities[:, row], self._model, crops[index], width)
        return readings

    def _batches(self, lines: dict[int, line_images.Pixels]) -> Iterator[list[int]]:
        waiting = sorted(lines, key=lambda index: -lines[index].shape[1])
        while waiting:
            count = max(_COLUMNS_A_BATCH[self._device.type] // lines[waiting[0]].shape[1], 1)
            yield waiting[:count]
            waiting = waiting[count:]
