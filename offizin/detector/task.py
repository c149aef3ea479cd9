"""The detector's side of a training run."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from offizin.detector.augmentation import Augmenter, boxes_around
from offizin.detector.description import Description, save_detector
from offizin.detector.detection import find_regions
from offizin.detector.networks.interface import Network, Target, as_batch
from offizin.detector.samples import ZOOM, Outline, Sample
from offizin.detector.view import resized
from offizin.evaluation.average_precision import average_precision
from offizin.page import Box, Page, Region
from offizin.training.task import Task

_MOMENTUM = 0.9
_CLASS_RATE_FACTOR = 4


@dataclass
class DetectorTask(Task):
    network: Network
    description: Description
    training: Sequence[Sample]
    validation: Sequence[Sample]
    set_weights: Mapping[Path, float]
    learning_rate: float
    precision: str
    record: dict[str, Any]
    """This run's entry in the model's history."""

    error_name = "1 - AP"
    gradient_limit = 10.0

    def batches(self, rng: np.random.Generator) -> Iterator[tuple[Tensor, list[Target]]]:
        preset = self.description.settings
        augment = Augmenter(preset, rng)
        order = self._endless_order(rng)
        while True:
            crops = [augment(next(order)) for _ in range(preset.batch_size)]
            targets = [self._target(boxes, outlines) for _, boxes, outlines in crops]
            yield as_batch([image for image, _, _ in crops]), targets

    def _endless_order(self, rng: np.random.Generator) -> Iterator[Sample]:
        loaded = Counter(sample.data_set for sample in self.training)
        shares = np.array([self.set_weights[s.data_set] / loaded[s.data_set] for s in self.training])
        shares *= len(shares) / shares.sum()
        while True:
            repeats = (shares + rng.random(len(shares))).astype(int)
            for index in rng.permutation(np.repeat(np.arange(len(shares)), repeats)):
                yield self.training[index]

    def _target(self, boxes: np.ndarray, outlines: Sequence[Outline]) -> Target:
        allowed = np.array([self._allowed(outline) for outline in outlines], bool)
        allowed = allowed.reshape(len(outlines), len(self.description.classes))
        known = allowed.any(axis=1)
        return {"boxes": torch.from_numpy(boxes[known]), "classes": torch.from_numpy(allowed[known])}

    def _allowed(self, outline: Outline) -> list[bool]:
        classes, containers = self.description.classes, self.description.containers
        if not outline.vague:
            return [label.name == outline.label.name for label in classes]
        return [
            label.name == outline.label.name
            or (label.kind == outline.label.kind and label.name not in containers)
            for label in classes
        ]

    def loss(self, batch: tuple[Tensor, list[Target]]) -> Tensor:
        return self.network.loss(*batch)

    def optimizer(self) -> torch.optim.Optimizer:
        preset = self.description.settings
        weights = {name: weight for name, weight in self.network.named_parameters() if weight.requires_grad}
        if preset.optimizer == "sgd":
            return torch.optim.SGD(
                weights.values(), self.learning_rate, momentum=_MOMENTUM, weight_decay=preset.weight_decay
            )
        # New classes must be learnt even in a short and gentle fine-tuning.
        of_classes = [weights.pop(name) for name in self.network.class_rows()]
        groups: list[dict[str, Any]] = [
            {"params": list(weights.values())},
            {"params": of_classes, "lr": self.learning_rate * _CLASS_RATE_FACTOR},
        ]
        return torch.optim.AdamW(groups, self.learning_rate, (0.9, 0.99), weight_decay=preset.weight_decay)

    def validate(self) -> float | None:
        truth, output = [], []
        for sample in self.validation:
            image = resized(sample.image(), 1 / ZOOM)
            height, width = image.shape
            # Regions of a vague class cannot tell right from wrong.
            outlines = [outline for outline in sample.outlines if not outline.vague]
            if sample.outlines and not outlines:
                continue
            boxes = boxes_around(outlines, np.eye(2, 3) / ZOOM).tolist()
            regions = [Region(Box(*b).polygon, o.label) for b, o in zip(boxes, outlines, strict=True)]
            truth.append(Page(width, height, regions=regions))
            found = find_regions(self.network, self.description, image, self.precision)
            output.append(Page(width, height, regions=found))
        if not any(page.regions for page in truth):
            return None
        return 1 - average_precision(truth, output).ap

    def save(self, folder: Path) -> None:
        history = [*self.description.training, self.record]
        save_detector(folder, self.description.model_copy(update={"training": history}), self.network)
