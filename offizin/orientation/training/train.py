"""Training the orientation model."""

from collections.abc import Sequence
from pathlib import Path

import torch

from offizin.orientation.training.sheets import load_sheets
from offizin.orientation.training.task import OrientationTask
from offizin.training.budget import Budget
from offizin.training.run import run_training


def train_orientation(sources: Sequence[Path], out: Path, steps: int, seed: int) -> None:
    """From folders of upright pages, and archives of lines."""
    sheets = [sheet for source in sources for sheet in load_sheets(source)]
    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        task = OrientationTask(sheets)
    run_training(task, out, Budget(steps=steps), {"sheets": len(sheets)}, seed=seed)
