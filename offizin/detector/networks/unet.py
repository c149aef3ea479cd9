"""dhSegment, a U-Net on a ResNet, and its variations with CBAM and with a transformer."""

from collections.abc import Mapping
from itertools import pairwise, product

import numpy as np
import torch
from torch import Tensor, nn
from torchvision.ops import Conv2dNormActivation

from offizin.detector.description import Description
from offizin.detector.design import MOST_DETECTIONS
from offizin.detector.maps import CELL, Map
from offizin.detector.networks.attention import Cbam, TransformerStage
from offizin.detector.networks.interface import (
    Findings,
    Network,
    Sighting,
    Target,
    outlines_of,
)
from offizin.detector.networks.map_head import MapHead, map_loss
from offizin.detector.networks.resnets import grey_resnet
from offizin.detector.segments import BACKGROUND, components, outline_of, paint_owners

_FROZEN_SHARE = 0.15
_ENCODER_RATE = 0.3
_LEAST_PROBABILITY = 0.75
_LEAST_CELLS = 8
_TILE_MARGIN = 64
_FOCUS = 2


class UNet(Network):
    def __init__(self, description: Description) -> None:
        super().__init__()
        paper = description.preset == "paper"
        self.tile = max(description.settings.windows[0]) + 2 * _TILE_MARGIN
        self.is_focal = description.loss == "focal"
        self.is_pretrained = self.is_frozen = False
        resnet = grey_resnet(50 if paper else 18)
        names = ["conv1", "bn1", "layer1", "layer2", "layer3", "layer4"]
        channels = [64, 256, 512, 1024, 2048] if paper else [64, 64, 128, 256, 512]
        self.transformer = None
        if description.arch == "transunet":
            width, depth, patch = (768, 12, 8) if paper else (256, 3, 2)
            self.transformer = TransformerStage(channels[3], width, depth, patch)
            names, channels[4] = names[:-1], width
        self.encoder = nn.ModuleDict({name: getattr(resnet, name) for name in names})
        gate = Cbam if description.arch == "dhsegment-cbam" else nn.Identity
        self.gates = nn.ModuleList(gate(count) for count in channels[1:])
        widths = [64, 128, 256, 512, 512] if paper else [16, 48, 64, 96, 128]
        # As in dhSegment, wide stages are narrowed before they reach the decoder.
        self.skips = nn.ModuleList(nn.Conv2d(a, b, 1) for a, b in zip(channels, widths, strict=True))
        self.decoder = nn.ModuleList(
            Conv2dNormActivation(own + below, own, norm_layer=lambda count: nn.GroupNorm(4, count))
            for own, below in pairwise(widths)
        )
        self.classes = nn.Conv2d(widths[0], len(description.classes) + 1, 1)
        self.map_head = MapHead(widths[1], widths[2]) if description.finds_lines else None

    def forward(self, images: Tensor) -> Tensor:
        """The logits of the background and the classes, followed by the maps."""
        encoder = self.encoder
        images = images.contiguous(memory_format=torch.channels_last)
        stages = [encoder["bn1"](encoder["conv1"](images)).relu()]
        for level, gate in enumerate(self.gates, 1):
            below = nn.functional.max_pool2d(stages[0], 3, 2, 1) if level == 1 else stages[-1]
            layer = self.transformer if level == 4 and self.transformer else encoder[f"layer{level}"]
            stages.append(gate(layer(below)))
        stages = [skip(stage) for skip, stage in zip(self.skips, stages, strict=True)]
        for level in (3, 2, 1, 0):
            below = nn.functional.interpolate(stages[level + 1], scale_factor=2)
            stages[level] = self.decoder[level](torch.cat([stages[level], below], dim=1))
        logits = self.classes(stages[0]).float()
        return torch.cat([logits, self.map_head(stages[1], stages[2])], dim=1) if self.map_head else logits

    def loss(self, images: Tensor, targets: list[Target]) -> Tensor:
        # Only for this pass: the optimizer must know the encoder's weights from the start.
        resting = [weight for weight in self.encoder.parameters() if self.is_frozen and weight.requires_grad]
        for weight in resting:
            weight.requires_grad_(False)
        output = self(images)
        for weight in resting:
            weight.requires_grad_(True)
        count = self.classes.out_channels
        pages = [self._page_loss(logits, t) for logits, t in zip(output[:, :count], targets, strict=True)]
        return torch.stack(pages).mean() + (map_loss(output[:, count:], targets) if self.map_head else 0)

    def _page_loss(self, logits: Tensor, target: Target) -> Tensor:
        if target.get("is_coarse"):
            return 0 * logits.sum()
        painted = paint_owners(
            [points / np.float32(CELL) for points in outlines_of(target)], *logits.shape[1:]
        )
        owners = torch.from_numpy(painted - BACKGROUND).to(logits.device).long().flatten()
        allowed = torch.block_diag(logits.new_ones(1, 1), target["classes"].to(logits))
        shares = logits.flatten(1).T.softmax(dim=1)
        right = (shares * allowed[owners]).sum(dim=1).clamp(1e-6, 1)
        if self.is_focal:
            return -2 * ((1 - right) ** _FOCUS * right.log()).mean()
        classes = allowed.argmax(dim=1)[owners]
        weights = (torch.bincount(classes) / len(classes) + 1e-3).rsqrt()[classes]
        return -(weights * right.log()).sum() / weights.sum()

    def see(self, image: Tensor) -> Sighting:
        output, count = self._in_tiles(image), self.classes.out_channels
        shares = output[:count].softmax(dim=0).cpu().numpy()
        # Doubt between two classes of text is no reason to call it background.
        best = np.where(1 - shares[0] >= _LEAST_PROBABILITY, shares[1:].argmax(axis=0), BACKGROUND)
        parts = [cells for index in range(count - 1) for cells in components(best == index, _LEAST_CELLS)]
        parts = sorted(parts, key=lambda cells: -len(cells[0]))[:MOST_DETECTIONS]
        means = np.array([shares[1:, rows, columns].mean(axis=1) for rows, columns in parts], np.float32)
        means = means.reshape(-1, count - 1)
        # A speck of one class in a region of another is sure of itself, too.
        scores = means.max(axis=1) * [1 - np.exp(-len(rows) / (3 * _LEAST_CELLS)) for rows, _ in parts]
        order = np.argsort(-scores)
        outlines = [outline_of(parts[index][0], parts[index][1], rim=1) * CELL for index in order]
        boxes = np.array([(*points.min(axis=0), *points.max(axis=0)) for points in outlines]).reshape(-1, 4)
        classes = (means / means.sum(axis=1, keepdims=True))[order]
        findings = Findings(*(torch.from_numpy(part).float() for part in (boxes, scores[order], classes)))
        return Sighting(findings, outlines, output[count:] if self.map_head else None)

    def _in_tiles(self, image: Tensor) -> Tensor:
        """Tiles of about the crops' size. They overlap, and only their middles are kept."""
        height, width = image.shape[2:]
        channels = self.classes.out_channels + (len(Map) if self.map_head else 0)
        output = image.new_empty(channels, height // CELL, width // CELL)
        step = self.tile - 2 * _TILE_MARGIN
        for top, left in product(range(0, height, step), range(0, width, step)):
            above, before = min(top, _TILE_MARGIN), min(left, _TILE_MARGIN)
            rows = slice(top - above, top + step + _TILE_MARGIN)
            tile = self(image[:, :, rows, left - before : left + step + _TILE_MARGIN])[0]
            place = output[:, top // CELL : (top + step) // CELL, left // CELL : (left + step) // CELL]
            place[:] = tile[:, above // CELL :, before // CELL :][:, : place.shape[1], : place.shape[2]]
        return output

    def load_imagenet(self, weights: Mapping[str, Tensor]) -> None:
        self.encoder.load_state_dict({name: weights[name] for name in self.encoder.state_dict()})

    def freeze_early_layers(self) -> None:
        self.is_pretrained = True
        self.encoder["conv1"].requires_grad_(False)
        self.encoder["layer1"].requires_grad_(False)

    def note_progress(self, progress: float) -> None:
        """A pretrained encoder rests until the decoder has something sensible to tell it."""
        self.is_frozen = self.is_pretrained and progress < _FROZEN_SHARE

    def rate_factors(self) -> dict[str, float]:
        return {"encoder.": _ENCODER_RATE}

    def class_rows(self) -> dict[str, tuple[int, int]]:
        return {"classes.weight": (1, 1), "classes.bias": (1, 1)}
