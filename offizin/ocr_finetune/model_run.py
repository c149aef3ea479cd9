"""The training of one model, by either backend, and the files that it leaves."""

import logging
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from offizin.ocr_finetune import export
from offizin.ocr_finetune.fast_cpu import fast_cpu
from offizin.ocr_finetune.line_sets import Split
from offizin.ocr_finetune.lstmtraining import run_lstmtraining
from offizin.ocr_finetune.options import Backend, Engine, TrainingOptions
from offizin.ocr_finetune.task import LineTask
from offizin.recognizer import storage
from offizin.recognizer.line_model import LineModel
from offizin.tools import tesseract
from offizin.training.budget import Budget

log = logging.getLogger(__name__)

_LEARNING_RATES = {"convolutional": 4e-3, "transformer": 2e-3, "tesseract": 6e-3, "cnn-lstm": 3e-3}
_EPOCHS_TO_FINE_TUNE, _EPOCHS_FROM_SCRATCH, _FEWEST_STEPS = 10, 50, 300
_FEWEST_VALIDATIONS, _MOST_VALIDATIONS = 8, 50
# A run can only be continued if these are the same.
_FIXED_OPTIONS = {"engine", "backend", "shape", "height", "weights", "policy", "hold_out", "folds"}


class ModelRun:
    def __init__(
        self,
        folder: Path,
        model: LineModel,
        split: Split,
        options: TrainingOptions,
        words: Sequence[str],
        base_name: str | None,
    ) -> None:
        self.folder, self.split = folder, split
        self._model, self._options = model, options
        self._base_name = base_name
        self._dictionaries = export.build_dictionaries(model, words)
        file_name = options.name.removesuffix(tesseract.SUFFIX) + tesseract.SUFFIX
        self.traineddata = folder / file_name if options.engine is Engine.TESSERACT else None

    def train(self, overhead: float, seed: int, data_checksum: int) -> None:
        """`overhead` is the seconds of this model's share of --minutes that go to other work."""
        options, split = self._options, self.split
        log.info(
            "%s: %d lines to train on, %d to validate on.", self.folder, split.size, len(split.validation)
        )
        settings = options.model_dump(mode="json", include=_FIXED_OPTIONS)
        settings |= {"data": data_checksum, "from": self._base_name}
        budget = Budget(options.minutes and options.minutes / options.folds, self._steps())
        budget.charge(overhead)
        if options.backend is Backend.LSTMTRAINING:
            run_lstmtraining(self._model, split, self.folder, budget, settings, options, self._save)
        else:
            self._train_in_torch(budget, settings, seed)
        # This is all that a finished run does when it is given other --words, --name or --float.
        self._export(storage.load_line_models(self.folder)[0])

    def _train_in_torch(self, budget: Budget, settings: dict[str, Any], seed: int) -> None:
        from offizin.training.run import run_training  # Lightning takes seconds to load

        options = self._options
        task = LineTask(
            self._model,
            self.split,
            self._save,
            batch_size=options.batch_size,
            learning_rate=options.learning_rate or _LEARNING_RATES[self._model.network.shape.kind],
            augment=options.augment,
        )
        epochs = (budget.steps or 0) * options.batch_size * options.devices * options.nodes // self.split.size
        with fast_cpu():
            run_training(
                task,
                self.folder,
                budget,
                settings,
                seed=seed,
                device=options.device,
                devices=options.devices,
                nodes=options.nodes,
                precision=options.precision,
                validations=min(max(epochs, _FEWEST_VALIDATIONS), _MOST_VALIDATIONS),
                patience=options.patience,
            )

    def _steps(self) -> int | None:
        options = self._options
        steps_an_epoch = self.split.size / (options.batch_size * options.devices * options.nodes)
        if options.steps:
            return options.steps
        if options.epochs:
            return math.ceil(options.epochs * steps_an_epoch)
        if options.minutes:
            return None
        epochs = _EPOCHS_FROM_SCRATCH if options.shape else _EPOCHS_TO_FINE_TUNE
        return max(math.ceil(epochs * steps_an_epoch), _FEWEST_STEPS)

    def _save(self, folder: Path, model: LineModel) -> None:
        sets = [
            {"name": _short_name(line_set.path), "lines": len(line_set.samples), "weight": line_set.weight}
            for line_set in self.split.training
        ]
        storage.save_line_model(
            folder, model, {"from": self._base_name, "policy": self._options.policy, "data": sets}
        )
        self._export(model)

    def _export(self, model: LineModel) -> None:
        if self.traineddata:
            integer = self._options.integer
            export.write_traineddata(
                self.traineddata, model, integer=integer, dictionaries=self._dictionaries
            )


def _short_name(path: Path) -> str:
    """Enough to tell sets apart, without giving away the user's folders when the model is shared."""
    return f"{path.parent.name}/{path.name}" if path.name in ("train", "pages") else path.name
