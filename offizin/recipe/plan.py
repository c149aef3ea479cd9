"""What recipe.toml says."""

import math
import tomllib
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

RECIPE = Path(__file__).with_name("recipe.toml")


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Stage(_Table):
    hours: float
    seed: int = 0
    steps: int = 1
    learning_rate: float | None = None
    sets: list[str] = []
    as_read: list[str] = []
    """Sets whose labels are what `offizin read` makes of them."""
    shares: dict[str, float] = {}


class Transcriptions(_Table):
    conformed: list[str]
    aligned: list[str]
    model_labelled: list[str]


class Labels(_Table):
    partial: list[str]
    coarse: list[str]
    coarse_for_structure: list[str]
    vague: list[str]
    class_map: dict[str, str]


class Plan(_Table):
    pages: dict[str, dict[str, Any]]
    lines: dict[str, dict[str, Any]]
    """Each set's arguments for the generator."""
    corpus_copies: dict[str, int]
    transcriptions: Transcriptions
    labels: Labels
    stages: dict[str, Stage]


def load_plan(scale: float = 1) -> Plan:
    """`scale` multiplies the steps and the sizes of generated sets."""
    plan = Plan.model_validate(tomllib.loads(RECIPE.read_text("utf-8")))
    for order in (*plan.pages.values(), *plan.lines.values()):
        order["n"] = math.ceil(scale * order["n"])
    for stage in plan.stages.values():
        stage.steps = math.ceil(scale * stage.steps)
    return plan
