"""torchvision's proposal network, taught so that it learns long, flat boxes in few steps."""

import torch
from torch import Tensor, nn
from torchvision.models.detection.rpn import RegionProposalNetwork, RPNHead
from torchvision.ops import box_area

from offizin.detector.networks.interface import MOST_DETECTIONS
from offizin.detector.networks.rcnn import FittedAnchors

# Shares of the IoU that a box's best anchor reaches. Few anchors meet a fixed IoU with a rule or a line.
_POSITIVE_FROM = 0.8
_NEGATIVE_BELOW = 0.6
_RARE_LOGIT = -4.0


class ProposalNetwork(RegionProposalNetwork):
    def __init__(self, anchors: FittedAnchors, channels: int) -> None:
        super().__init__(
            anchors,
            RPNHead(channels, anchors.num_anchors_per_location()[0]),
            fg_iou_thresh=_POSITIVE_FROM,
            bg_iou_thresh=_NEGATIVE_BELOW,
            batch_size_per_image=0,
            positive_fraction=0,
            pre_nms_top_n={"training": 300, "testing": 5 * MOST_DETECTIONS},
            post_nms_top_n={"training": 200, "testing": 2 * MOST_DETECTIONS},
            nms_thresh=0.7,
        )
        nn.init.kaiming_normal_(self.head.conv[0][0].weight)
        nn.init.constant_(self.head.cls_logits.bias, _RARE_LOGIT)

    def train(self, mode: bool = True) -> "ProposalNetwork":
        # Hopeless proposals teach the box head what background is, but in prediction only cost time.
        self.score_thresh = 0.0 if mode else 0.08
        return super().train(mode)

    def assign_targets_to_anchors(
        self, anchors: list[Tensor], targets: list[dict[str, Tensor]]
    ) -> tuple[list[Tensor], list[Tensor]]:
        """Labels of 1, 0 or -1 (left out), each box's positives sharing a weight so that small ones count."""
        labels, matched = [], []
        for grid, target in zip(anchors, targets, strict=True):
            boxes = target["boxes"]
            if not len(boxes):
                labels.append(torch.zeros_like(grid[:, 0]))
                matched.append(grid)
                continue
            fit, owner = _best_relative_iou(boxes, grid)
            positive = fit >= _POSITIVE_FROM
            weights = torch.bincount(owner[positive], minlength=len(boxes)).clamp(min=1).rsqrt()
            labels.append(torch.where(positive, weights[owner], -(fit >= _NEGATIVE_BELOW).float()))
            matched.append(boxes[owner])
        return labels, matched

    def compute_loss(
        self, objectness: Tensor, deltas: Tensor, labels: list[Tensor], wanted: list[Tensor]
    ) -> tuple[Tensor, Tensor]:
        """Focal loss on every anchor: a sample of 256 would hardly ever hold a hard negative."""
        label, logits = torch.cat(labels), objectness.flatten()
        positive = label > 0
        weights, hits, misses = label[positive], logits[positive], logits[label == 0]
        total = weights.sum().clamp(min=8)
        found = (weights * nn.functional.softplus(-hits) * torch.sigmoid(-hits)).sum()
        invented = (nn.functional.softplus(misses) * torch.sigmoid(misses).square()).sum()
        errors = nn.functional.smooth_l1_loss(
            deltas[positive], torch.cat(wanted)[positive], beta=0.05, reduction="none"
        )
        return (found + 0.5 * invented) / total, (weights * errors.sum(dim=1)).sum() / total


def _best_relative_iou(boxes: Tensor, anchors: Tensor) -> tuple[Tensor, Tensor]:
    """For each anchor, its best box and their IoU as a share of that box's best. A box at a time
    stays in the processor's cache, which makes this several times faster than `box_iou`."""
    left, top, right, bottom = anchors.T.contiguous()
    areas = box_area(anchors)
    fit, owner = torch.zeros_like(areas), torch.zeros_like(areas, dtype=torch.long)
    for index, (x0, y0, x1, y1) in enumerate(boxes.tolist()):
        common = (right.clamp(max=x1) - left.clamp(min=x0)).relu_()
        common *= (bottom.clamp(max=y1) - top.clamp(min=y0)).relu_()
        iou = common / (areas - common + (x1 - x0) * (y1 - y0))
        iou /= iou.max().clamp(min=1e-6)
        owner.masked_fill_(iou > fit, index)
        fit = torch.maximum(fit, iou)
    return fit, owner
