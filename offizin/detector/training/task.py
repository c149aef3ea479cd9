"""The detector's side of a training run."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from offizin.detector.description import Description, save_detector
from offizin.detector.finder import Finder
from offizin.detector.lines.shapes import moved
from offizin.detector.maps import Map
from offizin.detector.networks.interface import Network, Target, as_batch
from offizin.detector.training.augmentation import Augmenter, Crop, boxes_around
from offizin.detector.training.map_lessons import Lesson
from offizin.detector.training.samples import ZOOM, Outline, Sample
from offizin.detector.training.troubles import Troubles
from offizin.detector.view import resized, transformed
from offizin.evaluation.average_precision import average_precision
from offizin.page import Box, Image, Kind, Page, Region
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
    batch_size: int

    error_name = "layout error"
    gradient_limit = 10.0

    def batches(self, rng: np.random.Generator) -> Iterator[tuple[Tensor, list[Target]]]:
        preset = self.description.settings
        augment = Augmenter(preset, rng)
        order, troubled = self._endless_order(rng), Troubles(self.training)
        # Crops wait for others of their shape, or a batch would be mostly padding.
        waiting: dict[object, list[tuple[Image, Target]]] = defaultdict(list)
        while True:
            crop = augment.crop(sample := troubled(next(order), rng))
            shape = crop.image.shape if preset.windows else None
            waiting[shape].append((crop.image, self._target(sample, crop)))
            if len(waiting[shape]) == self.batch_size:
                images, targets = zip(*waiting.pop(shape), strict=True)
                yield as_batch(images), list(targets)

    def _endless_order(self, rng: np.random.Generator) -> Iterator[Sample]:
        loaded = Counter(sample.data_set for sample in self.training)
        shares = np.array([self.set_weights[s.data_set] / loaded[s.data_set] for s in self.training])
        shares *= len(shares) / shares.sum()
        while True:
            repeats = (shares + rng.random(len(shares))).astype(int)
            for index in rng.permutation(np.repeat(np.arange(len(shares)), repeats)):
                yield self.training[index]

    def _target(self, sample: Sample, crop: Crop) -> Target:
        allowed = np.array([self._allowed(outline) for outline in crop.outlines], bool)
        allowed = allowed.reshape(len(crop.outlines), len(self.description.classes))
        known = allowed.any(axis=1)
        boxes, classes = torch.from_numpy(crop.boxes[known]), torch.from_numpy(allowed[known])
        target: Target = {"boxes": boxes, "classes": classes, "is_coarse": sample.is_coarse}
        if crop.matrix is not None:
            target["outlines"] = [
                transformed(crop.outlines[i].points, crop.matrix) for i in np.flatnonzero(known)
            ]
            if self.description.finds_lines:
                lesson = self._lesson(sample, crop.matrix, *crop.image.shape)
                target["lesson"] = torch.from_numpy(lesson.maps), torch.from_numpy(lesson.weights)
        return target

    def _lesson(self, sample: Sample, matrix: np.ndarray, height: int, width: int) -> Lesson:
        lesson = Lesson(height, width)
        placed = [(outline, transformed(outline.points, matrix)) for outline in sample.outlines]
        lesson.teach_areas([(o.label.kind, points) for o, points in placed], self._kinds[sample.data_set])
        without_lines = [points for outline, points in placed if outline.lacks_lines]
        lesson.teach_lines(moved(sample.spines, matrix), sample.opens, without_lines)
        return lesson

    @cached_property
    def _kinds(self) -> dict[Path, set[Kind]]:
        """What each data set labels. A set without a single rule has rules all the same."""
        kinds: dict[Path, set[Kind]] = defaultdict(set)
        for sample in self.training:
            is_generated = bool(sample.style)
            kinds[sample.data_set] |= set(Kind) if is_generated else {o.label.kind for o in sample.outlines}
        return kinds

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
        self.network.note_progress(self.progress)
        return self.network.loss(*batch)

    def optimizer(self) -> torch.optim.Optimizer:
        preset = self.description.settings
        weights = {name: weight for name, weight in self.network.named_parameters() if weight.requires_grad}
        if preset.optimizer == "sgd":
            return torch.optim.SGD(
                weights.values(), self.learning_rate, momentum=_MOMENTUM, weight_decay=preset.weight_decay
            )
        # New classes must be learnt even in a short and gentle fine-tuning.
        of_classes = [weights.pop(name) for name in self.network.class_rows() if name in weights]
        special = [
            {
                "params": [weights.pop(n) for n in list(weights) if n.startswith(start)],
                "lr": self.learning_rate * factor,
            }
            for start, factor in self.network.rate_factors().items()
        ]
        groups: list[dict[str, Any]] = [
            {"params": list(weights.values())},
            {"params": of_classes, "lr": self.learning_rate * _CLASS_RATE_FACTOR},
            *special,
        ]
        return torch.optim.AdamW(groups, self.learning_rate, (0.9, 0.99), weight_decay=preset.weight_decay)

    def validate(self) -> float | None:
        """The mean of 1 - AP of the regions and 1 - F1 of the lines' cores, as far as they are labelled."""
        truth, output, cores = [], [], np.zeros(2)
        for sample in self.validation:
            image, shrinking = resized(sample.image(), 1 / ZOOM), np.eye(2, 3) / ZOOM
            height, width = image.shape
            found, maps = Finder(self.network, self.description, self.precision).look_at(image)
            if maps is not None and len(sample.spines):
                lesson = self._lesson(sample, shrinking, height, width)
                known = lesson.weights[Map.CORE] > 0
                wanted, drawn = lesson.maps[Map.CORE][known] > 0.5, maps[Map.CORE][known] > 0
                cores += (wanted != drawn).sum(), wanted.sum() + drawn.sum()
            # Regions of a vague class cannot tell right from wrong.
            outlines = [outline for outline in sample.outlines if not outline.vague]
            if sample.is_coarse or (sample.outlines and not outlines):
                continue
            boxes = boxes_around(outlines, shrinking).tolist()
            regions = [Region(Box(*b).polygon, o.label) for b, o in zip(boxes, outlines, strict=True)]
            truth.append(Page(width, height, regions=regions))
            output.append(Page(width, height, regions=[box.region for box in found]))
        errors = [1 - average_precision(truth, output).ap] if any(page.regions for page in truth) else []
        errors += [cores[0] / cores[1]] if cores[1] else []
        return float(np.mean(errors)) if errors else None

    def save(self, folder: Path) -> None:
        history = [*self.description.training, self.record]
        save_detector(folder, self.description.model_copy(update={"training": history}), self.network)
