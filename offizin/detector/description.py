"""A detector's `model.json`: all that is needed to rebuild its network and to read its output."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from offizin.detector.presets import PRESETS, Preset
from offizin.page import RegionClass
from offizin.runtime import model_folder

if TYPE_CHECKING:
    import torch

SHIPPED_MODEL = Path(__file__).parents[1] / "models" / "detector"
_KIND = "detector"
_VERSION = 2
_FORMERLY_SHIPPED = ("detector@39d412db9d17", "detector@7714d8ef156a")


class Description(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    arch: str
    preset: str
    classes: list[RegionClass] = Field(min_length=1)
    schemes: list[list[str]]
    """Classes that were seen together. Each page takes all its classes from one scheme."""
    containers: list[str]
    """Classes that hold other regions."""
    anchors: list[list[tuple[PositiveFloat, PositiveFloat]]]
    """Widths and heights, for each level of the feature pyramid."""
    finds_lines: bool = False
    """Whether the network also draws the maps of lines, rules and pictures."""
    loss: Literal["cross-entropy", "focal"] = "cross-entropy"
    """A U-Net's."""
    training: list[dict[str, Any]] = []
    """The runs that made the weights, oldest first."""

    @property
    def settings(self) -> Preset:
        return PRESETS[self.arch, self.preset]

    @property
    def names(self) -> list[str]:
        return [label.name for label in self.classes]

    @model_validator(mode="after")
    def _fits_its_preset(self) -> Self:
        if (self.arch, self.preset) not in PRESETS:
            raise ValueError(f"this release has no network '{self.arch}' with the preset '{self.preset}'")
        expected = [self.settings.anchors_per_level] * len(self.settings.strides)
        if [len(level) for level in self.anchors] != expected:
            raise ValueError("the anchors do not fit the preset")
        return self


def model_path(model: Path | str | None) -> Path:
    """None and `default` name the shipped model."""
    return SHIPPED_MODEL if model is None or str(model) == "default" else Path(model)


def start_identity(folder: Path, stored: object) -> str:
    """Names a run's start. One that began from an earlier shipped model goes on under the `stored` name."""
    is_continued = folder == SHIPPED_MODEL and stored in _FORMERLY_SHIPPED
    return str(stored) if is_continued else model_folder.model_identity(folder)


def read_description(folder: Path) -> Description:
    return model_folder.read_checked(Description, folder, _KIND, _VERSION)


def save_detector(folder: Path, description: Description, network: "torch.nn.Module") -> None:
    model_folder.save_model(folder, _KIND, _VERSION, description.model_dump(mode="json"), network, half=True)
