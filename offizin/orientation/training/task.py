"""The orientation network in PyTorch, and what it learns."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from offizin.orientation import model
from offizin.orientation.training.lessons import draw_lesson
from offizin.orientation.training.sheets import Sheet
from offizin.runtime.model_folder import save_model
from offizin.training.task import Task

_BATCH_SIZE = 64
_HIDDEN = 96


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers, given = nn.Sequential(), 1
        for channels, kernel, stride in model.LAYERS:
            convolution = nn.Conv2d(given, channels, kernel, stride, kernel // 2, bias=False)
            self.layers.append(nn.Sequential(convolution, nn.BatchNorm2d(channels), nn.ReLU(inplace=True)))
            given = channels
        self.layers.to(memory_format=torch.channels_last)
        self.hidden, self.head = nn.Linear(2 * given, _HIDDEN), nn.Linear(_HIDDEN, model.OUTPUTS)

    def forward(self, patches: Tensor) -> Tensor:
        maps = self.layers(patches)
        return self.head(self.hidden(torch.cat([maps.mean((2, 3)), maps.amax((2, 3))], 1)).relu())


class OrientationTask(Task):
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.network, self._sheets = Network(), sheets

    def batches(self, rng: np.random.Generator) -> Iterator[list[Tensor]]:
        while True:
            patches, *truths = zip(*(draw_lesson(self._sheets, rng) for _ in range(_BATCH_SIZE)), strict=True)
            yield [torch.from_numpy(model.as_batch(patches)), torch.from_numpy(np.array(truths, np.float32))]

    def loss(self, batch: list[Tensor]) -> Tensor:
        patches, (is_text, turns, is_negative, skew, log_size) = batch
        outputs, yes_or_no = self.network(patches).float(), functional.binary_cross_entropy_with_logits
        of_text = (
            2 * functional.cross_entropy(outputs[:, model.TURNS], turns.long(), reduction="none")
            + yes_or_no(outputs[:, model.NEGATIVE], is_negative, reduction="none")
            + 0.7 * (outputs[:, model.SKEW] - skew / model.SKEW_UNIT).abs()
            + 0.7 * (outputs[:, model.SIZE] - log_size).abs()
        )
        return yes_or_no(outputs[:, model.TEXT], is_text) + (of_text * is_text).mean()

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.AdamW(self.network.parameters(), 4e-3, weight_decay=0.02, fused=True)

    def validate(self) -> None:
        """No patch is shown twice, so the latest weights are the best."""

    def save(self, folder: Path) -> None:
        save_model(folder, model.KIND, model.VERSION, {}, self.network, half=True)
