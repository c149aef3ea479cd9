"""What training and prediction need from a network. Coordinates are pixels of the network's input."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np
import torch
from torch import Tensor

from offizin.detector.design import SIDE_MULTIPLE, network_input
from offizin.detector.network_output import Output
from offizin.detector.view import Floats
from offizin.page import Box, Image
from offizin.runtime.devices import autocast


class Target(TypedDict):
    boxes: Tensor
    classes: Tensor
    """Regions x classes: true for the region's class, or for each that it may be."""
    outlines: NotRequired[list[Floats]]
    is_coarse: NotRequired[bool]
    """Whether the page's regions are unknown, so that it teaches only the maps."""
    lesson: NotRequired[tuple[Tensor, Tensor]]
    """The maps and their weights."""


def outlines_of(target: Target) -> list[Floats]:
    if "outlines" in target:
        return target["outlines"]
    return [np.array(Box(*box).polygon, np.float32) for box in target["boxes"].tolist()]


class Findings(NamedTuple):
    """Best first."""

    boxes: Tensor
    scores: Tensor
    classes: Tensor
    """Regions x classes: probabilities that sum to 1."""


class Sighting(NamedTuple):
    findings: Findings
    outlines: list[Floats] | None = None
    """One for each box, from the networks that draw masks."""
    maps: Tensor | None = None
    """As in `maps.Map`, from the networks that find lines."""


class Network(torch.nn.Module, ABC):
    side_multiple = SIDE_MULTIPLE

    @abstractmethod
    def loss(self, images: Tensor, targets: list[Target]) -> Tensor: ...

    @abstractmethod
    def see(self, image: Tensor) -> Sighting:
        """For a batch of one image."""

    @property
    def device(self) -> str:
        return str(next(self.parameters()).device)

    def run(self, view: Image, precision: str = "auto") -> Output:
        with torch.no_grad(), autocast(torch.device(self.device), precision):
            findings, outlines, maps = self.see(as_batch([view], self.side_multiple).to(self.device))
        boxes, scores, classes = (part.cpu().numpy() for part in findings)
        return Output(boxes, scores, classes, outlines, None if maps is None else maps.cpu().numpy())

    def draw(self, view: Image, precision: str = "auto") -> Floats | None:
        return self.run(view, precision).maps

    def find(self, image: Tensor) -> Findings:
        return self.see(image).findings

    def note_progress(self, progress: float) -> None:
        """Told before each training step how far the run has come, from 0 to 1."""

    def rate_factors(self) -> dict[str, float]:
        """The beginnings of the names of weights that learn at another rate."""
        return {}

    @abstractmethod
    def load_imagenet(self, weights: Mapping[str, Tensor]) -> None:
        """Take the preset's backbone from timm's state dictionary."""

    @abstractmethod
    def freeze_early_layers(self) -> None:
        """For pretrained weights, whose first layers cost much to train and gain little."""

    @abstractmethod
    def class_rows(self) -> dict[str, tuple[int, int]]:
        """The weights that grow with the classes: the first class's row, and the rows for each class."""


def as_batch(images: Sequence[Image], multiple: int = SIDE_MULTIPLE) -> Tensor:
    return torch.from_numpy(network_input(images, multiple))
