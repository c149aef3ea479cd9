"""That the ResNet-50 `paper` preset learns and resumes: its loss over a run that is killed halfway.

python benchmarks/paper_preset.py WORK [--steps 24]

As in the paper, it learns the regions of generated Schematismus pages, and no lines.
"""

import argparse
import logging
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

from torch import Tensor

from offizin import generate_pages
from offizin.detector import train_detector
from offizin.detector.training.task import DetectorTask


def sitting(pages: Path, model: Path, steps: int, killed_after: int | None = None) -> list[float]:
    losses, true_loss = list[float](), DetectorTask.loss

    def noted_loss(task: DetectorTask, batch: tuple) -> Tensor:
        if len(losses) == killed_after:
            raise KeyboardInterrupt
        losses.append((loss := true_loss(task, batch)).item())
        return loss

    with patch.object(DetectorTask, "loss", noted_loss), suppress(KeyboardInterrupt):
        train_detector(pages, model, preset="paper", only="detector", lines=False, steps=steps, batch_size=1)
    return losses


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--steps", type=int, default=24)
    options = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("offizin.training").setLevel(logging.INFO)
    generate_pages(out=(pages := options.work / "pages"), n=12, seed=41, dpi=170)
    for killed_after in (options.steps // 2, None):
        losses = sitting(pages, options.work / "model", options.steps, killed_after)
        halves = losses[: len(losses) // 2], losses[len(losses) // 2 :]
        print(f"{len(losses)} steps. Mean loss of each half:", *(f"{fmean(half):.2f}" for half in halves))
