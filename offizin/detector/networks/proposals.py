"""torchvision's proposal network, taught so that it learns long, flat boxes in few steps."""

import torch
from torch import Tensor, nn
from torchvision.models.detection.image_list import ImageList
from torchvision.models.detection.rpn import RegionProposalNetwork, RPNHead, concat_box_prediction_layers

from offizin.detector.design import CANDIDATES_PER_LEVEL, LEAST_OBJECTNESS, MOST_PROPOSALS, SAME_PROPOSAL_IOU
from offizin.detector.networks.rcnn import FittedAnchors, keep_better, nearby_anchors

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
            pre_nms_top_n={"training": 500, "testing": CANDIDATES_PER_LEVEL},
            post_nms_top_n={"training": 500, "testing": MOST_PROPOSALS},
            nms_thresh=SAME_PROPOSAL_IOU,
        )
        nn.init.kaiming_normal_(self.head.conv[0][0].weight)
        nn.init.constant_(self.head.cls_logits.bias, _RARE_LOGIT)

    def train(self, mode: bool = True) -> "ProposalNetwork":
        # Hopeless proposals teach the box head what background is, but in prediction only cost time.
        self.score_thresh = 0.0 if mode else LEAST_OBJECTNESS
        return super().train(mode)

    def propose(self, batch: ImageList, features: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
        """One image's proposals with their objectness, which torchvision's `forward` keeps to itself."""
        maps = list(features.values())
        objectness, deltas = self.head(maps)
        counts = [level.numel() for level in objectness]
        objectness, deltas = concat_box_prediction_layers(objectness, deltas)
        boxes = self.box_coder.decode(deltas, self.anchor_generator(batch, maps)).view(1, -1, 4)
        (boxes,), (scores,) = self.filter_proposals(boxes, objectness, batch.image_sizes, counts)
        return boxes, scores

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
    """For each anchor, its best box, and their IoU as a share of the best that this box reaches."""
    sides = anchors.T.contiguous()
    fit, owner = torch.zeros_like(sides[0]), torch.zeros_like(sides[0], dtype=torch.long)
    for first, some, near in nearby_anchors(boxes, sides):
        keep_better(fit, owner, _relative_iou(some, sides[:, near]), first, near)
    return fit, owner


def _relative_iou(boxes: Tensor, sides: Tensor) -> Tensor:
    """Boxes x anchors. `sides` is 4 x anchors."""
    (left, top, right, bottom), (x0, y0, x1, y1) = sides, boxes.T[:, :, None]
    common = (right.minimum(x1) - left.maximum(x0)).relu_() * (bottom.minimum(y1) - top.maximum(y0)).relu_()
    iou = common / ((right - left) * (bottom - top) + (x1 - x0) * (y1 - y0) - common)
    # All the anchors inside a much longer box fit it equally, but only those at its middle see both ends.
    axis = (boxes[:, 2] - boxes[:, 0] <= boxes[:, 3] - boxes[:, 1]).long()
    first, last = boxes.gather(1, axis[:, None]), boxes.gather(1, axis[:, None] + 2)
    offset = (sides[:2] + sides[2:])[axis] - (first + last)
    iou *= (1 - (offset / (sides[2:] - sides[:2])[axis].maximum(last - first)).square_()).relu_()
    return iou / iou.amax(dim=1, keepdim=True).clamp(min=1e-6)
