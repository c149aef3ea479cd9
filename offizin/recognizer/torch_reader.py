"""Reading in PyTorch, by batches of similar width: on a GPU, in bf16, and during training."""

import copy
from collections.abc import Iterator, Sequence

import torch

from offizin.recognizer.decoding import Reading
from offizin.recognizer.inference import Crop, decoded, line_pixels
from offizin.recognizer.line_images import Pixels
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.networks import stack_lines
from offizin.runtime.devices import uses_bf16

_COLUMNS_A_BATCH = {"cpu": 16_000, "cuda": 200_000}


class TorchReader:
    """A frozen copy of a model, in the number format that is fastest on the device."""

    def __init__(self, model: LineModel, device: torch.device | str, precision: str = "auto") -> None:
        self._model, self._device = model, torch.device(device)
        # A GPU picks its kernels by the size of the batch, and in bf16 their rounding would show in the text.
        in_bf16 = uses_bf16(self._device, precision) and (self._device.type == "cpu" or precision == "bf16")
        self._dtype = torch.bfloat16 if in_bf16 else torch.float32
        self._network = copy.deepcopy(model.network).to(device).eval()
        for layer in self._network.children():
            if layer not in self._network.heads:
                layer.to(self._dtype)

    def read(self, crops: Sequence[Crop]) -> list[Reading]:
        lines = {
            index: line_pixels(crop, self._model) for index, crop in enumerate(crops) if crop.is_readable
        }
        readings: list[Reading] = [[] for _ in crops]
        for indices in self._batches(lines):
            together = [lines[index] for index in indices]
            # PyTorch runs a batch of one through other kernels, which round differently.
            batch, widths = stack_lines(together * 2 if len(together) == 1 else together)
            with torch.inference_mode():
                features = self._network.encode(batch.to(self._device, self._dtype), widths.to(self._device))
                logits = [head(features.float()).cpu().numpy() for head in self._network.heads]
            for row, (index, width) in enumerate(zip(indices, widths.tolist(), strict=False)):
                readings[index] = decoded([part[:, row] for part in logits], self._model, crops[index], width)
        return readings

    def _batches(self, lines: dict[int, Pixels]) -> Iterator[list[int]]:
        waiting = sorted(lines, key=lambda index: -lines[index].shape[1])
        while waiting:
            count = max(_COLUMNS_A_BATCH[self._device.type] // lines[waiting[0]].shape[1], 1)
            yield waiting[:count]
            waiting = waiting[count:]
