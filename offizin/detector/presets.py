"""The settings behind `--arch` and `--preset`. Stored models rely on the network's part of them."""

import math
from dataclasses import dataclass, replace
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
    """Of the levels that have anchors. A U-Net has none."""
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
    merges_overlaps: bool
    """Whether boxes that overlap are merged, as in the paper, before the structure model sees them."""


_COMPACT_RCNN = Preset(
    backbone="resnet18.a1_in1k",
    scale=Scale(line_pitch=14, least_side=640, most_side=2816),
    strides=(8, 16, 32),
    anchors_per_level=6,
    windows=((448, 704), (768, 448), (1088, 320), (576, 640), (384, 1088), (320, 1664)),
    batch_size=1,
    optimizer="adamw",
    learning_rate=1e-3,
    weight_decay=0.02,
    epochs=20,
    distorts=False,
    merges_overlaps=False,
)
_PAPER_RCNN = Preset(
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
    merges_overlaps=True,
)
_COMPACT_UNET = replace(_COMPACT_RCNN, strides=(), windows=((512, 512),), weight_decay=1e-3, epochs=40)
# Half of a newspaper scan of 5,000 x 7,000 pixels.
_PAPER_UNET = replace(
    _COMPACT_UNET,
    backbone="resnet50.a1_in1k",
    scale=Scale(line_pitch=22, least_side=1024, most_side=3520),
    batch_size=8,
    learning_rate=1e-4,
    epochs=1000,
)
_PAPER_VARIATION = replace(_PAPER_UNET, learning_rate=6e-4, weight_decay=1e-5)

PRESETS = {
    ("faster-rcnn", "compact"): _COMPACT_RCNN,
    ("faster-rcnn", "paper"): _PAPER_RCNN,
    ("mask-rcnn", "compact"): _COMPACT_RCNN,
    ("mask-rcnn", "paper"): replace(_PAPER_RCNN, distorts=False),
    ("dhsegment", "compact"): _COMPACT_UNET,
    ("dhsegment", "paper"): _PAPER_UNET,
    ("dhsegment-cbam", "compact"): _COMPACT_UNET,
    ("dhsegment-cbam", "paper"): _PAPER_VARIATION,
    ("transunet", "compact"): _COMPACT_UNET,
    ("transunet", "paper"): replace(_PAPER_VARIATION, windows=((1024, 1024),), batch_size=2, epochs=250),
}


def find_preset(arch: str, preset: str) -> Preset:
    *others, last = dict.fromkeys(known for known, _ in PRESETS)
    if arch not in (*others, last):
        raise InputError(f"There is no architecture '{arch}'. Choose {', '.join(others)} or {last}.")
    if (arch, preset) not in PRESETS:
        names = " or ".join(name for known, name in PRESETS if known == arch)
        raise InputError(f"There is no preset '{preset}'. Choose {names}.")
    return PRESETS[arch, preset]
