"""Faster R-CNN as Fleischhacker et al. use it: torchvision's own, on a ResNet-50 with a feature pyramid."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torchvision.models import resnet50
from torchvision.models.detection import FasterRCNN
from torchvision.models.detection.backbone_utils import BackboneWithFPN
from torchvision.ops import FrozenBatchNorm2d

from offizin.detector.description import Description
from offizin.detector.networks.interface import LEAST_SCORE, MOST_DETECTIONS, Findings, Network, Target
from offizin.detector.networks.rcnn import FittedAnchors, full_precision, run_backbone


class PaperRcnn(Network):
    def __init__(self, description: Description) -> None:
        super().__init__()
        self.class_count = len(description.classes)
        resnet = resnet50(norm_layer=FrozenBatchNorm2d)
        resnet.conv1 = nn.Conv2d(1, 64, 7, stride=2, padding=3, bias=False)
        # With frozen norms, random weights would double the variance in each block.
        for name, buffer in resnet.named_buffers():
            if name.endswith("bn3.weight"):
                buffer.fill_(0.2)
        levels = {f"layer{level + 1}": str(level) for level in range(4)}
        self.model = FasterRCNN(
            BackboneWithFPN(resnet, levels, [256, 512, 1024, 2048], 256),
            num_classes=self.class_count + 1,
            rpn_anchor_generator=FittedAnchors(description.anchors),
            rpn_pre_nms_top_n_test=2 * MOST_DETECTIONS,
            rpn_post_nms_top_n_test=2 * MOST_DETECTIONS,
            box_score_thresh=LEAST_SCORE,
            box_detections_per_img=MOST_DETECTIONS,
        )

    def loss(self, images: Tensor, targets: list[Target]) -> Tensor:
        # torchvision wants one class for each box, so a vague region gets one of its classes by chance.
        truth = [
            {"boxes": target["boxes"], "labels": _draw_classes(target["classes"]) + 1} for target in targets
        ]
        batch, features = run_backbone(self.model.backbone, images)
        with full_precision(images):
            proposals, proposal_losses = self.model.rpn(batch, features, truth)
            _, box_losses = self.model.roi_heads(features, proposals, batch.image_sizes, truth)
        return torch.stack([*proposal_losses.values(), *box_losses.values()]).sum()

    def find(self, image: Tensor) -> Findings:
        batch, features = run_backbone(self.model.backbone, image)
        with full_precision(image):
            proposals, _ = self.model.rpn(batch, features)
            (found,), _ = self.model.roi_heads(features, proposals, batch.image_sizes)
        classes = nn.functional.one_hot(found["labels"] - 1, self.class_count).float()
        return Findings(found["boxes"], found["scores"], classes)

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


def _draw_classes(allowed: Tensor) -> Tensor:
    return (allowed * (1 + torch.rand_like(allowed, dtype=torch.float))).argmax(dim=1)
