"""Training the structure model."""

import logging
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import torch

from offizin.errors import InputError
from offizin.page import RegionClass
from offizin.runtime.model_folder import model_identity, read_weights
from offizin.structure.description import Description
from offizin.structure.model import load_structure
from offizin.structure.network import StructureNetwork
from offizin.structure.training.loading import Loader
from offizin.structure.training.task import StructureTask
from offizin.training.budget import Budget
from offizin.training.checkpoints import already_done, read_state
from offizin.training.likeness import likes
from offizin.training.page_split import split_pages

log = logging.getLogger(__name__)

_RATE, _FINE_TUNING_RATE = 2e-3, 3e-4
_STEPS_A_PAGE, _LEAST_STEPS = 10, 300
_STEPS_A_SCAN = 10
_LOADING_SHARE, _VALIDATION_LOADING_SHARE = 0.5, 0.08
_MOST_VALIDATION_PAGES = 120


class NoLinesError(InputError):
    """There is nothing to learn from. A detector that has hardly been trained may find no line."""


def train_structure(
    loader: Loader,
    out: Path,
    budget: Budget,
    description: Description,
    start: Path | None,
    learning_rate: float | None = None,
    seed: int = 0,
) -> None:
    """From the model in `start`, or from random weights. `description` has the detector's classes."""
    split = split_pages(list(loader.labellings), need_images=False)
    if budget.seconds == math.inf and budget.steps is None:
        budget.steps = max(_STEPS_A_PAGE * len(split.training), _LEAST_STEPS)
    learning_rate = learning_rate or (_FINE_TUNING_RATE if start else _RATE)
    settings = {
        "data": split.digest,
        "labels": [asdict(labelling) for labelling in loader.labellings.values()],
        "classes": [label.name for label in description.classes],
        "learning rate": learning_rate,
        "seed": seed,
    }
    state = read_state(out, settings)
    if already_done(out, state, budget):
        return

    from offizin.training.run import run_training  # Lightning takes seconds to import

    seconds, scans = budget.seconds - state.seconds, (budget.steps or math.inf) / _STEPS_A_SCAN
    training = loader.load(split.training, _LOADING_SHARE * seconds, scans)
    if not training:
        sets = ", ".join(map(str, loader.labellings))
        raise NoLinesError(f"{sets}: no page has lines, in its labels or on its scan. Give pages with text.")
    held = split.validation[:_MOST_VALIDATION_PAGES]
    validation = loader.load(held, _VALIDATION_LOADING_SHARE * seconds, scans / 10) if held else {}
    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        network = StructureNetwork(len(description.classes))
    if start:
        description = description.model_copy(
            update={"training": _carry_over(network, description.classes, start)}
        )
    record = {
        "from": start and model_identity(start),
        "pages": len(split.training),
        "learning_rate": learning_rate,
    }
    held_examples = [example for group in validation.values() for example in group]
    task = StructureTask(network, description, training, held_examples, learning_rate, record)
    run_training(task, out, budget, settings, seed=seed, device="cpu", precision="fp32", validations=4)


def _carry_over(
    network: StructureNetwork, classes: Sequence[RegionClass], start: Path
) -> list[dict[str, object]]:
    """Classes keep their weights by name, and new ones start from their likes. Returns the history."""
    old = load_structure(start)
    weights = read_weights(start)
    for name in ("class_head.weight", "class_head.bias"):
        weights[name] = torch.stack(
            [weights[name][likes(c, old.description.classes)].mean(dim=0) for c in classes]
        )
    network.load_state_dict(weights)
    return old.description.training
