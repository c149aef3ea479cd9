"""`offizin read`: transcribing scans, without redoing or destroying what is in the output folder."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.formats.outputs import bind_volumes, output_path, parse_formats
from offizin.formats.volume_file import half_names, listed_pages
from offizin.language.languages import parse_languages
from offizin.outcome import Reading
from offizin.pipeline.earlier_work import models_by_page, report_mixture
from offizin.pipeline.model_parts import model_part
from offizin.pipeline.page_names import enter_scans
from offizin.pipeline.reading_jobs import NO_DETECTOR, Report, Settings, Steps
from offizin.pipeline.reading_worker import failure, forget_models, settle, work
from offizin.pipeline.settling import Change, Settler
from offizin.progress import progress_bar
from offizin.scans.inputs import Scan, find_scans
from offizin.volume.signatures import edited_text_warning
from offizin.workers import run_jobs

log = logging.getLogger(__name__)

_LINES_PER_JOB, _CHANGES_WORTH_WORKERS = 400, 60


def read(
    inputs: Iterable[str | Path] | str | Path,
    out: str | Path,
    *,
    detector: str | Path | None = None,
    ocr: str | Path | None = None,
    model: str | Path | None = None,
    formats: str | Iterable[str] = (),
    lines: bool = False,
    pages: str | None = None,
    words: str | Path | None = None,
    workers: int | None = None,
    device: str = "auto",
    overwrite: bool = False,
    precision: str = "auto",
    cluster: str | None = None,
    turn: bool = True,
    deskew: bool = True,
    invert: bool = True,
    stretch: bool = True,
    colour: bool = True,
    spreads: bool = True,
    split_spreads: bool = False,
    language: str | Iterable[str] = (),
) -> Reading:
    """Write PAGE, text and any further `formats` for each page; with `lines`, text for each line image.

    `detector` and `ocr` default to the parts of `model`, a folder from `adapt`, and else to the shipped
    models. `turn` to `spreads` are the steps that a scan goes through where it needs them.
    See docs/reading.md.
    """
    if split_spreads and (lines or detector == NO_DETECTOR or not spreads):
        raise InputError(
            "--split-spreads does not go with --lines, --detector none or --no-spreads. Drop one."
        )
    languages = parse_languages(language)
    if languages and (detector == NO_DETECTOR or str(ocr).partition(":")[0] == "tesseract"):
        raise InputError("--language has no say in what the Tesseract binary reads. Drop it.")
    out = Path(out)
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. Give --out a folder.")
    further = formats.split(",") if isinstance(formats, str) else formats
    chosen = parse_formats([*(["text"] if lines else ["page", "text"]), *further])
    detector, ocr = model_part(detector, model, "detector"), model_part(ocr, model, "recognizer")
    settings = Settings(
        out, detector, ocr, Path(words) if words else None, device, precision, chosen, overwrite, lines
    )
    scans, problems = find_scans([inputs] if isinstance(inputs, str | Path) else inputs, pages, exclude=out)
    if not scans and len(problems) < 2:
        raise InputError(problems[0] if problems else "There is nothing to read. Name a scan or a folder.")
    outcome = Reading(out, failures=problems)
    if any(scan.urls for scan in scans):
        from offizin.scans.image_cache import fetch_images  # `requests` is slow to import

        outcome.failures += fetch_images(scans)
    if lines:
        _refuse_pages_of_these_names(scans, out)
    elif scans:
        scans = enter_scans(scans, out, overwrite)
    scans = [scan for scan in scans if not scan.urls or scan.source.is_file()]
    files.remove_partial_files(out)
    halves = {name for scan in scans for name in half_names(scan.stem)}
    settings = replace(
        settings,
        steps=Steps(turn, deskew, invert, stretch, colour, spreads),
        split_spreads=split_spreads,
        other_pages=frozenset(halves.intersection(scan.stem for scan in scans)),
    )
    earlier = {} if lines else models_by_page(out)
    try:
        models = _work_through(scans, settings, languages, workers, cluster, outcome)
    finally:
        forget_models()
    outcome.sort([name for scan in scans for name in (scan.stem, *half_names(scan.stem))])
    files.remove_partial_files(out)  # of workers that died
    for path in sorted(outcome.edited_texts):
        log.warning("%s", edited_text_warning(path))
    if earlier and models:
        report_mixture(out, earlier, models, chosen)
    if "pdf" in chosen:
        bind_volumes(scans, out)
    return outcome


def _refuse_pages_of_these_names(scans: Sequence[Scan], out: Path) -> None:
    pages = {page.name for page in listed_pages(out)}
    if clash := next((scan for scan in scans if scan.stem in pages), None):
        raise InputError(
            f"{out}: has a page {clash.stem}, whose text {clash} would replace. Choose another --out."
        )


def _work_through(
    scans: Sequence[Scan],
    settings: Settings,
    languages: Sequence[str],
    workers: int | None,
    cluster: str | None,
    outcome: Reading,
) -> dict[str, str]:
    """Returns the models that read."""
    size, models = _LINES_PER_JOB if settings.lines else 1, dict[str, str]()
    jobs = [scans[start : start + size] for start in range(0, len(scans), size)]
    settler = Settler(jobs, languages, None if settings.lines else settings.out)
    with progress_bar("Lines" if settings.lines else "Pages", len(scans)) as advance:
        for job, result in run_jobs(partial(work, settings), jobs, workers, cluster):
            if type(result) is OffizinError:  # the output cannot be written, so neither can the next
                raise result
            if isinstance(result, OffizinError):
                outcome.failures += [failure(scan, result) for scan in job]
            elif result.fatal:
                raise result.fatal
            else:
                outcome.add(result.outcome)
                models = result.models
            settler.add(job, result.evidence if isinstance(result, Report) else {})
            advance(len(job))
    outcome.languages = settler.languages
    _make_changes(settler.changes, settings, workers, cluster, outcome)
    return models


def _make_changes(
    changes: Sequence[Change], settings: Settings, workers: int | None, cluster: str | None, outcome: Reading
) -> None:
    if len(changes) < _CHANGES_WORTH_WORKERS:
        workers, cluster = 1, None
    for change, was_made in run_jobs(partial(settle, settings), changes, workers, cluster):
        if type(was_made) is OffizinError:
            raise was_made
        if isinstance(was_made, OffizinError):
            outcome.failures.append(failure(change.scan, was_made))
        elif (
            was_made and (text_file := output_path(settings.out, change.name, "text")) in outcome.edited_texts
        ):
            outcome.edited_texts.remove(text_file)
