"""Training the table model."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import torch

from offizin.errors import InputError
from offizin.formats.datasets import open_pages
from offizin.runtime.model_folder import read_weights
from offizin.storage.notes import Notes
from offizin.structure.training.tables.examples import Example, examples_of
from offizin.structure.training.tables.task import TableTask, new_network
from offizin.training.budget import Budget
from offizin.training.labelling import Labelling

_RATE, _STEPS = 3e-4, 300
_SHARE_OF_TABLES = 0.68
"""Of the examples. The others are pages, which are twice as long."""
_PAGES_WITH_TABLES = 3
"""How many times as often as others they are shown."""


def load_examples(data: Path, labelling: Labelling) -> list[Example]:
    rng = np.random.default_rng(0)
    pages = (
        labelling.class_map.apply(item.load_page(Notes())) for item in open_pages(data, need_images=False)
    )
    return [example for page in pages for example in examples_of(page, rng)]


def train_tables(
    data: Mapping[Path, Sequence[Example]],
    out: Path,
    budget: Budget,
    start: Path,
    learning_rate: float | None,
    seed: int,
) -> None:
    """From the table or structure model in `start`.

    Each data set has a share by the root of its size, so that a few real pages count beside many made ones.
    """
    tables, pages = (
        [group for own in data.values() if (group := [e for e in own if e.sheet.is_one_table == alone])]
        for alone in (True, False)
    )
    if not tables:
        sets = ", ".join(map(str, data))
        raise InputError(f"{sets}: no table has cells with lines. Mark some in `offizin review`.")
    shares: list[float] = []
    for groups, share in ((tables, _SHARE_OF_TABLES), (pages, 1 - _SHARE_OF_TABLES)):
        weights = np.array([_weight(group) for group in groups])
        shares += (share * weights / weights.sum()).tolist()
    if budget.seconds == math.inf and budget.steps is None:
        budget.steps = _STEPS

    from offizin.training.run import run_training  # Lightning takes seconds to import

    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        task = TableTask(new_network(read_weights(start)), tables + pages, shares, learning_rate or _RATE)
    settings = {"examples": list(map(len, data.values())), "learning rate": task.learning_rate}
    run_training(task, out, budget, settings, seed=seed, device="cpu", precision="fp32")


def _weight(group: Sequence[Example]) -> float:
    with_tables = np.mean([(example.places >= 0).any() for example in group])
    return float(np.sqrt(sum(map(len, group))) * (1 + (_PAGES_WITH_TABLES - 1) * with_tables))
