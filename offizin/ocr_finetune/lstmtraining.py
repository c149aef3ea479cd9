"""Training with Tesseract's own `lstmtraining`, in rounds so that it keeps to a time budget."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cv2
import numpy as np
import torch

from offizin import files
from offizin.errors import InputError
from offizin.evaluation.text import total_error_rates
from offizin.ocr_finetune.export import write_traineddata
from offizin.ocr_finetune.line_sets import Sample, Split
from offizin.ocr_finetune.options import TrainingOptions
from offizin.ocr_finetune.task import read_samples
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.tesseract_model import read_traineddata
from offizin.recognizer.traineddata import Slot, pack, pack_sized, split_components
from offizin.runtime.model_folder import DESCRIPTION_FILE
from offizin.tools import tesseract
from offizin.training import checkpoints
from offizin.training.budget import Budget

log = logging.getLogger(__name__)

_MOST_LINES_A_ROUND = 500
_SLOWEST_SECONDS_A_LINE = 0.5


def run_lstmtraining(
    model: LineModel,
    split: Split,
    out: Path,
    budget: Budget,
    settings: Mapping[str, Any],
    options: TrainingOptions,
    save: Callable[[Path, LineModel], None],
) -> None:
    """Save the best model so far after each round, and a checkpoint to resume from. A step is one line."""
    # In the order of a traineddata, so that each round's weights fit this network.
    model = model.with_symbols([" ", *(symbol for symbol in model.symbols if symbol != " ")])
    state = checkpoints.read_state(out, settings)
    if state.step:
        checkpoints.restore_network(out, model.network)
        log.info("Resuming after %d lines.", state.step)
    elif (out / DESCRIPTION_FILE).exists() and not (out / checkpoints.CHECKPOINT_FILE).exists():
        raise InputError(f"{out}: already holds a model. Choose another --out, or delete the folder.")
    checkpoints.save_checkpoint(out, state, model.network, None)
    budget.charge(state.seconds)
    samples = split.endless(np.random.default_rng([options.seed, state.step]))
    wanted = budget.steps * options.batch_size if budget.steps else math.inf
    seconds_a_line, check_seconds, without_gain = _SLOWEST_SECONDS_A_LINE, 0.0, 0
    while without_gain < options.patience:
        affordable = (budget.seconds - budget.spent - check_seconds) / seconds_a_line
        count = int(min(_MOST_LINES_A_ROUND, wanted - state.step, affordable))
        if count < options.batch_size and state.step:
            break
        count, started = max(count, 1), budget.spent
        model = train_round(model, list(islice(samples, count)), options.learning_rate)
        seconds_a_line, started = (budget.spent - started) / count, budget.spent
        state.step += count
        error = total_error_rates(read_samples(model, split.validation, torch.device("cpu")), "exact").cer
        log.info("%d lines%s", state.step, f": validation CER {error:.4f}" if split.validation else "")
        without_gain += 1
        if state.best_error is None or error <= state.best_error:
            state.best_error, state.best_step, without_gain = error, state.step, 0
            save(out, model)
        state.seconds = budget.spent
        checkpoints.save_checkpoint(out, state, model.network, None)
        check_seconds = budget.spent - started


def train_round(model: LineModel, samples: Sequence[Sample], learning_rate: float | None = None) -> LineModel:
    """The model after lstmtraining has seen each sample once."""
    with TemporaryDirectory(prefix="offizin-") as name:
        start, network, lines, listing, result = (
            Path(name, part) for part in ("start.traineddata", "start.lstm", "lines.lstmf", "list", "result")
        )
        # lstmtraining refuses integer models, which is why it cannot continue the installed ones.
        write_traineddata(start, model, integer=False)
        files.write_bytes(network, split_components(start.read_bytes())[Slot.NETWORK])
        files.write_bytes(lines, pack("I", len(samples)) + b"".join(map(_record, samples)))
        files.write_text(listing, f"{lines}\n")
        common: list[str | Path] = ["--traineddata", start, "--model_output", result]
        rate = tesseract.rate_options(learning_rate)
        limits = ["--max_iterations", str(len(samples)), "--target_error_rate", "-1"]
        training: list[str | Path] = ["--continue_from", network, "--train_listfile", listing, *limits, *rate]
        tesseract.run_tool("lstmtraining", *common, *training, seconds=120 + 10 * len(samples))
        stopping = ["--stop_training", "--continue_from", f"{result}_checkpoint"]
        tesseract.run_tool("lstmtraining", *common, *stopping, seconds=120)
        return read_traineddata(result)


def _record(sample: Sample) -> bytes:
    """One line of an .lstmf file, with a single box around all of its text."""
    image = sample.crop.image[sample.crop.rows]
    png = cv2.imencode(".png", image)[1].tobytes()
    head = pack("B", 1) + pack_sized("line") + pack("i", 0) + pack_sized(png) + pack_sized("")
    box = pack("I4h", 1, 0, 0, image.shape[1], image.shape[0])
    return head + pack_sized(sample.text) + box + pack("I", 1) + pack_sized(sample.text) + pack("b", 0)
