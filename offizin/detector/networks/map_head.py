"""The layers that draw the maps of lines, rules and pictures, and their loss."""

import torch
from torch import Tensor, nn

from offizin.detector.maps import DISTANCES, MASKS, Map
from offizin.detector.networks.interface import Target

_WIDTH, _CONTEXT_WIDTH = 32, 48
# In the order of `Map`. Rules cover a hundredth of a page.
_MASK_WEIGHTS = (8.0, 1.0, 15.0, 15.0, 2.0, 1.5)
_DISTANCE_WEIGHT = 4.0
_RARE_MAPS = (slice(Map.LEVEL_RULE, Map.UPRIGHT_RULE + 1), slice(Map.PICTURE, Map.PICTURE + 1))
_OVERLAP_WEIGHT = 0.4


class MapHead(nn.Module):
    """Joins sharp features at a quarter of the view's size with far-seeing ones at an eighth."""

    def __init__(self, sharp_channels: int, context_channels: int) -> None:
        super().__init__()
        self.sharp = nn.Conv2d(sharp_channels, _WIDTH, 1)
        self.context = nn.Sequential(
            nn.Conv2d(context_channels, _CONTEXT_WIDTH, 3, padding=1),
            nn.ReLU(inplace=True),
            nn.Conv2d(_CONTEXT_WIDTH, 4 * _WIDTH, 1),
        )
        self.mix = nn.Sequential(
            nn.ReLU(inplace=True),
            nn.Conv2d(_WIDTH, _WIDTH, 3, padding=1),
            nn.ReLU(inplace=True),
            nn.Conv2d(_WIDTH, _WIDTH, 3, padding=1),
            nn.ReLU(inplace=True),
        )
        self.draw = nn.Conv2d(_WIDTH, 4 * len(Map), 1)
        for layer in (*self.context, *self.mix):
            if isinstance(layer, nn.Conv2d):
                nn.init.kaiming_normal_(layer.weight)
        usual = torch.tensor([-1.5, -1, -4, -4, -3, 0, 2.1, 1.8, 2.1])
        self.draw.bias = nn.Parameter(usual.repeat_interleave(4))

    def forward(self, sharp: Tensor, context: Tensor) -> Tensor:
        joined = self.sharp(sharp) + nn.functional.pixel_shuffle(self.context(context), 2)
        return nn.functional.pixel_shuffle(self.draw(self.mix(joined)), 2).float()


def map_loss(drawn: Tensor, targets: list[Target]) -> Tensor:
    losses = [_loss(maps, *t["lesson"]) for maps, t in zip(drawn, targets, strict=True) if "lesson" in t]
    return torch.stack(losses).sum() / len(targets) if losses else 0 * drawn.sum()


def _loss(drawn: Tensor, truth: Tensor, weights: Tensor) -> Tensor:
    drawn = drawn[:, : truth.shape[1], : truth.shape[2]].contiguous()
    wrong = nn.functional.binary_cross_entropy_with_logits(
        drawn[MASKS], truth[MASKS], weights[MASKS], reduction="none"
    ).sum(dim=(1, 2))
    cells = torch.full_like(wrong, truth[0].numel())
    cells[Map.OPENS_REGION] = weights[Map.OPENS_REGION].sum() + cells[0] / 20
    masks = (wrong / cells) @ wrong.new_tensor(_MASK_WEIGHTS)

    misplaced = ((drawn[DISTANCES] - truth[DISTANCES]).abs() * weights[DISTANCES]).sum()
    distances = misplaced / (weights[DISTANCES].sum() + cells[0] / 20)

    missed = sum(_missed_share(drawn[rare], truth[rare], weights[rare]) for rare in _RARE_MAPS)
    return masks + _DISTANCE_WEIGHT * distances + _OVERLAP_WEIGHT * missed


def _missed_share(drawn: Tensor, truth: Tensor, weights: Tensor) -> Tensor:
    """Dice's loss, to which a small vignette matters as much as a large picture."""
    found, wanted = drawn.sigmoid() * weights, truth * weights
    return (found - wanted).square().sum() / (found.square().sum() + wanted.square().sum() + 100)
