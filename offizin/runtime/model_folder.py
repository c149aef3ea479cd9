"""A stored model: `model.json` says what it is, `weights.safetensors` holds its numbers. No pickles."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray
from pydantic import BaseModel, ValidationError
from safetensors import SafetensorError

from offizin import files
from offizin.errors import InputError, MissingDependencyError
from offizin.version import VERSION

if TYPE_CHECKING:
    import torch

DESCRIPTION_FILE = "model.json"
WEIGHTS_FILE = "weights.safetensors"
_ORIGIN_FILE, _ORIGIN_VERSION = "origin.json", 1
_ENVELOPE = ("kind", "version", "written_by")

Shape = TypeVar("Shape", bound=BaseModel)


def save_model(
    folder: Path,
    kind: str,
    version: int,
    description: Mapping[str, Any],
    network: "torch.nn.Module",
    *,
    half: bool = False,
) -> None:
    """`version` is that of the kind's format. `half` stores 16-bit numbers, at half the size."""
    weights = {}
    for name, tensor in network.state_dict().items():
        fits = half and tensor.is_floating_point() and tensor.abs().max() < float(np.finfo(np.half).max)
        weights[name] = (tensor.half() if fits else tensor).cpu().contiguous().numpy()
    save_arrays(folder, kind, version, description, weights)


def save_arrays(
    folder: Path, kind: str, version: int, description: Mapping[str, Any], arrays: dict[str, NDArray]
) -> None:
    files.write_bytes(folder / WEIGHTS_FILE, safetensors.numpy.save(arrays))
    content = {"kind": kind, "version": version, "written_by": f"offizin {VERSION}", **description}
    files.write_text(folder / DESCRIPTION_FILE, json.dumps(content, indent=2, ensure_ascii=False) + "\n")


def read_description(folder: Path, kind: str, version: int) -> dict[str, Any]:
    """The description that `save_model` was given, once its kind is checked. Older versions pass."""
    path = folder / DESCRIPTION_FILE
    if not path.is_file():
        cause = f"holds no {DESCRIPTION_FILE}" if folder.is_dir() else "is not a folder"
        raise MissingDependencyError(f"{folder}: {cause}. Name the folder of a trained {kind}.")
    try:
        content = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"{path}: is not valid JSON ({error}). Copy the model folder again.") from None
    found = content.get("kind") if isinstance(content, dict) else None
    if found != kind:
        what = f"a {found}" if isinstance(found, str) else "no model of Offizin's"
        raise InputError(f"{path}: describes {what}. Name the folder of a trained {kind}.")
    if content.get("version") not in range(1, version + 1):
        raise InputError(
            f"{path}: has format version {content.get('version')}, and Offizin {VERSION} reads up to version "
            f"{version}. Update Offizin, or train the model again."
        )
    return {key: value for key, value in content.items() if key not in _ENVELOPE}


def read_checked(shape: type[Shape], folder: Path, kind: str, version: int) -> Shape:
    """As `read_description`, checked against this shape."""
    try:
        return shape(**read_description(folder, kind, version))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "content"
        raise InputError(
            f"{folder / DESCRIPTION_FILE}: {place}: {fault['msg']}. "
            "Copy the model folder again, or update Offizin."
        ) from None


def read_arrays(folder: Path) -> dict[str, NDArray]:
    """The weights under PyTorch's names. Those stored in 16 bits come back in 32."""
    path = folder / WEIGHTS_FILE
    try:
        stored = safetensors.numpy.load(path.read_bytes())
    except (OSError, SafetensorError, KeyError) as error:
        cause = "is missing" if isinstance(error, FileNotFoundError) else f"cannot be read ({error})"
        raise InputError(f"{path}: {cause}. Copy the model folder again.") from None
    return {name: a.astype(np.float32 if a.dtype == np.half else a.dtype) for name, a in stored.items()}


def read_weights(folder: Path) -> dict[str, "torch.Tensor"]:
    import torch

    return {name: torch.from_numpy(array) for name, array in read_arrays(folder).items()}


def load_weights(folder: Path, network: "torch.nn.Module") -> None:
    try:
        network.load_state_dict(read_weights(folder))
    except RuntimeError:
        raise misfit(folder) from None


def misfit(folder: Path) -> InputError:
    return InputError(
        f"{folder / WEIGHTS_FILE}: does not fit the network in {DESCRIPTION_FILE}. "
        "Take both files from the same model."
    )


def model_identity(folder: Path, *companions: Path) -> str:
    """The folder's name and a digest of the models, for outputs to record what made them."""
    digest = hashlib.sha256()
    for part in (folder, *companions):
        digest.update((part / DESCRIPTION_FILE).read_bytes() + (part / WEIGHTS_FILE).read_bytes())
    return f"{model_name(folder)}@{digest.hexdigest()[:12]}"


def model_name(source: Path) -> str:
    """That of the folder or file or, for an unchanged copy, that of the model which was copied."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        origin = json.loads(((source if source.is_dir() else source.parent) / _ORIGIN_FILE).read_bytes())
        if origin["version"] == _ORIGIN_VERSION:
            return str(origin["name"])
    return source.resolve().name


def note_origin(copy: Path, identity: str) -> None:
    """So that pages which the original has read are not read again by its copy."""
    content = {"version": _ORIGIN_VERSION, "name": identity.rpartition("@")[0]}
    files.write_text(copy / _ORIGIN_FILE, json.dumps(content) + "\n")
