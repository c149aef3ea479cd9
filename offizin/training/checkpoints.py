"""The state of a run in one safetensors file, so that resuming never opens a pickle."""

import json
import logging
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError, safe_open

from offizin import files
from offizin.errors import InputError
from offizin.runtime.model_folder import DESCRIPTION_FILE
from offizin.training.budget import Budget

log = logging.getLogger(__name__)

CHECKPOINT_FILE = "checkpoint.safetensors"
_VERSION = 1


@dataclass
class RunState:
    """How far a run has come."""

    settings: dict[str, Any]
    """What must be the same for a run to be continued."""
    plan: dict[str, Any] = field(default_factory=dict)
    """What the trainer worked out in the first sitting and needs again, such as its classes."""
    step: int = 0
    seconds: float = 0.0
    finished_budget: list[float | None] | None = None
    """The seconds and steps that the run was given, once it has used them up."""
    best_error: float | None = None
    best_step: int | None = None
    history: list[dict[str, float]] = field(default_factory=list)
    """Step, seconds, training loss and validation error, at each validation."""


def save_checkpoint(
    folder: Path, state: RunState, network: torch.nn.Module, optimizer: torch.optim.Optimizer | None
) -> None:
    tensors = {f"network/{name}": tensor for name, tensor in network.state_dict().items()}
    for index, moments in (optimizer.state_dict()["state"] if optimizer else {}).items():
        tensors |= {f"optimizer/{index}/{key}": value for key, value in moments.items() if value is not None}
    tensors = {name: torch.as_tensor(tensor).cpu().contiguous() for name, tensor in tensors.items()}
    metadata = {"version": str(_VERSION), "state": json.dumps(asdict(state))}
    files.write_bytes(folder / CHECKPOINT_FILE, safetensors.torch.save(tensors, metadata))


def read_state(folder: Path, settings: Mapping[str, Any]) -> RunState:
    """The state of the run in the folder, or a fresh one. Refuses a run with other settings."""
    wanted = json.loads(json.dumps(settings, default=str))
    state = stored_state(folder) or RunState(wanted)
    if changed := [key for key in wanted | state.settings if wanted.get(key) != state.settings.get(key)]:
        raise InputError(
            f"{folder}: holds a run with other settings ({', '.join(changed)}). "
            "Choose another --out, or delete the folder."
        )
    return state


def stored_state(folder: Path) -> RunState | None:
    path = folder / CHECKPOINT_FILE
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give --out a folder.")
    if not path.exists():
        if (folder / DESCRIPTION_FILE).exists():
            raise InputError(f"{folder}: already holds a model. Choose another --out, or delete the folder.")
        return None
    try:
        with safe_open(path, "pt") as checkpoint:
            metadata = checkpoint.metadata() or {}
        if metadata["version"] != str(_VERSION):
            raise InputError(
                f"{path}: has format version {metadata['version']}, not {_VERSION}. "
                "Update Offizin, or choose another --out."
            )
        return RunState(**json.loads(metadata["state"]))
    except (SafetensorError, KeyError, TypeError, ValueError):
        raise InputError(f"{path}: is damaged. Choose another --out, or delete the folder.") from None


def already_done(folder: Path, state: RunState, budget: Budget) -> bool:
    """Whether the run has used up a budget as large as this one. Tells the user if so."""
    if not state.finished_budget:
        return False
    seconds, steps = (math.inf if limit is None else limit for limit in state.finished_budget)
    if budget.seconds > seconds or (budget.steps or math.inf) > steps:
        return False
    log.info("%s: this run is finished. Give it more --minutes to continue it.", folder)
    return True


def restore_network(folder: Path, network: torch.nn.Module) -> None:
    try:
        network.load_state_dict(_tensors(folder, "network/"))
    except RuntimeError:
        raise InputError(f"{folder}: holds a run of another network. Choose another --out.") from None


def restore_optimizer(folder: Path, optimizer: torch.optim.Optimizer) -> None:
    moments: dict[int, dict[str, torch.Tensor]] = {}
    for name, tensor in _tensors(folder, "optimizer/").items():
        index, key = name.split("/")
        moments.setdefault(int(index), {})[key] = tensor
    optimizer.load_state_dict({**optimizer.state_dict(), "state": moments})
    # Files hold tensors row by row, but fused optimizers expect the layout of their parameter.
    for parameter, values in optimizer.state.items():
        for key, value in values.items():
            if value.shape == parameter.shape:
                values[key] = torch.empty_like(parameter).copy_(value)


def _tensors(folder: Path, prefix: str) -> dict[str, torch.Tensor]:
    with safe_open(folder / CHECKPOINT_FILE, "pt") as checkpoint:
        names = [name for name in checkpoint.keys() if name.startswith(prefix)]  # noqa: SIM118
        return {name.removeprefix(prefix): checkpoint.get_tensor(name) for name in names}
