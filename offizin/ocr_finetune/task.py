"""Training one line model: its batches, loss, optimizer and validation."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.nn.utils.rnn import pad_sequence

from offizin.evaluation.text import total_error_rates
from offizin.ocr_finetune.augmentation import augment_line
from offizin.ocr_finetune.line_sets import Sample, Split, frames_needed
from offizin.ocr_finetune.optimizer import MuonAdam
from offizin.ocr_finetune.type_styles import emissions, style_loss, symbol_styles
from offizin.recognizer.convolutional import ConvolutionalNetwork
from offizin.recognizer.decoding import text_of
from offizin.recognizer.inference import line_pixels
from offizin.recognizer.line_images import Pixels
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.line_network import stack_lines
from offizin.recognizer.recurrent import TesseractNetwork
from offizin.recognizer.torch_reader import TorchReader
from offizin.recognizer.transformer import TransformerNetwork, Writing
from offizin.runtime.devices import uses_bf16
from offizin.training.task import Task

_BATCHES_SORTED_TOGETHER = 24
_MATRICES = re.compile(
    r"\.weight_|(projection|widening|narrowing|queries|keys|values|joining|convolutions\.\d\.0)\.weight"
)
_STYLE_WEIGHT = 0.15
_NO_CODE = -1
_SHARE_UNCHANGED = 0.15
_USUAL_LINE_LENGTH = 40
_OUTLIER_FACTOR, _LEAST_OUTLIER = 5, 30.0


class Batch(NamedTuple):
    lines: Tensor
    widths: Tensor
    codes: Tensor
    code_counts: Tensor
    styles: Tensor
    """For each code, the value of its word's TypeStyle, or NO_STYLE."""


class LineTask(Task):
    error_name = "CER"
    gradient_limit = 1.0

    def __init__(
        self,
        model: LineModel,
        split: Split,
        save: Callable[[Path, LineModel], None],
        *,
        batch_size: int,
        learning_rate: float,
        augment: bool,
    ) -> None:
        self.model, self.network = model, model.network
        self._split, self._save = split, save
        self._batch_size, self._learning_rate, self._augment = batch_size, learning_rate, augment
        if isinstance(model.network, TesseractNetwork):
            # Its 160 weights are edge filters that suit any print, and would cost a tenth of the time.
            model.network.convolution.requires_grad_(False)

    def batches(self, rng: np.random.Generator) -> Iterator[Batch]:
        samples = self._split.endless(rng)
        size = self._batch_size
        while True:
            pool = [self._example(next(samples), rng) for _ in range(size * _BATCHES_SORTED_TOGETHER)]
            pool.sort(key=lambda example: example[0].shape[1])
            for start in rng.permutation(_BATCHES_SORTED_TOGETHER) * size:
                lines, codes, styles = zip(*pool[start : start + size], strict=True)
                counts = torch.tensor(list(map(len, codes)))
                yield Batch(*stack_lines(lines), torch.cat(codes), counts, torch.cat(styles))

    def loss(self, batch: Batch) -> Tensor:
        network = self.model.network
        features = network.encode(batch.lines, batch.widths)
        log_probabilities = network.logits(features).log_softmax(2)
        frames = batch.widths // network.shape.stride
        blank = len(self.model.symbols)
        losses = functional.ctc_loss(
            log_probabilities, batch.codes, frames, batch.code_counts, blank, "none", zero_infinity=True
        )
        # A line with another line's transcription would otherwise outweigh the rest of its batch.
        limit = (_OUTLIER_FACTOR * losses.detach().median()).clamp(min=_LEAST_OUTLIER)
        loss = (losses * (limit / losses.detach().clamp(min=limit))).sum()
        if isinstance(network, ConvolutionalNetwork):
            emitted = emissions(log_probabilities, frames)
            loss += _STYLE_WEIGHT * style_loss(
                network.styles, features, emitted, batch.code_counts, batch.styles
            )
        if isinstance(network, TransformerNetwork):
            loss += _decoder_loss(network.begin(features, frames), batch, blank)
        return loss / len(losses) / _USUAL_LINE_LENGTH

    def optimizer(self) -> torch.optim.Optimizer:
        named = {name: weights for name, weights in self.network.named_parameters() if weights.requires_grad}
        matrices = [named.pop(name) for name in list(named) if _MATRICES.search(name)]
        output = [named.pop(name) for name in list(named) if name.startswith("output.")]
        # The weights of Tesseract's output layers are several times the size of all others.
        output_factor = 2.5 if isinstance(self.network, TesseractNetwork) else 1
        groups = [
            {"params": matrices, "lr": self._learning_rate, "muon": True},
            {"params": output, "lr": self._learning_rate * output_factor},
            {"params": list(named.values()), "lr": self._learning_rate / 2},
        ]
        return MuonAdam(groups, torch.bfloat16 if uses_bf16(self._device) else torch.float32)

    def validate(self) -> float | None:
        if not self._split.validation:
            return None
        pairs = read_samples(self.model, self._split.validation, self._device)
        return total_error_rates(pairs, "exact").cer

    def save(self, folder: Path) -> None:
        self._save(folder, self.model)

    @property
    def _device(self) -> torch.device:
        return self.model.network.output.weight.device

    def _example(self, sample: Sample, rng: np.random.Generator) -> tuple[Pixels, Tensor, Tensor]:
        shape, codes = self.model.network.shape, self.model.encode(sample.text)
        if self._augment and rng.random() > _SHARE_UNCHANGED:
            least_width = shape.stride * (frames_needed(codes) + 2)
            pixels = augment_line(*sample.crop, shape.height, least_width, rng)
        else:
            pixels = line_pixels(sample.crop, self.model)
        styles = symbol_styles(self.model.split(sample.text), sample.styles)
        return pixels, torch.tensor(codes), torch.tensor(styles)


def _decoder_loss(writing: Writing, batch: Batch, end: int) -> Tensor:
    """Each symbol is foretold from the true ones before it."""
    lines = [
        functional.pad(codes, (1, 1), value=end) for codes in batch.codes.split(batch.code_counts.tolist())
    ]
    codes = pad_sequence(lines, batch_first=True, padding_value=_NO_CODE)
    logits = writing.follow(codes[:, :-1].clamp(min=0)).float().flatten(0, 1)
    return functional.cross_entropy(logits, codes[:, 1:].flatten(), ignore_index=_NO_CODE, reduction="sum")


def read_samples(model: LineModel, samples: Sequence[Sample], device: torch.device) -> list[tuple[str, str]]:
    """Each sample's true text, and what the model reads."""
    readings = TorchReader(model, device).read([sample.crop for sample in samples])
    return [(sample.text, text_of(reading)) for sample, reading in zip(samples, readings, strict=True)]
