"""The compact preset's second stage: judge and classify each proposal, then place its edges."""

import torch
from torch import Tensor, nn

from offizin.detector import design
from offizin.detector.design import ACROSS, ALONG, BOX_GRID, STRIDE

_WIDTH = 256


def sizes_of(boxes: Tensor) -> Tensor:
    return (boxes[:, 2:] - boxes[:, :2]).clamp(min=1)


def sample_boxes(maps: Tensor, boxes: Tensor, rows: int, columns: int) -> Tensor:
    """RoI align with one sample a cell, as boxes x rows x columns x channels.

    torchvision's gives the same numbers, but its backward pass on a CPU takes an eighth of a step.
    """
    channels, height, width = maps.shape

    def neighbours(start: Tensor, end: Tensor, count: int, size: int) -> tuple[Tensor, Tensor]:
        shares = (torch.arange(count, device=maps.device) + 0.5) / count
        places = (torch.lerp(start[:, None], end[:, None], shares) / STRIDE - 0.5).clamp(0, size - 1)
        before = places.floor().clamp(max=size - 2)
        cells = torch.stack([before, before + 1], dim=2)
        return cells.long(), 1 - (cells - places[..., None]).abs()

    ys, y_weights = neighbours(boxes[:, 1], boxes[:, 3], rows, height)
    xs, x_weights = neighbours(boxes[:, 0], boxes[:, 2], columns, width)
    cells = (ys[:, :, None, :, None] * width + xs[:, None, :, None, :]).reshape(-1, 4)
    weights = (y_weights[:, :, None, :, None] * x_weights[:, None, :, None, :]).reshape(-1, 4)
    table = maps.permute(1, 2, 0).reshape(-1, channels)
    samples = nn.functional.embedding_bag(cells, table, mode="sum", per_sample_weights=weights)
    return samples.view(len(boxes), rows, columns, channels)


class BoxHead(nn.Module):
    """Score and outline do not depend on the class, so they survive a change of classes."""

    def __init__(self, channels: int, classes: int) -> None:
        super().__init__()
        self.look = nn.Sequential(nn.Linear(channels * BOX_GRID**2, _WIDTH, bias=False), nn.LayerNorm(_WIDTH))
        self.shape = nn.Linear(2, _WIDTH)
        self.mix = nn.Sequential(nn.ReLU(), nn.Linear(_WIDTH, _WIDTH), nn.ReLU())
        self.score = nn.Linear(_WIDTH, 1)
        self.deltas = nn.Linear(_WIDTH, 4)
        self.classes = nn.Linear(_WIDTH, classes)
        nn.init.zeros_(self.deltas.weight)
        nn.init.zeros_(self.deltas.bias)

    def forward(self, maps: Tensor, boxes: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The logits of the score, the boxes' corrections and the logits of the classes."""
        wider = boxes + boxes.new_tensor([-1, -1, 1, 1]) * design.SURROUNDINGS
        pooled = sample_boxes(maps, wider, BOX_GRID, BOX_GRID)
        hidden = self.mix(self.look(pooled.flatten(1)) + self.shape(sizes_of(boxes).log() - 4))
        return self.score(hidden)[:, 0], self.deltas(hidden), self.classes(hidden)


class EdgeHead(nn.Module):
    """Finds each edge in a strip around it.

    The box head errs by a share of the box's size, which for a column is several lines or half a word.
    """

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.sides = nn.ModuleList(_EdgeFinder(channels) for _ in range(4))

    @staticmethod
    def reach(boxes: Tensor) -> Tensor:
        """How far each of the four edges can move."""
        reach = design.REACH_SHARE * sizes_of(boxes) + design.REACH_BASE
        return reach.clamp(design.LEAST_REACH, design.MOST_REACH).repeat(1, 2)

    def forward(self, maps: Tensor, boxes: Tensor) -> Tensor:
        reach = self.reach(boxes)
        strips = boxes.repeat(4, 1, 1)
        for side in range(4):
            strips[side, :, side % 2] = boxes[:, side] - reach[:, side]
            strips[side, :, side % 2 + 2] = boxes[:, side] + reach[:, side]
        upright = sample_boxes(maps, strips[0::2].flatten(0, 1), ALONG, ACROSS).transpose(1, 2)
        level = sample_boxes(maps, strips[1::2].flatten(0, 1), ACROSS, ALONG)
        (left, right), (top, bottom) = (pair.unflatten(0, (2, len(boxes))) for pair in (upright, level))
        shifts = [finder(strip) for finder, strip in zip(self.sides, (left, top, right, bottom), strict=True)]
        return boxes + torch.stack(shifts, dim=1) * reach


class _EdgeFinder(nn.Module):
    def __init__(self, channels: int, width: int = 32) -> None:
        super().__init__()
        self.look = nn.Linear(channels, width)
        self.compare = nn.Linear(3 * 2 * width, width)
        self.judge = nn.Linear(width, 1)
        self.prior = nn.Parameter(torch.zeros(ACROSS))

    def forward(self, strips: Tensor) -> Tensor:
        """From strips x across x along x channels to the edge's place, from -1 to 1."""
        seen = self.look(strips).relu()
        rows = torch.cat([seen.mean(dim=2), seen.amax(dim=2)], dim=2)
        with_neighbours = nn.functional.pad(rows, (0, 0, 1, 1)).unfold(1, 3, 1).flatten(2)
        logits = self.judge(self.compare(with_neighbours).relu())[..., 0] + self.prior
        places = (torch.arange(ACROSS, device=strips.device) + 0.5) * 2 / ACROSS - 1
        return logits.softmax(dim=1) @ places
