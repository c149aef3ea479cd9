"""The line networks with LSTMs: Tesseract's, and a CNN with bidirectional ones."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from offizin.recognizer.line_network import LineNetwork, round_up
from offizin.recognizer.shapes import FRAME_STEP, CnnLstmShape, TesseractShape

# Columns are independent; this many at a time stay in the processor's cache, which doubles the speed.
_COLUMNS_AT_ONCE = 256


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
        strip = lines.new_zeros(lines.shape[1] + 2, round_up(stride * sum(spans), step) + 2)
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


def _channels_last(image: Tensor) -> Tensor:
    return image.contiguous()[None, :, :, None].permute(0, 3, 1, 2)


def _stack(lines: Sequence[Tensor]) -> Tensor:
    """Frames x batch x features."""
    frames = round_up(max(map(len, lines)), FRAME_STEP)
    return torch.stack([functional.pad(line, (0, 0, 0, frames - len(line))) for line in lines], dim=1)


def _run_backward(lstm: nn.Module, features: Tensor, frames: Tensor) -> Tensor:
    """Read each line from its own end. Packed sequences would do it too, at a fraction of the speed."""
    steps = torch.arange(len(features), device=features.device)[:, None]
    mirrored = torch.where(steps < frames, frames - 1 - steps, steps)
    order = (mirrored * len(frames) + torch.arange(len(frames), device=features.device)).flatten()

    def mirror(values: Tensor) -> Tensor:
        return values.flatten(0, 1).index_select(0, order).view(values.shape)

    return mirror(lstm(mirror(features))[0])
