"""What all line networks have in common.

None lets the padding of a batch reach a line, so a line reads the same in any company.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from offizin.recognizer.line_images import Pixels
from offizin.recognizer.shapes import AnyShape


class LineNetwork(nn.Module):
    """Lines (batch x height x width, zero beyond their widths) to logits (frames x batch x outputs)."""

    shape: AnyShape
    output: nn.Linear

    @property
    def heads(self) -> list[nn.Linear]:
        """For the symbols and, if the network knows them, the type styles."""
        return [self.output]

    @property
    def encoding_layers(self) -> list[nn.Module]:
        """Those of `encode`, which may compute in 16 bits."""
        return [layer for layer in self.children() if layer not in self.heads]

    def forward(self, lines: Tensor, widths: Tensor) -> Tensor:
        return self.logits(self.encode(lines, widths))

    def logits(self, features: Tensor) -> Tensor:
        # Logits reach the hundreds, where 16-bit floats could not tell the candidates apart.
        with torch.autocast(features.device.type, enabled=False):
            return self.output(features.float())

    def encode(self, lines: Tensor, widths: Tensor) -> Tensor:
        raise NotImplementedError


def stack_lines(lines: Sequence[Pixels]) -> tuple[Tensor, Tensor]:
    """A batch for a network, and the widths."""
    widths = [line.shape[1] for line in lines]
    batch = np.zeros((len(lines), lines[0].shape[0], max(widths)), np.float32)
    for row, line in zip(batch, lines, strict=True):
        row[:, : line.shape[1]] = line
    return torch.from_numpy(batch), torch.tensor(widths)


def round_up(count: int, step: int) -> int:
    return count + -count % step
