"""The R-CNNs as Fleischhacker et al. use one: torchvision's own, on a ResNet-50 with a feature pyramid."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torchvision.models.detection import FasterRCNN
from torchvision.models.detection.backbone_utils import BackboneWithFPN
from torchvision.ops import MultiScaleRoIAlign, box_iou

from offizin.detector.description import Description
from offizin.detector.design import LEAST_SCORE, MASK_GRID, MOST_DETECTIONS
from offizin.detector.networks.interface import (
    Findings,
    Network,
    Sighting,
    Target,
)
from offizin.detector.networks.map_head import MapHead, map_loss
from offizin.detector.networks.mask_head import MaskHead, Pool
from offizin.detector.networks.rcnn import (
    FittedAnchors,
    full_precision,
    keep_better,
    nearby_anchors,
    run_backbone,
    with_regions,
)
from offizin.detector.networks.resnets import grey_resnet

_POSITIVE_FROM, _NEGATIVE_BELOW = 0.7, 0.3


class PaperRcnn(Network):
    def __init__(self, description: Description) -> None:
        super().__init__()
        self.class_count = len(description.classes)
        levels = {f"layer{level + 1}": str(level) for level in range(4)}
        self.model = FasterRCNN(
            BackboneWithFPN(grey_resnet(50), levels, [256, 512, 1024, 2048], 256),
            num_classes=self.class_count + 1,
            rpn_anchor_generator=FittedAnchors(description.anchors),
            rpn_pre_nms_top_n_test=2 * MOST_DETECTIONS,
            rpn_post_nms_top_n_test=2 * MOST_DETECTIONS,
            box_score_thresh=LEAST_SCORE,
            box_detections_per_img=MOST_DETECTIONS,
        )
        self.model.rpn.assign_targets_to_anchors = label_anchors
        self.mask_head = MaskHead(256, 256, depth=4) if description.arch == "mask-rcnn" else None
        self.map_head = MapHead(256, 256) if description.finds_lines else None

    def loss(self, images: Tensor, targets: list[Target]) -> Tensor:
        batch, features = run_backbone(self.model.backbone, images)
        loss = map_loss(self.map_head(features["0"], features["1"]), targets) if self.map_head else 0
        batch, features, targets = with_regions(batch, features, targets)
        if not targets:
            return loss + 0 * features["0"].sum()
        # torchvision wants one class for each box, so a vague region gets one of its classes by chance.
        truth = [
            {"boxes": target["boxes"], "labels": _draw_classes(target["classes"]) + 1} for target in targets
        ]
        with full_precision(images):
            proposals, proposal_losses = self.model.rpn(batch, features, truth)
            _, box_losses = self.model.roi_heads(features, proposals, batch.image_sizes, truth)
            for index, target in enumerate(targets):
                if self.mask_head:
                    pool = _pool(features, index, batch.image_sizes[0])
                    loss = loss + self.mask_head.loss(pool, target) / len(targets)
        return loss + torch.stack([*proposal_losses.values(), *box_losses.values()]).sum()

    def see(self, image: Tensor) -> Sighting:
        batch, features = run_backbone(self.model.backbone, image)
        with full_precision(image):
            proposals, _ = self.model.rpn(batch, features)
            (found,), _ = self.model.roi_heads(features, proposals, batch.image_sizes)
            pool = _pool(features, 0, batch.image_sizes[0])
            outlines = self.mask_head.outlines(pool, found["boxes"]) if self.mask_head else None
        drawn = self.map_head(features["0"], features["1"])[0] if self.map_head else None
        classes = nn.functional.one_hot(found["labels"] - 1, self.class_count).float()
        return Sighting(Findings(found["boxes"], found["scores"], classes), outlines, drawn)

    def load_imagenet(self, weights: Mapping[str, Tensor]) -> None:
        body = self.model.backbone.body
        body.load_state_dict({name: weights[name] for name in body.state_dict()})

    def freeze_early_layers(self) -> None:
        self.model.backbone.body.conv1.requires_grad_(False)
        self.model.backbone.body.layer1.requires_grad_(False)

    def class_rows(self) -> dict[str, tuple[int, int]]:
        return {
            f"model.roi_heads.box_predictor.{layer}.{part}": (rows, rows)
            for layer, rows in (("cls_score", 1), ("bbox_pred", 4))
            for part in ("weight", "bias")
        }


def label_anchors(
    anchors: list[Tensor], targets: list[dict[str, Tensor]]
) -> tuple[list[Tensor], list[Tensor]]:
    """torchvision's labels of 1, 0 or -1 (left out) and each anchor's box, in little memory."""
    labels, matched = [], []
    for grid, target in zip(anchors, targets, strict=True):
        boxes, fit = target["boxes"], torch.zeros_like(grid[:, 0])
        owner, is_best = torch.zeros_like(fit, dtype=torch.long), torch.zeros_like(fit, dtype=torch.bool)
        for first, some, near in nearby_anchors(boxes, grid.T.contiguous()):
            iou = box_iou(some, grid[near])
            keep_better(fit, owner, iou, first, near)
            is_best[near] |= (iou == iou.amax(dim=1, keepdim=True)).any(dim=0)
        labels.append(torch.where(is_best | (fit >= _POSITIVE_FROM), 1, -(fit >= _NEGATIVE_BELOW).float()))
        matched.append(boxes[owner] if len(boxes) else torch.zeros_like(grid))
    return labels, matched


def _pool(features: dict[str, Tensor], index: int, size: tuple[int, int]) -> Pool:
    align = MultiScaleRoIAlign(["0", "1", "2", "3"], MASK_GRID, sampling_ratio=2)
    levels = {name: level[index : index + 1] for name, level in features.items()}
    return lambda boxes: align(levels, [boxes], [size])


def _draw_classes(allowed: Tensor) -> Tensor:
    return (allowed * (1 + torch.rand_like(allowed, dtype=torch.float))).argmax(dim=1)
