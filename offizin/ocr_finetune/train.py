"""`offizin ocr train`: from transcribed lines to a traineddata, another network or a vote."""

import importlib
import logging
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from offizin.errors import InputError
from offizin.evaluation.text import total_error_rates
from offizin.ocr_finetune import line_sets, starting_models
from offizin.ocr_finetune.line_sets import LineSet, Sample, Split
from offizin.ocr_finetune.model_run import ModelRun
from offizin.ocr_finetune.options import Backend, Engine, TrainingOptions
from offizin.ocr_finetune.transcriptions import NORMALIZERS
from offizin.recognizer import load_recognizer, storage
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.shapes import Shape, TesseractShape
from offizin.recognizer.word_list import read_words
from offizin.runtime.devices import choose_device, uses_bf16
from offizin.runtime.model_folder import WEIGHTS_FILE
from offizin.tools import tesseract
from offizin.training.budget import Budget
from offizin.training.checkpoints import stored_state
from offizin.training.ranks import Ranks

log = logging.getLogger(__name__)

_SHARE_FOR_LOADING = 0.2
_SECONDS_TO_START_AND_EXIT = 5
_LINES_CHECKED_A_MINUTE, _MOST_LINES_CHECKED, _SECONDS_TO_CHECK_A_LINE = 30, 200, 0.06


@dataclass(frozen=True)
class TrainedRecognizer:
    path: Path
    """The traineddata or the folder, for `load_recognizer`."""
    error_rate: float | None
    """CER on lines kept out of training, if any; for a traineddata, as the Tesseract binary reads them."""


def train_recognizer(
    data: Sequence[Path | str] | Path | str, out: Path | str, **options: Any
) -> TrainedRecognizer:
    """Train on line pairs and labelled pages. `options` are the fields of TrainingOptions.

    Called again with the same arguments, it continues a run that was killed.
    """
    chosen = TrainingOptions.checked(**options)
    clock, out = Budget(chosen.minutes), Path(out)
    paths = [Path(data)] if isinstance(data, Path | str) else [Path(path) for path in data]
    _check_setting(paths, out, chosen)
    words = [NORMALIZERS[chosen.policy](word) for word in read_words(chosen.words)] if chosen.words else []
    folders = [out] if chosen.folds == 1 else [out / f"fold-{fold + 1}" for fold in range(chosen.folds)]
    start, models = _starting_models(chosen, folders[0])
    sets, splits = _load_data(paths, models[0].network.shape, chosen, clock.seconds * _SHARE_FOR_LOADING)
    texts = sorted(text for line_set in sets for text in line_set.transcriptions)
    parts = zip(folders, _with_alphabet(models, texts), splits, strict=True)
    runs = [ModelRun(folder, model, split, chosen, words, start) for folder, model, split in parts]

    checked = _lines_to_check(splits[0], clock.seconds) if len(runs) == 1 else []
    if chosen.backend is Backend.TORCH:
        importlib.import_module("offizin.training.run")  # now, so that all folds share the seconds it takes
    overhead = clock.spent + _SECONDS_TO_START_AND_EXIT + _SECONDS_TO_CHECK_A_LINE * len(checked)
    for number, run in enumerate(runs):
        run.train(overhead / len(runs), chosen.seed + number, zlib.crc32("\n".join(texts).encode()))
        if len(runs) > 1:
            storage.save_vote(out, [folder.name for folder in folders[: number + 1]])
    return _check_result(runs[0], checked, chosen.device) if checked else TrainedRecognizer(out, None)


def _check_setting(data: Sequence[Path], out: Path, options: TrainingOptions) -> None:
    if not data:
        raise InputError("There is nothing to train on. Name a folder of transcribed lines or pages.")
    if options.weights and len(options.weights) != len(data):
        raise InputError(
            f"Give --weight once for each data set: {len(data)} times, not {len(options.weights)}."
        )
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. Give --out a folder.")
    if options.folds > 1 and (out / WEIGHTS_FILE).exists():
        raise InputError(f"{out}: already holds a model. Choose another --out, or delete the folder.")
    uses_bf16(choose_device(Ranks(options.device, options.devices, options.nodes).device), options.precision)
    if options.engine is Engine.TESSERACT:
        tesseract.version()


def _starting_models(options: TrainingOptions, folder: Path) -> tuple[str | None, list[LineModel]]:
    """The name of the start, and a model for each fold."""
    base, for_tesseract = options.base, options.engine is Engine.TESSERACT
    if options.shape:
        return None, starting_models.new_models(options.shape, options.height, options.folds, options.seed)
    name = state.settings.get("from") if (state := stored_state(folder)) else None
    if starting_models.began_from_first_model(base, name):
        voters = [starting_models.first_model()]
    else:
        name, voters = starting_models.start_name(base), starting_models.trained_models(base, for_tesseract)
    if for_tesseract and not isinstance(voters[0].shape, TesseractShape):
        raise InputError(f"{base}: Tesseract cannot run this network. Add --engine lstm.")
    if options.engine is Engine.TRANSFORMER:
        voters = [starting_models.as_transformer(voter, base, options.seed) for voter in voters]
    return name, starting_models.fitted(voters, base, options.height, options.folds)


def _load_data(
    data: Sequence[Path], shape: Shape, options: TrainingOptions, seconds: float
) -> tuple[list[LineSet], list[Split]]:
    """Every set, that for validation included, and a split for each model."""
    paths = [Path(path) for path in (*data, options.validation) if path]
    weights = (*options.weights, 1) if options.weights else ()
    sets = line_sets.load_line_sets(paths, weights, shape, NORMALIZERS[options.policy], seconds)
    if options.validation:
        return sets, [Split(sets[:-1], sets[-1].samples)]
    if options.folds > 1:
        return sets, line_sets.cross_folds(sets, options.folds, options.hold_out)
    return sets, [line_sets.hold_out(sets, options.hold_out)]


def _with_alphabet(models: Sequence[LineModel], texts: Sequence[str]) -> list[LineModel]:
    extended = [model.extended(texts) for model in models]
    if new := extended[0].symbols[len(models[0].symbols) :]:
        log.info("New symbols: %s", " ".join(new))
    return extended


def _lines_to_check(split: Split, seconds: float) -> list[Sample]:
    samples = split.validation or [sample for line_set in split.training for sample in line_set.samples]
    count = int(min(seconds / 60 * _LINES_CHECKED_A_MINUTE + 1, _MOST_LINES_CHECKED))
    return samples[:: -(-len(samples) // count)]


def _check_result(run: ModelRun, samples: Sequence[Sample], device: str) -> TrainedRecognizer:
    """Read with the files as they were written, a traineddata by the stock binary."""
    recognizer = load_recognizer(
        f"tesseract:{run.traineddata}" if run.traineddata else run.folder, device=device
    )
    lines = recognizer.read_lines([sample.crop.image[sample.crop.rows] for sample in samples])
    pairs = [(sample.text, line.text) for sample, line in zip(samples, lines, strict=True)]
    exact, folded = (total_error_rates(pairs, policy).cer for policy in ("exact", "search"))
    log.info(
        "%s reads %d %s with a CER of %.2f %% (%.2f %% if spelling variants count as equal).",
        f"Tesseract {tesseract.version()}" if run.traineddata else "The model",
        len(samples),
        "validation lines" if run.split.validation else "of the lines that it was trained on",
        100 * exact,
        100 * folded,
    )
    return TrainedRecognizer(run.traineddata or run.folder, exact if run.split.validation else None)
