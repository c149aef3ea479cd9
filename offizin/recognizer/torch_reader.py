"""Reading in PyTorch, by batches of similar width: on a GPU, in bf16, with a decoder, and during training."""

import copy
from collections.abc import Iterator, Sequence

import torch

from offizin.recognizer.decoding import Reading, written_places
from offizin.recognizer.inference import Crop, decoded, frame_positions, line_pixels
from offizin.recognizer.joint_decoding import write_lines
from offizin.recognizer.line_images import Pixels
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.line_network import stack_lines
from offizin.recognizer.transformer import TransformerNetwork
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
        for layer in self._network.encoding_layers:
            layer.to(self._dtype)

    def read(self, crops: Sequence[Crop]) -> list[Reading]:
        lines = {
            index: line_pixels(crop, self._model) for index, crop in enumerate(crops) if crop.is_readable
        }
        readings: list[Reading] = [[] for _ in crops]
        for indices in self._batches(lines):
            together = self._read([crops[index] for index in indices], [lines[index] for index in indices])
            for index, reading in zip(indices, together, strict=True):
                readings[index] = reading
        return readings

    @torch.inference_mode()
    def _read(self, crops: Sequence[Crop], lines: list[Pixels]) -> list[Reading]:
        network, model = self._network, self._model
        # PyTorch runs a batch of one through other kernels, which round differently.
        batch, widths = stack_lines(lines * 2 if len(lines) == 1 else lines)
        features = network.encode(batch.to(self._device, self._dtype), widths.to(self._device))
        outputs = [head(features.float()) for head in network.heads]
        logits = [part.cpu().numpy() for part in outputs]
        rows = list(enumerate(zip(crops, widths.tolist(), strict=False)))
        if not isinstance(network, TransformerNetwork):
            return [decoded([part[:, row] for part in logits], model, *own) for row, own in rows]
        frames = (widths // model.shape.stride).to(self._device)
        written = write_lines(network.begin(features, frames), outputs[0], frames, network.shape.ctc_share)
        readings = []
        for row, own in rows:
            chances, at = (part.numpy() for part in written[row])
            xs = frame_positions(model, *own)[at]
            readings.append(written_places(chances, model.symbols, xs, logits[1][at, row]))
        return readings

    def _batches(self, lines: dict[int, Pixels]) -> Iterator[list[int]]:
        waiting = sorted(lines, key=lambda index: -lines[index].shape[1])
        while waiting:
            count = max(_COLUMNS_A_BATCH[self._device.type] // lines[waiting[0]].shape[1], 1)
            yield waiting[:count]
            waiting = waiting[count:]
