"""The shipped line network, which is convolutional throughout."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from offizin.page import TypeStyle
from offizin.recognizer.line_network import LineNetwork, round_up
from offizin.recognizer.shapes import FRAME_STEP, ConvolutionalShape, TransformerShape


class ConvolutionalNetwork(LineNetwork):
    """Without recurrence, all its work is large products of matrices, which a processor does fastest."""

    shape: ConvolutionalShape | TransformerShape

    def __init__(self, shape: ConvolutionalShape | TransformerShape, outputs: int) -> None:
        super().__init__()
        self.shape = shape
        first, second, third = shape.filters
        self.stem = nn.Conv2d(4, first, 3, padding=1)
        self.convolutions = nn.ModuleList(
            nn.Sequential(nn.Conv2d(inputs, filters, 3, stride, 1, bias=False), nn.BatchNorm2d(filters))
            for inputs, filters, stride in ((first, second, (2, 2)), (second, third, (2, 1)))
        )
        self.projection = nn.Linear(third * shape.height // 8, shape.features)
        self.blocks = nn.ModuleList(_Block(shape.features, shape.reach) for _ in range(shape.blocks))
        # The whole line tells the face, the language, and how heavy its plain type is.
        self.context = nn.Linear(shape.features, shape.features)
        self.norm = nn.LayerNorm(shape.features)
        self.output = nn.Linear(shape.features, outputs)
        self.styles = nn.Linear(shape.features, len(TypeStyle))
        self.to(memory_format=torch.channels_last)

    @property
    def heads(self) -> list[nn.Linear]:
        return [self.output, self.styles]

    def encode(self, lines: Tensor, widths: Tensor) -> Tensor:
        stride = self.shape.stride
        frames = round_up(lines.shape[2] // stride, FRAME_STEP // 4)
        inside = torch.arange(frames, device=lines.device) < (widths // stride)[:, None]
        ink = functional.pad((1 - lines) / 2, (0, stride * frames - lines.shape[2]))
        # Folding each square of four pixels into channels makes the first filters three times as fast.
        maps = _masked(functional.pixel_unshuffle(ink[:, None], 2), inside)
        maps = self.stem(maps.contiguous(memory_format=torch.channels_last)).relu_()
        for convolution in self.convolutions:
            # A line ends in paper, so training can spare itself the masks.
            maps = convolution(maps if self.training else _masked(maps, inside)).relu_()
        features, mask = self.projection(maps.permute(0, 3, 2, 1).flatten(2)), inside[..., None]
        for depth, block in enumerate(self.blocks):
            if depth == len(self.blocks) // 2:
                means = (features * mask).sum(1, keepdim=True) / mask.sum(1, keepdim=True).clamp(min=1)
                features = features + self.context(means)
            features = block(features, mask)
        return self._finished(features, inside)

    def _finished(self, features: Tensor, inside: Tensor) -> Tensor:
        return self.norm(features).transpose(0, 1)


class _Block(nn.Module):
    def __init__(self, features: int, reach: int) -> None:
        super().__init__()
        self.mixing = nn.Conv2d(features, features, (2 * reach + 1, 1), padding=(reach, 0), groups=features)
        self.norm = nn.LayerNorm(features)
        self.widening, self.narrowing = nn.Linear(features, 2 * features), nn.Linear(2 * features, features)

    def forward(self, frames: Tensor, mask: Tensor) -> Tensor:
        mixed = self.mixing((frames * mask)[:, :, None].permute(0, 3, 1, 2)).permute(0, 2, 3, 1)[:, :, 0]
        # In three dimensions a linear layer returns a view, and changing that in place costs copies.
        wide = self.widening(self.norm(frames + mixed).flatten(0, 1)).relu_()
        return frames + self.narrowing(wide).view_as(frames)


def _masked(maps: Tensor, inside: Tensor) -> Tensor:
    """Zero beyond each line's end, as at the border of a line that is read alone."""
    return maps * inside.repeat_interleave(maps.shape[3] // inside.shape[1], dim=1)[:, None, None]
