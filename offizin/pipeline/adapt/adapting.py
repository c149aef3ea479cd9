"""`offizin adapt`: fine-tune the models on corrected pages, and keep what got better."""

import logging
import math
import shutil
from collections.abc import Sequence
from pathlib import Path

from offizin import files
from offizin.detector.description import model_path, read_description, start_identity
from offizin.errors import InputError, OffizinError
from offizin.pipeline.adapt import choice, folder, judging
from offizin.pipeline.adapt.advice import advice_for
from offizin.pipeline.adapt.corrections import Correction, Split, find_corrections, write_split
from offizin.pipeline.adapt.folder import Adapted
from offizin.pipeline.adapt.training import (
    DETECTOR,
    FOR_TESSERACT,
    RECOGNIZER,
    USUAL_MINUTES,
    WITH_FONT,
    Run,
    train,
)
from offizin.pipeline.model_parts import model_part
from offizin.pipeline.page_reader import LayoutReader
from offizin.progress import progress_bar
from offizin.recognizer import load_recognizer, storage
from offizin.runtime.devices import choose_device
from offizin.runtime.model_folder import model_identity, note_origin
from offizin.tools.lualatex import lualatex_version
from offizin.training.budget import Budget
from offizin.workers import available_cores, run_jobs

log = logging.getLogger(__name__)

_TRAINING_SHARE = 0.9
_SECONDS_TO_FINISH, _SECONDS_TO_JUDGE_A_LINE = 20, 0.05
_LEAST_MINUTES = 0.1
_FIRST_RECOGNIZER = "default@4bd868a429d6"
"""It was Tesseract's network, and a run that began from it stays so."""


def adapt(
    corrected: Path | str,
    out: Path | str,
    *,
    minutes: float = 20,
    from_model: Path | str | None = None,
    detector: Path | str | None = None,
    ocr: Path | str | None = None,
    font: bool | None = None,
    seed: int = 0,
    device: str = "auto",
) -> Adapted:
    """Write a folder for `read(model=out)`. A killed run is continued. See docs/adapting.md.

    It starts from `detector` and `ocr`, or else from the parts of `from_model`, or from the shipped models.
    A finished run that is given more `minutes` is trained anew, and its earlier models compete.
    `font` also tries lines in the volume's own font. It is off, unless the run in `out` began with it.
    """
    clock, out = Budget(minutes), Path(out)
    if out.exists() and Path(corrected).exists() and out.samefile(corrected):
        raise InputError(
            f"{out}: is the folder of the corrected pages. Give --out one of its own, such as my-model."
        )
    from_model = None if str(from_model) == "default" else from_model
    old = {
        DETECTOR: model_path(model_part(detector, from_model, DETECTOR)),
        RECOGNIZER: storage.find_source(model_part(ocr, from_model, RECOGNIZER)),
    }
    read_description(old[DETECTOR])
    choose_device(device)
    lualatex_version()
    corrections = find_corrections(Path(corrected))
    stored = folder.stored_settings(out)
    began_from, font = stored.get("from") or [None, None], bool(stored.get("font")) if font is None else font
    identity = load_recognizer(old[RECOGNIZER]).identity
    is_of_first_model = old[RECOGNIZER] == storage.SHIPPED_MODEL and began_from[-1] == _FIRST_RECOGNIZER
    starts = [start_identity(old[DETECTOR], began_from[0]), began_from[-1] if is_of_first_model else identity]
    record = folder.claim(
        out, {"pages": _digest(corrections), "from": starts, "font": font, "seed": seed}, minutes
    )
    if record.is_finished and minutes <= record.minutes:
        log.info("%s: this run is finished. More than %g --minutes train it anew.", out, record.minutes)
        return record
    if record.is_finished:
        _reopen(record, out, minutes)

    work, lines = out / folder.WORK, sum(len(found.lines) for found in corrections)
    split = write_split(corrections, work)
    seconds = (
        clock.seconds - clock.spent - _SECONDS_TO_FINISH - _SECONDS_TO_JUDGE_A_LINE * lines
    ) * _TRAINING_SHARE
    log.info("Training on %d lines of %d pages, for at most %g minutes.", lines, len(corrections), minutes)
    engine = "tesseract" if is_of_first_model or folder.is_tesseracts(old[RECOGNIZER]) else "lstm"
    if engine == "lstm" and storage.is_convolutional(old[RECOGNIZER]):
        old[FOR_TESSERACT] = (
            storage.companion_of(old[RECOGNIZER]) or storage.SHIPPED_MODEL / folder.TRAINEDDATA
        )
    runs = [
        Run(
            name,
            work,
            split,
            old.get(name, old[RECOGNIZER]),
            max(share * seconds / 60, _LEAST_MINUTES),
            record.minutes,
            seed,
            device,
            "tesseract" if name == FOR_TESSERACT else engine,
            max(minutes / USUAL_MINUTES, 1),
        )
        for name, share in _shares_of_time(split.layout is not None, font, FOR_TESSERACT in old).items()
    ]
    trained = _train_all(runs)

    log.info("Measuring the old and the new models on what was held back.")
    if FOR_TESSERACT in trained:
        choice.add_companion(split, old[FOR_TESSERACT], trained, device)
    recognizer = choice.choose_recognizer(record, split, old[RECOGNIZER], trained, work, device)
    best_detector = choice.choose_layout(record, split, old[DETECTOR], trained, work, recognizer, device)
    folder.copy_model(best_detector, out / DETECTOR)
    folder.copy_recognizer(recognizer, out / RECOGNIZER)
    if best_detector == old[DETECTOR]:
        note_origin(out / DETECTOR, model_identity(best_detector))
    if recognizer == old[RECOGNIZER]:
        note_origin(out / RECOGNIZER, identity)
    _write_companions(out, recognizer, split, device)
    for path in (work / "font").glob("*"):
        files.write_bytes(out / "font" / path.name, path.read_bytes())
    record.is_finished, record.minutes = True, max(record.minutes, minutes)
    record.advice = advice_for(record, corrections)
    record.save(out)
    shutil.rmtree(work)
    return record


def _reopen(record: Adapted, out: Path, minutes: float) -> None:
    """A run's learning rate has died down by its end, so a longer one must begin again."""
    shutil.rmtree(work := out / folder.WORK, ignore_errors=True)
    if record.recognizer.is_new:
        folder.copy_recognizer(out / RECOGNIZER, choice.earlier(work, RECOGNIZER))
    if record.detector.is_new or record.structure.is_new:
        folder.copy_model(out / DETECTOR, choice.earlier(work, DETECTOR))
    record.is_finished, record.minutes = False, minutes
    record.save(out)


def _digest(corrections: Sequence[Correction]) -> str:
    return files.digest(
        repr([(found.item.stem, found.page.regions, found.has_layout) for found in corrections]).encode()
    )


def _shares_of_time(has_layout: bool, font: bool, companion: bool) -> dict[str, float]:
    """The two recognisers get the same time, so that the font alone makes the difference."""
    recognizers = [RECOGNIZER, WITH_FONT] if font else [RECOGNIZER]
    # Runs that share a core. A traineddata learns slowly, and takes as long as the others together.
    groups = [[DETECTOR]] if has_layout else []
    groups += [[FOR_TESSERACT], recognizers] if companion else [[name] for name in recognizers]
    cores = available_cores()
    turns = math.ceil(len(groups) / cores)
    shares = {name: 1 / turns / len(group) for group in groups for name in group}
    return shares | ({DETECTOR: 1.0} if has_layout and cores > 1 else {})


def _train_all(runs: Sequence[Run]) -> dict[str, Path]:
    trained = {}
    with progress_bar("Models", len(runs)) as advance:
        for run, error in run_jobs(train, runs):
            if isinstance(error, InputError) and run.name == WITH_FONT:
                log.info("No font could be learnt: %s", str(error).partition(": ")[2])
            elif isinstance(error, OffizinError):
                raise error
            else:
                trained[run.name] = run.folder
                log.info("Trained: %s.", run.name)
            advance(1)
    return trained


def _write_companions(out: Path, recognizer: Path, split: Split, device: str) -> None:
    folder.export_traineddata(recognizer, out / folder.TRAINEDDATA)
    models = LayoutReader(str(out / DETECTOR), str(out / RECOGNIZER), None, device).identities
    if calibration := judging.fit_calibration(
        judging.read_held_lines(split.held_text, recognizer, device), models
    ):
        calibration.save(out / folder.CALIBRATION)
    else:
        (out / folder.CALIBRATION).unlink(missing_ok=True)
        log.info("Too few held-back lines have errors to refit the quality estimate.")
