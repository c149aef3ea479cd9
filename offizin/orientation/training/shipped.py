"""Trains the shipped model: `python -m offizin.orientation.training.shipped --out DIR DATA...`."""

from pathlib import Path
from typing import Annotated

import torch
import typer

from offizin.orientation.training.sheets import load_sheets
from offizin.orientation.training.task import OrientationTask
from offizin.training.budget import Budget
from offizin.training.run import run_training


def main(
    sources: Annotated[
        list[Path], typer.Argument(help="Folders of upright pages, and archives of lines.", exists=True)
    ],
    out: Annotated[Path, typer.Option(help="The model's folder.")],
    steps: int = 4500,
) -> None:
    sheets = [sheet for source in sources for sheet in load_sheets(source)]
    torch.manual_seed(0)
    run_training(OrientationTask(sheets), out, Budget(steps=steps), {"sheets": len(sheets)})
    print(f"Wrote an orientation model to {out}, from {len(sheets)} sheets.")


if __name__ == "__main__":
    typer.run(main)
