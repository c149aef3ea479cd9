"""What both presets of the R-CNNs have in common."""

from collections.abc import Iterator, Sequence

import torch
from torch import Tensor
from torchvision.models.detection.anchor_utils import AnchorGenerator
from torchvision.models.detection.image_list import ImageList

from offizin.detector.networks.interface import Target

_PAIRS_AT_ONCE = {True: 2**25, False: 2**18}
"""Of boxes and anchors: on a GPU, and in a CPU's cache."""


class FittedAnchors(AnchorGenerator):
    """Any widths and heights, where torchvision would combine every size with every ratio."""

    def __init__(self, levels: Sequence[Sequence[tuple[float, float]]]) -> None:
        super().__init__([(1,) * len(level) for level in levels], [(1.0,)] * len(levels))
        self.cell_anchors = [torch.tensor([(-w, -h, w, h) for w, h in level]) / 2 for level in levels]


def nearby_anchors(boxes: Tensor, sides: Tensor) -> Iterator[tuple[int, Tensor, Tensor]]:
    """A few boxes at a time: the first one's index, the boxes, and the anchors that they may touch.

    `sides` is 4 x anchors. All pairs of a newspaper page at once would take 20 GB.
    """
    count = max(_PAIRS_AT_ONCE[sides.is_cuda] // sides.shape[1], 1)
    for first in range(0, len(boxes), count):
        some = boxes[first : first + count]
        low, high = some[:, :2].amin(dim=0)[:, None], some[:, 2:].amax(dim=0)[:, None]
        near = ((sides[:2] < high) & (sides[2:] > low)).all(dim=0).nonzero()[:, 0]
        if len(near):
            yield first, some, near


def keep_better(fit: Tensor, owner: Tensor, scores: Tensor, first: int, near: Tensor) -> None:
    """Update each anchor's best score and box with the `scores` of one turn of `nearby_anchors`."""
    best, index = scores.max(dim=0)
    owner[near] = torch.where(best > fit[near], index + first, owner[near])
    fit[near] = fit[near].maximum(best)


def run_backbone(backbone: torch.nn.Module, images: Tensor) -> tuple[ImageList, dict[str, Tensor]]:
    """What torchvision's stages take. Its own transform is left out: pages arrive scaled and normalised."""
    maps = backbone(images.contiguous(memory_format=torch.channels_last))
    sizes = [(images.shape[2], images.shape[3])] * len(images)
    return ImageList(images, sizes), {name: level.float() for name, level in maps.items()}


def with_regions(
    batch: ImageList, features: dict[str, Tensor], targets: list[Target]
) -> tuple[ImageList, dict[str, Tensor], list[Target]]:
    """The part of a batch whose regions are known."""
    kept = [index for index, target in enumerate(targets) if not target.get("is_coarse")]
    if len(kept) == len(targets):
        return batch, features, targets
    images = ImageList(batch.tensors[kept], batch.image_sizes[: len(kept)])
    return images, {name: level[kept] for name, level in features.items()}, [targets[i] for i in kept]


def full_precision(images: Tensor) -> torch.autocast:
    """For all that follows the backbone: in bf16, coordinates above 1,024 come in steps of 8 pixels."""
    return torch.autocast(images.device.type, enabled=False)
