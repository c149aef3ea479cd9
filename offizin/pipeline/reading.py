"""`offizin read`: transcribing scans, without redoing or destroying what is in the output folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.formats.outputs import bind_volumes, parse_formats, write_outputs
from offizin.formats.scans import Scan, find_scans
from offizin.outcome import Outcome
from offizin.page import Page, Region
from offizin.pipeline.earlier_work import EarlierWork, sign
from offizin.pipeline.page_reader import NO_DETECTOR, LayoutReader, PageReader, TesseractReader
from offizin.progress import progress_bar
from offizin.workers import run_jobs

if TYPE_CHECKING:
    from offizin.recognizer import Recognizer

_LINES_PER_JOB = 400


@dataclass(frozen=True)
class _Settings:
    out: Path
    detector: str | None
    ocr: str | None
    words: Path | None
    device: str
    formats: tuple[str, ...]
    overwrite: bool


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
) -> Outcome:
    """Write PAGE, text and any further `formats` for each page; with `lines`, text for each line image.

    `detector` and `ocr` default to the parts of `model`, a folder from `adapt`, and else to the shipped
    models. See docs/reading.md.
    """
    out = Path(out)
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. Give --out a folder.")
    further = formats.split(",") if isinstance(formats, str) else formats
    chosen = parse_formats([*(["text"] if lines else ["page", "text"]), *further])
    detector, ocr = _choose(detector, model, "detector"), _choose(ocr, model, "recognizer")
    settings = _Settings(out, detector, ocr, Path(words) if words else None, device, chosen, overwrite)
    scans, problems = find_scans([inputs] if isinstance(inputs, str | Path) else inputs, pages, exclude=out)
    if not scans and len(problems) < 2:
        raise InputError(problems[0] if problems else "There is nothing to read. Name a scan or a folder.")
    outcome = Outcome(out, failures=problems)
    try:
        # Loaded here first, so that a missing model is one error and not one a page.
        (_recognizer if lines else _page_reader)(settings)
        files.remove_partial_files(out)
        _work_through(scans, settings, lines, workers, outcome)
    finally:
        _page_reader.cache_clear()
        _recognizer.cache_clear()
    if "pdf" in chosen:
        bind_volumes(scans, out)
    return outcome


def _choose(named: str | Path | None, model: str | Path | None, part: str) -> str | None:
    if named is not None or model is None:
        return None if named is None else str(named)
    if not Path(model, part).is_dir():
        cause = f"holds no {part}/" if Path(model).is_dir() else "is not a folder"
        raise InputError(
            f"{model}: {cause}. Give --model a folder from `offizin adapt`, "
            "and a single model to --detector or --ocr."
        )
    return str(Path(model, part))


def _work_through(
    scans: Sequence[Scan], settings: _Settings, lines: bool, workers: int | None, outcome: Outcome
) -> None:
    size = _LINES_PER_JOB if lines else 1
    jobs = [scans[start : start + size] for start in range(0, len(scans), size)]
    with progress_bar("Lines" if lines else "Pages", len(scans)) as advance:
        for job, result in run_jobs(partial(_read_lines if lines else _read_page, settings), jobs, workers):
            if type(result) is OffizinError:  # the output cannot be written, so neither can the next
                raise result
            if isinstance(result, OffizinError):
                outcome.failures += [_failure(scan, result) for scan in job]
            else:
                outcome.add(result)
            advance(len(job))


def _failure(scan: Scan, error: OffizinError) -> str:
    return str(error) if scan.source.name in str(error) else f"{scan}: {error}"


@lru_cache(maxsize=1)
def _page_reader(settings: _Settings) -> PageReader:
    if settings.detector == NO_DETECTOR:
        return TesseractReader(settings.ocr, settings.words)
    return LayoutReader(settings.detector, settings.ocr, settings.words, settings.device)


@lru_cache(maxsize=1)
def _recognizer(settings: _Settings) -> "Recognizer":
    from offizin.recognizer import load_recognizer

    return load_recognizer(settings.ocr, settings.words, settings.device)


def _read_page(settings: _Settings, job: Sequence[Scan]) -> Outcome:
    (scan,) = job
    reader, image = _page_reader(settings), scan.load()
    origin = {**reader.identities, "scan-digest": files.digest(image.tobytes())}
    earlier = None if settings.overwrite else EarlierWork(settings.out, scan.stem)
    if earlier:
        if earlier.is_finished(origin, settings.formats):
            return Outcome(settings.out, kept=1)
        earlier.protect_page()
    page = reader.read(image)
    if earlier:
        earlier.protect_text(page)
    page.image_name = scan.image_name
    sign(page, origin)
    write_outputs(page, image, settings.out, scan.stem, settings.formats, scan.dpi)
    return Outcome(settings.out, made=1)


def _read_lines(settings: _Settings, job: Sequence[Scan]) -> Outcome:
    outcome, recognizer, loaded = Outcome(settings.out), _recognizer(settings), []
    for scan in job:
        try:
            loaded.append((scan, scan.load()))
        except InputError as error:
            outcome.failures.append(_failure(scan, error))
    for (scan, image), line in zip(
        loaded, recognizer.read_lines([image for _, image in loaded]), strict=True
    ):
        height, width = image.shape
        regions = [Region(line.polygon, lines=[line])]
        page = Page(width, height, scan.image_name, regions, {"recognizer": recognizer.identity})
        write_outputs(page, image, settings.out, scan.stem, settings.formats)
        outcome.made += 1
    return outcome
