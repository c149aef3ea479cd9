"""The options of `offizin ocr train`, checked before any work starts."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from offizin.errors import InputError
from offizin.ocr_finetune.transcriptions import Policy


class Engine(StrEnum):
    TESSERACT = "tesseract"
    LSTM = "lstm"
    TRANSFORMER = "transformer"


class Backend(StrEnum):
    TORCH = "torch"
    LSTMTRAINING = "lstmtraining"


class TrainingOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    engine: Engine = Engine.TESSERACT
    backend: Backend = Backend.TORCH
    base: str | Path | None = None
    shape: str | None = None
    height: int | None = Field(None, ge=16, le=128)
    name: str = "offizin"
    integer: bool = True
    words: Path | None = None
    weights: tuple[float, ...] = ()
    policy: Policy = Policy.UNIFIED
    validation: Path | None = None
    hold_out: int = Field(200, ge=0)
    folds: int = Field(1, ge=1, le=50)
    minutes: float | None = Field(None, gt=0)
    epochs: float | None = Field(None, gt=0)
    steps: int | None = Field(None, ge=1)
    patience: int = Field(5, ge=1)
    batch_size: int = Field(12, ge=1, le=4096)
    learning_rate: float | None = Field(None, gt=0)
    augment: bool = True
    seed: int = Field(0, ge=0, lt=2**63)
    device: str = "auto"
    devices: int = Field(1, ge=1)
    nodes: int = Field(1, ge=1)
    precision: str = "auto"

    @classmethod
    def checked(cls, **options: Any) -> Self:
        try:
            return cls(**options)
        except ValidationError as error:
            problem = error.errors()[0]
            option = str(problem["loc"][0]).replace("_", "-")
            raise InputError(f"--{option} cannot be {problem['input']}. {problem['msg']}.") from None

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        for_tesseract, by_lstmtraining = self.engine is Engine.TESSERACT, self.backend is Backend.LSTMTRAINING
        conflicts = {
            "--shape makes a network that Tesseract cannot run. Add --engine lstm.": self.shape
            and for_tesseract,
            "--engine transformer takes no --shape but transformer.": (
                self.engine is Engine.TRANSFORMER and self.shape not in (None, Engine.TRANSFORMER)
            ),
            "--shape makes a new network, and --from continues one. Drop one of them.": self.shape
            and self.base,
            "--words builds a traineddata's dictionary. With --engine lstm, give it to `offizin read`.": (
                self.words and not for_tesseract
            ),
            "lstmtraining trains one Tesseract model. Drop --backend, or --engine lstm and --folds.": (
                by_lstmtraining and (self.folds > 1 or not for_tesseract)
            ),
            "lstmtraining runs in one process. Drop --backend, or --devices and --nodes.": (
                by_lstmtraining and self.devices * self.nodes > 1
            ),
            "Each fold validates on lines of its own. Drop --validation or --folds.": (
                self.validation and self.folds > 1
            ),
            "Every --weight must be above 0.": any(weight <= 0 for weight in self.weights),
            f"--name cannot be {self.name!r}. Use letters, digits, '_', '-' and '.'.": (
                not re.fullmatch(r"\w[\w.-]{0,99}", self.name)
            ),
        }
        for message, applies in conflicts.items():
            if applies:
                raise InputError(message)
        return self
