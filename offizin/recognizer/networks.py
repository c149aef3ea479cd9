"""The two line networks: Tesseract's, and a CNN with bidirectional LSTMs. Both are trained with CTC.

Neither lets the padding of a batch reach a line, so a line reads the same in any company.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal

import torch
from pydantic import BaseModel, ConfigDict, Field
from torch import Tensor, nn
from torch.nn import functional

Size = Annotated[int, Field(ge=1, le=2048)]
Height = Annotated[int, Field(ge=16, le=128)]

# Columns are independent; this many at a time stay in the processor's cache, which doubles the speed.
_COLUMNS_AT_ONCE = 256
# PyTorch compiles CPU kernels anew for each size that it meets, so sizes come in steps.
_FRAME_STEP = 16


class TesseractShape(BaseModel):
    """In Tesseract's notation, `[1,48,0,1 Ct3,3,16 Mp3,3 Lfys64 Lfx96 Lrx96 Lfx384 O1c1]`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["tesseract"] = "tesseract"
    height: Height = 48
    filters: Size = 16
    column_states: Size = 64
    states: tuple[Size, Size, Size] = (96, 96, 384)

    @property
    def stride(self) -> int:
        """Columns of the scaled line for each frame of output."""
        return 3


class CnnLstmShape(BaseModel):
    """3 x 3 convolutions, each with ReLU and pooling, then bidirectional LSTMs."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["cnn-lstm"] = "cnn-lstm"
    height: Height = 48
    filters: Annotated[tuple[Size, ...], Field(min_length=1, max_length=4)] = (40, 60)
    states: Annotated[tuple[Size, ...], Field(min_length=1, max_length=6)] = (200,)
    dropout: Annotated[float, Field(ge=0, lt=1)] = 0.5

    @property
    def stride(self) -> int:
        """Only the first two poolings narrow the line, since CTC needs a few frames a letter."""
        return 2 ** min(len(self.filters), 2)


Shape = Annotated[TesseractShape | CnnLstmShape, Field(discriminator="kind")]


class LineNetwork(nn.Module):
    """Lines (batch x height x width, zero beyond their widths) to logits (frames x batch x outputs)."""

    shape: TesseractShape | CnnLstmShape
    output: nn.Linear

    def forward(self, lines: Tensor, widths: Tensor) -> Tensor:
        features = self.encode(lines, widths)
        # Logits reach the hundreds, where 16-bit floats could not tell the candidates apart.
        with torch.autocast(features.device.type, enabled=False):
            return self.output(features.float())

    def encode(self, lines: Tensor, widths: Tensor) -> Tensor:
        raise NotImplementedError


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
        maps = _channels_last(functional.pad((1 - line) / 2, (0, -width % (_FRAME_STEP * self.shape.stride))))
        for depth, convolution in enumerate(self.convolutions):
            maps = functional.max_pool2d(convolution(maps), (2, 2 if depth < 2 else 1)).relu()
        return maps[0].permute(2, 1, 0).flatten(1)[: width // self.shape.stride]


def build_network(shape: TesseractShape | CnnLstmShape, outputs: int) -> LineNetwork:
    if isinstance(shape, TesseractShape):
        return TesseractNetwork(shape, outputs)
    return CnnLstmNetwork(shape, outputs)


def _round_up(count: int, step: int) -> int:
    return count + -count % step


def _channels_last(image: Tensor) -> Tensor:
    return image.contiguous()[None, :, :, None].permute(0, 3, 1, 2)


def _stack(lines: Sequence[Tensor]) -> Tensor:
    """Frames x batch x features."""
    frames = _round_up(max(map(len, lines)), _FRAME_STEP)
    return torch.stack([functional.pad(line, (0, 0, 0, frames - len(line))) for line in lines], dim=1)


def _run_backward(lstm: nn.Module, features: Tensor, frames: Tensor) -> Tensor:
    """Read each line from its own end. Packed sequences would do it too, at a fraction of the speed."""
    steps = torch.arange(len(features), device=features.device)[:, None]
    mirrored = torch.where(steps < frames, frames - 1 - steps, steps)
    order = (mirrored * len(frames) + torch.arange(len(frames), device=features.device)).flatten()

    def mirror(values: Tensor) -> Tensor:
        return values.flatten(0, 1).index_select(0, order).view(values.shape)

    return mirror(lstm(mirror(features))[0])
