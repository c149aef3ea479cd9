"""Named presets, and the condition of one page that is drawn from them."""

from dataclasses import dataclass, replace

import numpy as np

from offizin.errors import InputError


@dataclass(frozen=True, slots=True)
class Condition:
    """How strong each effect is on one page, from 0 (absent) to 1 (the most that stays legible)."""

    ink_spread: float = 0
    """Below 0, the print is starved of ink."""
    wear: float = 0
    dropout: float = 0
    fading: float = 0
    browning: float = 0
    show_through: float = 0
    stains: float = 0
    specks: float = 0
    uneven_light: float = 0
    skew: float = 0
    curl: float = 0
    scanner_bed: float = 0
    facing_page: float = 0
    low_resolution: float = 0
    noise: float = 0
    jpeg: float = 0
    bitonal: bool = False
    stamps: int = 0
    has_targets: bool = False
    """Whether a ruler or a colour target lies beside the page."""
    deep_gutter: float = 0


@dataclass(frozen=True, slots=True)
class Preset:
    strength: tuple[float, float]
    damage: float
    """The chance of each of dropout, show-through, stains, specks and uneven light."""
    binding: float
    """The chance of each of curl, the scanner bed and the facing page."""
    low_resolution: float
    bitonal: float = 0
    library: float = 0
    """The chance of each of stamps, targets and a deep shadow in the gutter."""


_PRESETS = {
    "light": Preset((0.05, 0.35), damage=0.4, binding=0.1, low_resolution=0.15),
    "medium": Preset((0.2, 0.7), damage=0.6, binding=0.35, low_resolution=0.35),
    "heavy": Preset((0.55, 1), damage=0.85, binding=0.55, low_resolution=0.45),
    "bound": Preset((0.3, 0.85), damage=0.65, binding=1, low_resolution=0.3),
    "low-resolution": Preset((0.35, 0.9), damage=0.4, binding=0.25, low_resolution=1),
    "bitonal": Preset((0.1, 0.7), damage=0.4, binding=0.15, low_resolution=0.15, bitonal=1),
    "microfilm": Preset((0.5, 1), damage=0.85, binding=0.5, low_resolution=0.4, bitonal=1),
    "library": Preset((0.1, 0.8), damage=0.55, binding=0.5, low_resolution=0.2, bitonal=0.2, library=0.4),
}
_MIX = {
    "light": 17,
    "medium": 24,
    "heavy": 10,
    "bound": 11,
    "low-resolution": 7,
    "bitonal": 19,
    "microfilm": 12,
}
_LOTS = [name for name, percent in _MIX.items() for _ in range(percent)]

PRESETS = (*_PRESETS, "mixed")


def draw_condition(rng: np.random.Generator, name: str) -> Condition:
    if name not in PRESETS:
        raise InputError(f"There is no ageing preset {name!r}. Use one of {', '.join(PRESETS)}.")
    if name == "mixed":
        name = _LOTS[rng.integers(len(_LOTS))]
    preset = _PRESETS[name]

    def strength(chance: float = 1) -> float:
        return rng.uniform(*preset.strength) if rng.random() < chance else 0.0

    bitonal = rng.random() < preset.bitonal
    low_resolution = strength(preset.low_resolution)
    # Faint, broken print would not survive a coarse scan as well.
    spared = 1 - 0.5 * low_resolution
    starved = rng.random() < 0.25
    # Binarising thickens the strokes once more.
    inking = -1 if starved else 0.6 if bitonal else 1
    condition = Condition(
        ink_spread=strength(0.9) * spared * inking,
        wear=strength(),
        dropout=strength(preset.damage) * spared * (0.5 if starved else 1),
        fading=0 if bitonal else strength() * rng.uniform(0.1, 0.6 if starved else 1),
        browning=0 if bitonal else strength(0.85),
        show_through=strength(preset.damage),
        stains=strength(preset.damage),
        specks=strength(preset.damage),
        uneven_light=strength(preset.damage),
        skew=strength(0.9) * rng.uniform(-1, 1),
        curl=strength(preset.binding),
        scanner_bed=strength(preset.binding),
        facing_page=strength(preset.binding**2),
        low_resolution=low_resolution,
        noise=strength(),
        jpeg=0 if bitonal else strength(0.5),
        bitonal=bitonal,
    )
    if not preset.library:
        return condition
    return replace(
        condition,
        stamps=int(rng.integers(1, 3)) if rng.random() < preset.library else 0,
        has_targets=rng.random() < preset.library,
        deep_gutter=0 if bitonal else strength(preset.library),
    )
