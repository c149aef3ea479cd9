"""The line networks: a convolutional one, Tesseract's, and a CNN with bidirectional LSTMs, all for CTC.

None lets the padding of a batch reach a line, so a line reads the same in any company.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from offizin.page import TypeStyle
from offizin.recognizer.line_images import Pixels
from offizin.recognizer.shapes import FRAME_STEP, AnyShape, CnnLstmShape, ConvolutionalShape, TesseractShape

# Columns are independent; this many at a time stay in the processor's cache, which doubles the speed.
_COLUMNS_AT_ONCE = 256


class LineNetwork(nn.Module):
    """Lines (batch x height x width, zero beyond their widths) to logits (frames x batch x outputs)."""

    shape: AnyShape
    output: nn.Linear

    @property
    def heads(self) -> list[nn.Linear]:
        """For the symbols and, if the network knows them, the type styles."""
        return [self.output]

    def forward(self, lines: Tensor, widths: Tensor) -> Tensor:
        return self.logits(self.encode(lines, widths))

    def logits(self, features: Tensor) -> Tensor:
        # Logits reach the hundreds, where 16-bit floats could not tell the candidates apart.
        with torch.autocast(features.device.type, enabled=False):
            return self.output(features.float())

    def encode(self, lines: Tensor, widths: Tensor) -> Tensor:
        raise NotImplementedError


class ConvolutionalNetwork(LineNetwork):
    """Without recurrence, all its work is large products of matrices, which a processor does fastest."""

    shape: ConvolutionalShape

    def __init__(self, shape: ConvolutionalShape, outputs: int) -> None:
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
        frames = _round_up(lines.shape[2] // stride, FRAME_STEP // 4)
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


class TesseractNetwork(LineNetwork):
    shape: TesseractShape

    def __init__(self, shape: TesseractShape, outputs: int) -> None:
        super().__init__()
        self.shape = shape
        self.convolution = nn.Conv2d(1, shape.filters, 3).to(memory_format=torch.channels_last)
        self.column = nn.LSTM(shape.filters, shape.column_states)
        sizes = (shape.column_states, *shape.states)
        self.rows = nn.ModuleList(nn.LSTM(inputs, states) for inputs, states in pairwise(sizes))
        self.output = nn.Linear(sizes[-1], outputs)

    def encode(self, lines: Tensor, widths: Tensor) -> Tensor:
        frames = widths // self.shape.stride
        # Each line takes one frame more than its own, which keeps it apart from the next.
        spans = (frames + 1).tolist()
        summaries = torch.cat([self._summarize(piece) for piece in self._strip(lines, widths, spans)])
        features = _stack(summaries[: sum(spans)].split(spans))
        first, backward, last = self.rows
        return last(_run_backward(backward, first(features)[0], frames))[0]

    def _strip(self, lines: Tensor, widths: Tensor, spans: list[int]) -> Tensor:
        """All lines end to end within a border of one pixel, cut into equal pieces."""
        stride = self.shape.stride
        step = stride * (_COLUMNS_AT_ONCE if lines.device.type == "cpu" else sum(spans))
        strip = lines.new_zeros(lines.shape[1] + 2, _round_up(stride * sum(spans), step) + 2)
        # Tesseract's border is noise. Training has to expect that; reading is better off without.
        if self.training and torch.rand(()) < 0.5:
            strip.uniform_(-1, 1)
        left = 1
        for line, width, span in zip(lines, widths.tolist(), spans, strict=True):
            strip[1:-1, left : left + width] = line[:, :width]
            left += stride * span
        return strip.unfold(1, step + 2, step).transpose(0, 1)

    def _summarize(self, piece: Tensor) -> Tensor:
        """Columns x states."""
        filtered = self.convolution(_channels_last(piece))
        pooled = functional.max_pool2d(filtered, self.shape.stride)[0].permute(1, 2, 0)
        return self.column(pooled.tanh())[1][0][0]


class CnnLstmNetwork(LineNetwork):
    shape: CnnLstmShape

    def __init__(self, shape: CnnLstmShape, outputs: int) -> None:
        super().__init__()
        self.shape = shape
        self.convolutions = nn.ModuleList(
            nn.Conv2d(inputs, filters, 3, padding=1) for inputs, filters in pairwise((1, *shape.filters))
        ).to(memory_format=torch.channels_last)
        sizes = [shape.filters[-1] * (shape.height >> len(shape.filters)), *(2 * n for n in shape.states)]
        # Without it, CTC emits nothing but blanks for the first few thousand lines.
        self.norm = nn.LayerNorm(sizes[0])
        self.forwards = nn.ModuleList(map(nn.LSTM, sizes, shape.states))
        self.backwards = nn.ModuleList(map(nn.LSTM, sizes, shape.states))
        self.dropout = nn.Dropout(shape.dropout)
        self.output = nn.Linear(sizes[-1], outputs)

    def encode(self, lines: Tensor, widths: Tensor) -> Tensor:
        columns = [self._columns(line[:, :width]) for line, width in zip(lines, widths, strict=True)]
        features = self.norm(_stack(columns))
        frames = widths // self.shape.stride
        for forward, backward in zip(self.forwards, self.backwards, strict=True):
            both = forward(features)[0], _run_backward(backward, features, frames)
            features = self.dropout(torch.cat(both, dim=2))
        return features

    def _columns(self, line: Tensor) -> Tensor:
        """Frames x features."""
        width = line.shape[1]
        maps = _channels_last(functional.pad((1 - line) / 2, (0, -width % (FRAME_STEP * self.shape.stride))))
        for depth, convolution in enumerate(self.convolutions):
            maps = functional.max_pool2d(convolution(maps), (2, 2 if depth < 2 else 1)).relu()
        return maps[0].permute(2, 1, 0).flatten(1)[: width // self.shape.stride]


def build_network(shape: AnyShape, outputs: int) -> LineNetwork:
    if isinstance(shape, ConvolutionalShape):
        return ConvolutionalNetwork(shape, outputs)
    if isinstance(shape, TesseractShape):
        return TesseractNetwork(shape, outputs)
    return CnnLstmNetwork(shape, outputs)


def stack_lines(lines: Sequence[Pixels]) -> tuple[Tensor, Tensor]:
    """A batch for a network, and the widths."""
    widths = [line.shape[1] for line in lines]
    batch = np.zeros((len(lines), lines[0].shape[0], max(widths)), np.float32)
    for row, line in zip(batch, lines, strict=True):
        row[:, : line.shape[1]] = line
    return torch.from_numpy(batch), torch.tensor(widths)


def _round_up(count: int, step: int) -> int:
    return count + -count % step


def _masked(maps: Tensor, inside: Tensor) -> Tensor:
    """Zero beyond each line's end, as at the border of a line that is read alone."""
    return maps * inside.repeat_interleave(maps.shape[3] // inside.shape[1], dim=1)[:, None, None]


def _channels_last(image: Tensor) -> Tensor:
    return image.contiguous()[None, :, :, None].permute(0, 3, 1, 2)


def _stack(lines: Sequence[Tensor]) -> Tensor:
    """Frames x batch x features."""
    frames = _round_up(max(map(len, lines)), FRAME_STEP)
    return torch.stack([functional.pad(line, (0, 0, 0, frames - len(line))) for line in lines], dim=1)


def _run_backward(lstm: nn.Module, features: Tensor, frames: Tensor) -> Tensor:
    """Read each line from its own end. Packed sequences would do it too, at a fraction of the speed."""
    steps = torch.arange(len(features), device=features.device)[:, None]
    mirrored = torch.where(steps < frames, frames - 1 - steps, steps)
    order = (mirrored * len(frames) + torch.arange(len(frames), device=features.device)).flatten()

    def mirror(values: Tensor) -> Tensor:
        return values.flatten(0, 1).index_select(0, order).view(values.shape)

    return mirror(lstm(mirror(features))[0])
