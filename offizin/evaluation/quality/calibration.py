"""The stored fit of error rate on confidence, with the identity of the model that it holds for."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from offizin.errors import InputError
from offizin.evaluation.quality.regression import Fit
from offizin.evaluation.quality.signals import SIGNAL_NAMES, UNKNOWN_MODEL
from offizin.files import write_text
from offizin.storage.notes import first_few
from offizin.storage.text_files import read_json

logger = logging.getLogger(__name__)

CALIBRATION_VERSION = 2
"""Version 2 adds the fit to the square root."""
SHIPPED = Path(__file__).parents[2] / "models" / "quality" / "calibration.json"
USABLE_WER = 0.2
"""Up to this word error rate, Bubula et al. count a text as usable."""


class Calibration(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    version: int = CALIBRATION_VERSION
    models: list[str]
    """What read the pages of the fit."""
    policy: str
    measure: Literal["wer", "cer"]
    pages: int
    chosen: str
    fits: dict[str, Fit]

    def fit(self, name: str | None = None) -> Fit:
        """The fit of that name, or the one that cross-validation chose."""
        if (name := name or self.chosen) not in self.fits:
            raise InputError(f"The calibration has no fit {name!r}. Choose one of: {', '.join(self.fits)}.")
        return self.fits[name]

    def check_models(self, models: Iterable[str]) -> list[str]:
        """Warn of those that the fit may not hold for, and return them."""
        strangers = sorted(model for model in models if model not in self.models or model == UNKNOWN_MODEL)
        if strangers:
            logger.warning(
                "the calibration was made with the model %s, but pages were read by %s. "
                "A fit holds only for its own model: run `offizin quality calibrate` for this one.",
                first_few(self.models),
                first_few(strangers),
            )
        return strangers

    def save(self, path: Path) -> None:
        write_text(path, self.model_dump_json(indent=1) + "\n")


def load_calibration(path: Path | str) -> Calibration:
    """`default` is the one for the shipped models."""
    stored = read_json(SHIPPED if str(path) == "default" else Path(path))
    fix = "Make one with `offizin quality calibrate`."
    if not isinstance(stored, dict) or "fits" not in stored:
        raise InputError(f"{path}: this is not a calibration. {fix}")
    if stored.get("version") not in range(1, CALIBRATION_VERSION + 1):
        raise InputError(
            f"{path}: the calibration has version {stored.get('version')!r}, "
            f"and this Offizin reads up to version {CALIBRATION_VERSION}. {fix}"
        )
    try:
        calibration = Calibration.model_validate(stored)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: the calibration is damaged ({place}: {fault['msg']}). {fix}") from error
    if unknown := {term for fit in calibration.fits.values() for term in fit.terms} - set(SIGNAL_NAMES):
        raise InputError(f"{path}: the calibration uses the unknown signal {min(unknown)!r}. {fix}")
    return calibration
