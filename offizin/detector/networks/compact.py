"""The R-CNNs for CPUs: torchvision's two stages, slimmed, with losses that teach more in each step."""

from collections.abc import Mapping
from functools import partial

import torch
from torch import Tensor, nn
from torchvision.ops import batched_nms, box_iou, clip_boxes_to_image, nms

from offizin.detector.description import Description
from offizin.detector.design import (
    COMPACT_SIDE_MULTIPLE,
    DELTA_UNIT,
    LEAST_SCORE,
    MASK_GRID,
    MOST_DETECTIONS,
    SAME_PROPOSAL_IOU,
    SAME_REGION_IOU,
)
from offizin.detector.networks.backbone import CHANNELS, CompactBackbone
from offizin.detector.networks.heads import BoxHead, EdgeHead, sample_boxes, sizes_of
from offizin.detector.networks.interface import Findings, Network, Sighting, Target
from offizin.detector.networks.map_head import MapHead, map_loss
from offizin.detector.networks.mask_head import MaskHead
from offizin.detector.networks.proposals import ProposalNetwork
from offizin.detector.networks.rcnn import FittedAnchors, full_precision, run_backbone, with_regions

_SAMPLED_PROPOSALS = 160
_SAMPLED_TRUTHS = 32
# A box's score is taught to rise from 0 to 1 over these IoUs, so that the best-placed box wins.
_WORTHLESS_IOU, _PERFECT_IOU = 0.45, 0.85


class CompactRcnn(Network):
    is_container: Tensor
    side_multiple = COMPACT_SIDE_MULTIPLE

    def __init__(self, description: Description) -> None:
        super().__init__()
        self.backbone = CompactBackbone().to(memory_format=torch.channels_last)
        self.rpn = ProposalNetwork(FittedAnchors(description.anchors), CHANNELS)
        self.box_head = BoxHead(CHANNELS, len(description.classes))
        self.edge_head = EdgeHead(CHANNELS)
        self.mask_head = MaskHead(CHANNELS, 32, depth=2) if description.arch == "mask-rcnn" else None
        self.map_head = MapHead(CHANNELS, CHANNELS) if description.finds_lines else None
        containers = torch.tensor([name in description.containers for name in description.names])
        self.register_buffer("is_container", containers, persistent=False)

    def loss(self, images: Tensor, targets: list[Target]) -> Tensor:
        batch, features = run_backbone(self.backbone, images)
        sharp = features.pop("sharp")
        loss = map_loss(self.map_head(sharp, features["fine"]), targets) if self.map_head else 0
        batch, features, targets = with_regions(batch, features, targets)
        if not targets:
            return loss + 0 * features["fine"].sum()
        with full_precision(images):
            proposals, losses = self.rpn(batch, features, targets)
            second_stage = [
                self._second_stage_loss(maps, boxes, target)
                for maps, boxes, target in zip(features["fine"], proposals, targets, strict=True)
            ]
            return loss + sum(losses.values()) + torch.stack(second_stage).mean()

    def _second_stage_loss(self, maps: Tensor, proposals: Tensor, target: Target) -> Tensor:
        truth, allowed = target["boxes"], target["classes"]
        likely = 1 / (torch.arange(len(proposals), device=maps.device) + len(truth) + 8)
        boxes = proposals[_draw(likely, _SAMPLED_PROPOSALS)]
        if not len(truth):
            return nn.functional.softplus(self.box_head(maps, boxes)[0]).sum() / _SAMPLED_PROPOSALS
        # Rare classes are drawn more often than their share of the page.
        rarity = 1 / (allowed * allowed.sum(dim=0)).amax(dim=1).sqrt()
        examples = truth[torch.multinomial(rarity, _SAMPLED_TRUTHS, replacement=True)]
        sizes = sizes_of(examples).repeat(1, 2)
        boxes = torch.cat([boxes, examples + 0.08 * sizes * torch.randn_like(examples).clamp(-2, 2)])
        iou, owner = box_iou(boxes, truth).max(dim=1)
        scores, deltas, classes = self.box_head(maps, boxes)

        worth = ((iou - _WORTHLESS_IOU) / (_PERFECT_IOU - _WORTHLESS_IOU)).clamp(0, 1)
        score_loss = nn.functional.binary_cross_entropy_with_logits(scores, worth)
        near = iou >= _WORTHLESS_IOU
        # A page with a handful of regions should not pull as hard as a full one.
        count = near.sum().clamp(min=_SAMPLED_TRUTHS)
        misplaced = (_corrected(boxes, deltas) - truth[owner]) / sizes_of(boxes).repeat(1, 2)
        box_loss = misplaced[near].abs().sum() / count
        right_class = classes.log_softmax(dim=1).masked_fill(~allowed[owner], -1e4).logsumexp(dim=1)
        class_loss = -right_class[near].sum() / count

        reach = self.edge_head.reach(examples)
        shifts = (0.35 * torch.randn_like(examples)).clamp(-0.8, 0.8) * torch.minimum(reach, sizes / 2)
        edge_loss = ((self.edge_head(maps, examples + shifts) - examples).abs() / reach).mean()
        mask_loss = self.mask_head.loss(partial(_pooled, maps), target) if self.mask_head else 0
        return 2 * score_loss + 2 * box_loss + class_loss + 4 * edge_loss + mask_loss

    def see(self, image: Tensor) -> Sighting:
        batch, features = run_backbone(self.backbone, image)
        sharp = features.pop("sharp")
        drawn = self.map_head(sharp, features["fine"])[0] if self.map_head else None
        with full_precision(image):
            maps = features["fine"][0]
            boxes, objectness = self.rpn.propose(batch, features)
            first, deltas, _ = self.box_head(maps, boxes)
            boxes, belief = _corrected(boxes, deltas), objectness * first.sigmoid().sqrt()
            kept = nms(boxes, belief, SAME_PROPOSAL_IOU)
            kept = kept[belief[kept] >= LEAST_SCORE**2]
            # The survivors are placed, and then judged again by where they ended up.
            boxes = clip_boxes_to_image(self.edge_head(maps, boxes[kept]), batch.image_sizes[0])
            second, _, classes = self.box_head(maps, boxes)
            scores = (belief[kept] * second.sigmoid().sqrt()).sqrt()
            found = self._best(Findings(boxes, scores, classes.softmax(dim=1)))
            outlines = (
                self.mask_head.outlines(partial(_pooled, maps), found.boxes) if self.mask_head else None
            )
            return Sighting(found, outlines, drawn)

    def _best(self, found: Findings) -> Findings:
        """Boxes compete whatever their class, except containers with their content."""
        usable = (found.scores >= LEAST_SCORE) & (found.boxes[:, 2:] > found.boxes[:, :2]).all(dim=1)
        boxes, scores, classes = (part[usable] for part in found)
        kept = batched_nms(boxes, scores, self.is_container[classes.argmax(dim=1)].long(), SAME_REGION_IOU)
        return Findings(*(part[kept[:MOST_DETECTIONS]] for part in (boxes, scores, classes)))

    def load_imagenet(self, weights: Mapping[str, Tensor]) -> None:
        self.backbone.load_imagenet(weights)

    def freeze_early_layers(self) -> None:
        self.backbone.freeze_early_layers()

    def rate_factors(self) -> dict[str, float]:
        return {"map_head.": 2} if self.map_head else {}

    def class_rows(self) -> dict[str, tuple[int, int]]:
        return {"box_head.classes.weight": (0, 1), "box_head.classes.bias": (0, 1)}


def _pooled(maps: Tensor, boxes: Tensor) -> Tensor:
    return sample_boxes(maps, boxes, MASK_GRID, MASK_GRID).permute(0, 3, 1, 2)


def _corrected(boxes: Tensor, deltas: Tensor) -> Tensor:
    """Each edge moves on its own: a box is often right on three sides and a line short on the fourth."""
    return boxes + deltas * DELTA_UNIT * sizes_of(boxes).repeat(1, 2)


def _draw(weights: Tensor, most: int) -> Tensor:
    """Indices without repeats, each as likely as its weight."""
    return (weights / torch.empty_like(weights).exponential_()).argsort(descending=True)[:most]
