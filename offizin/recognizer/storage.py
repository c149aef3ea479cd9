"""Recognisers on disk: a folder with one model, or with one model for each voter."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationError

from offizin import files
from offizin.errors import InputError
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.shapes import ConvolutionalShape, Shape
from offizin.recognizer.tesseract_weights import read_tesseract_weights
from offizin.runtime import model_folder
from offizin.runtime.model_folder import DESCRIPTION_FILE, WEIGHTS_FILE
from offizin.tools import tesseract
from offizin.version import VERSION

if TYPE_CHECKING:
    from offizin.recognizer.line_model import LineModel

SHIPPED_MODEL = Path(__file__).parents[1] / "models" / "recognizer"
TRAINEDDATA = "offizin.traineddata"
_KIND, _VERSION = "recognizer", 2
"""Version 2 adds the convolutional shape and the transformer."""


class _Description(BaseModel):
    shape: Shape | None = None
    symbols: tuple[str, ...] = ()
    voters: tuple[str, ...] = ()
    """Names of subfolders."""


def save_line_model(folder: Path, model: "LineModel", training: Mapping[str, Any]) -> None:
    """`training` tells a later reader how the model came about."""
    description = {"shape": model.network.shape.model_dump(), "training": training, "symbols": model.symbols}
    model_folder.save_model(folder, _KIND, _VERSION, description, model.network)


def save_vote(folder: Path, voters: Sequence[str]) -> None:
    content = {"kind": _KIND, "version": _VERSION, "written_by": f"offizin {VERSION}", "voters": voters}
    files.write_text(folder / DESCRIPTION_FILE, json.dumps(content, indent=2) + "\n")


def find_source(spec: str | Path | None) -> Path:
    """The model folder or traineddata file that a user means; the shipped model for None or `default`."""
    if spec is None or str(spec) == "default":
        return SHIPPED_MODEL
    path = Path(spec)
    if path.name in (DESCRIPTION_FILE, WEIGHTS_FILE) and path.is_file():
        return path.parent
    if (path / DESCRIPTION_FILE).is_file() or path.is_file():
        return path
    if path.is_dir() and len(found := list(path.glob("*.traineddata"))) == 1:
        return found[0]
    if path.is_dir() and str(spec) not in tesseract.installed_models():
        raise InputError(
            f"{path}: holds no {DESCRIPTION_FILE}. Name a trained model's folder or a traineddata."
        )
    return tesseract.find_model(spec)


def load_weights(source: Path) -> list[LineWeights]:
    """Of every voter; most models have just one."""
    if source.is_file():
        return [read_tesseract_weights(source)]
    return [_load(folder) for folder in _voter_folders(source)]


def load_line_models(source: Path) -> list["LineModel"]:
    """The same in PyTorch."""
    from offizin.recognizer.line_model import LineModel

    return [LineModel.of(weights) for weights in load_weights(source)]


def is_convolutional(source: Path) -> bool:
    return source.is_dir() and isinstance(_describe(_voter_folders(source)[0]).shape, ConvolutionalShape)


def companion_of(source: Path) -> Path | None:
    """Tesseract cannot run a convolutional network, so a traineddata beside one is a model of its own."""
    return source / TRAINEDDATA if is_convolutional(source) and (source / TRAINEDDATA).is_file() else None


def weight_files(source: Path) -> list[Path]:
    if source.is_file():
        return [source]
    return [folder / WEIGHTS_FILE for folder in _voter_folders(source)]


def _voter_folders(folder: Path) -> list[Path]:
    return [folder / Path(name).name for name in _describe(folder).voters] or [folder]


def _describe(folder: Path) -> _Description:
    try:
        return _Description(**model_folder.read_description(folder, _KIND, _VERSION))
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{folder / DESCRIPTION_FILE}: '{problem['loc'][0]}' is wrong ({problem['msg']}). "
            "Copy the model folder again."
        ) from None


def _load(folder: Path) -> LineWeights:
    description = _describe(folder)
    if description.shape is None or not description.symbols:
        raise InputError(
            f"{folder / DESCRIPTION_FILE}: lacks its shape or symbols. Copy the model folder again."
        )
    return LineWeights(folder, description.shape, model_folder.read_arrays(folder), description.symbols)
