"""`python -m offizin.recipe DATA WORK`."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.recipe.material import Material
from offizin.recipe.plan import load_plan
from offizin.recipe.stages import Stages


def make_models(
    data: Annotated[Path, typer.Argument(help="The public sets and texts.")],
    work: Annotated[Path, typer.Argument(help="The models go to WORK/models. A killed run is continued.")],
    only: Annotated[list[str] | None, typer.Option(help="Run this stage alone. May be repeated.")] = None,
    scale: Annotated[float, typer.Option(min=1e-6, help="Multiply steps and generated sets by this.")] = 1,
    allow_missing: Annotated[
        bool, typer.Option(help="Train without the public sets that DATA lacks.")
    ] = False,
    download: Annotated[bool, typer.Option(help="Start the detector from ImageNet weights.")] = True,
    workers: Annotated[int | None, typer.Option(min=1, help="For generating and reading.")] = None,
) -> None:
    """Train every shipped model anew, by offizin/recipe/recipe.toml."""
    plan = load_plan(scale)
    if unknown := set(only or ()) - set(plan.stages):
        raise InputError(f"There is no stage {min(unknown)!r}. Choose from {', '.join(plan.stages)}.")
    names = [name for name in plan.stages if not only or name in only]
    material = Material(plan, data, work, workers)
    if missing := material.check(names, allow_missing):
        print(f"Training without {', '.join(missing)}.")
    stages = Stages(plan, material, work / "runs", work / "models", download)
    for name in names:
        stage, receipt = plan.stages[name], work / "finished" / f"{name}.json"
        if receipt.exists() and receipt.read_text("utf-8") != stage.model_dump_json():
            raise InputError(f"{work}: its stage {name} had other settings. Choose another folder.")
        if not receipt.exists():
            print(f"Stage {name}: about {scale * stage.hours:.2g} hours.", flush=True)
            getattr(stages, name)(stage)
            files.write_text(receipt, stage.model_dump_json())
    print(f"The models are in {stages.models}.")


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("offizin").setLevel(logging.INFO)
    try:
        typer.run(make_models)
    except OffizinError as error:
        sys.exit(f"error: {error}")
