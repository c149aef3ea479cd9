"""A structure model's folder, which lies in that of its detector."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field

from offizin.page import RegionClass
from offizin.runtime import model_folder

if TYPE_CHECKING:
    import torch

FOLDER = "structure"
SHIPPED_MODEL = Path(__file__).parents[1] / "models" / "detector" / FOLDER
_KIND = "structure model"
_VERSION = 1


class Description(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    classes: list[RegionClass] = Field(min_length=1)
    schemes: list[list[str]]
    """Classes that were seen together. Each page takes all its classes from one scheme."""
    training: list[dict[str, Any]] = []
    """The runs that made the weights, oldest first."""


def structure_path(detector: Path) -> Path:
    """A detector that has no structure model of its own uses the shipped one."""
    return (
        detector / FOLDER if (detector / FOLDER / model_folder.DESCRIPTION_FILE).exists() else SHIPPED_MODEL
    )


def read_description(folder: Path) -> Description:
    return model_folder.read_checked(Description, folder, _KIND, _VERSION)


def save_structure(folder: Path, description: Description, network: "torch.nn.Module") -> None:
    model_folder.save_model(folder, _KIND, _VERSION, description.model_dump(mode="json"), network, half=True)
