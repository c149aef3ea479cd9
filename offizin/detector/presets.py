"""The settings behind `--arch` and `--preset`. Stored models rely on the network's part of them."""

import math
from dataclasses import dataclass
from typing import Literal

from offizin.detector.view import Scale
from offizin.errors import InputError

DEFAULT_ARCH = "faster-rcnn"
DEFAULT_PRESET = "compact"


@dataclass(frozen=True)
class Preset:
    backbone: str
    """timm's name of the ImageNet weights."""
    scale: Scale
    strides: tuple[int, ...]
    anchors_per_level: int
    windows: tuple[tuple[int, int], ...]
    """Widths and heights of training crops; none means whole pages. Few, as each costs a compilation."""
    batch_size: int
    optimizer: Literal["sgd", "adamw"]
    learning_rate: float
    weight_decay: float
    epochs: int
    distorts: bool
    """Whether augmentation includes flips and optical distortion."""
    trims_overlaps: bool
    """Whether boxes give way to better ones before the rest is merged."""


PRESETS = {
    ("faster-rcnn", "compact"): Preset(
        backbone="resnet18.a1_in1k",
        scale=Scale(line_pitch=14, least_side=640, most_side=1920),
        strides=(8, 16, 32),
        anchors_per_level=6,
        windows=((448, 704), (768, 448), (1088, 320), (576, 640), (384, 1088), (320, 1664)),
        batch_size=1,
        optimizer="adamw",
        learning_rate=1e-3,
        weight_decay=0.02,
        epochs=20,
        distorts=False,
        trims_overlaps=True,
    ),
    ("faster-rcnn", "paper"): Preset(
        backbone="resnet50.a1_in1k",
        scale=Scale(line_pitch=28, least_side=1988, most_side=1988),
        strides=(4, 8, 16, 32, 64),
        anchors_per_level=6,
        windows=(),
        batch_size=2,
        optimizer="sgd",
        learning_rate=0.005 * math.sqrt(2),
        weight_decay=0.0005,
        epochs=100,
        distorts=True,
        trims_overlaps=False,
    ),
}


def find_preset(arch: str, preset: str) -> Preset:
    architectures = sorted({known for known, _ in PRESETS})
    if arch not in architectures:
        raise InputError(f"There is no architecture '{arch}'. Choose {' or '.join(architectures)}.")
    if (arch, preset) not in PRESETS:
        names = " or ".join(name for known, name in PRESETS if known == arch)
        raise InputError(f"There is no preset '{preset}'. Choose {names}.")
    return PRESETS[arch, preset]
