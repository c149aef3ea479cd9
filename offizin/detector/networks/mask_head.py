"""What makes a Faster R-CNN a Mask R-CNN: an outline for each box."""

from collections.abc import Callable

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torchvision.models.detection.mask_rcnn import MaskRCNNHeads, MaskRCNNPredictor

from offizin.detector.design import MASK_GRID
from offizin.detector.networks.heads import sizes_of
from offizin.detector.networks.interface import Target, outlines_of
from offizin.detector.segments import outlines_in_boxes
from offizin.detector.view import Floats

_SIDE = 2 * MASK_GRID
_EXAMPLES = 12

Pool = Callable[[Tensor], Tensor]
"""From boxes to their features: boxes x channels x MASK_GRID x MASK_GRID."""


class MaskHead(nn.Module):
    """torchvision's layers with one mask for all classes.

    The targets are drawn from polygons. torchvision's would take a page-sized mask for each of 400 regions.
    """

    def __init__(self, channels: int, width: int, depth: int) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            MaskRCNNHeads(channels, (width,) * depth, dilation=1), MaskRCNNPredictor(width, width, 1)
        )

    def loss(self, pool: Pool, target: Target) -> Tensor:
        chosen = torch.randperm(len(target["boxes"]))[:_EXAMPLES].tolist()
        boxes = target["boxes"][chosen]
        if not chosen:
            return boxes.sum()
        boxes = boxes + 0.05 * sizes_of(boxes).repeat(1, 2) * torch.randn_like(boxes).clamp(-2, 2)
        outlines, truth = outlines_of(target), np.zeros((len(chosen), _SIDE, _SIDE), np.float32)
        for mask, index, box in zip(truth, chosen, boxes.cpu().numpy(), strict=True):
            points = (outlines[index] - box[:2]) / (box[2:] - box[:2]) * _SIDE - 0.5
            cv2.fillPoly(mask, [np.rint(points * 8).astype(np.int32)], (1,), shift=3)
        logits = self.layers(pool(boxes))[:, 0]
        return nn.functional.binary_cross_entropy_with_logits(logits, torch.from_numpy(truth).to(logits))

    def outlines(self, pool: Pool, boxes: Tensor) -> list[Floats]:
        masks = (self.layers(pool(boxes))[:, 0] > 0).cpu().numpy()
        return outlines_in_boxes(masks, boxes.cpu().numpy())
