"""What a worker does for `offizin read`: one page, or some hundred lines."""

import gc
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from offizin.errors import InputError, OffizinError
from offizin.formats.outputs import write_outputs
from offizin.language.vocabulary import Evidence
from offizin.outcome import Reading
from offizin.page import Page, Region
from offizin.pipeline.reading_jobs import NO_DETECTOR, Report, Settings
from offizin.pipeline.settling import Change
from offizin.runtime.devices import device_of_worker
from offizin.scans.inputs import Scan
from offizin.workers import worker_number

if TYPE_CHECKING:
    from offizin.pipeline.page_reader import PageReader
    from offizin.recognizer import Recognizer


def work(settings: Settings, job: Sequence[Scan]) -> Report:
    load: Callable[[Settings], object] = _recognizer if settings.lines else _page_reader
    try:
        load(settings)
    except OffizinError as error:
        return Report(Reading(settings.out), fatal=error)
    if settings.detector == NO_DETECTOR and not settings.lines:
        return _read_page(settings, *job)
    with _one_thread():
        return _read_lines(settings, job) if settings.lines else _read_page(settings, *job)


def settle(settings: Settings, change: Change) -> bool:
    """Whether the change was made. A line has no PAGE file to change, and is read once more."""
    from offizin.pipeline.scan_work import settle_page

    if not settings.lines:
        return settle_page(settings, change)
    with _one_thread():
        return bool(_read_lines(settings, [change.scan], change).outcome.made)


def forget_models() -> None:
    _page_reader.cache_clear()
    _recognizer.cache_clear()


def failure(scan: Scan, error: OffizinError) -> str:
    return str(error) if scan.source.name in str(error) or str(scan) in str(error) else f"{scan}: {error}"


@contextmanager
def _one_thread() -> Iterator[None]:
    """Processes use cores better than threads do, and the last digits then do not depend on the machine."""
    import cv2
    from threadpoolctl import threadpool_limits

    torch = sys.modules.get("torch")  # only some models, and a GPU, have brought it in
    with ExitStack() as restore:
        restore.callback(cv2.setNumThreads, cv2.getNumThreads())
        cv2.setNumThreads(1)
        if torch:
            restore.callback(torch.set_num_threads, torch.get_num_threads())
            torch.set_num_threads(1)
        with threadpool_limits(1, "blas"):
            yield


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Importing makes many objects and no garbage. Searching them takes a fifth of the start."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # together, these move all objects to the oldest generation
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def _device(settings: Settings) -> str:
    return device_of_worker(settings.device, worker_number())


@lru_cache(maxsize=1)
@_without_collecting()
def _page_reader(settings: Settings) -> "PageReader":
    from offizin.pipeline.page_reader import LayoutReader, TesseractReader

    if settings.detector == NO_DETECTOR:
        return TesseractReader(settings.ocr, settings.words)
    return LayoutReader(
        settings.detector, settings.ocr, settings.words, _device(settings), settings.precision
    )


@lru_cache(maxsize=1)
@_without_collecting()
def _recognizer(settings: Settings) -> "Recognizer":
    from offizin.recognizer import load_recognizer

    return load_recognizer(settings.ocr, settings.words, _device(settings), settings.precision)


def _read_page(settings: Settings, scan: Scan) -> Report:
    from offizin.pipeline.scan_work import read_scan  # only workers need its libraries

    reader = _page_reader(settings)
    return replace(read_scan(settings, reader, scan), models=reader.identities)


def _read_lines(settings: Settings, job: Sequence[Scan], change: Change | None = None) -> Report:
    outcome, recognizer, loaded, evidence = Reading(settings.out), _recognizer(settings), [], {}
    for scan in job:
        try:
            loaded.append((scan, scan.load()))
        except InputError as error:
            outcome.failures.append(failure(scan, error))
    for (scan, image), line in zip(
        loaded, recognizer.read_lines([image for _, image in loaded]), strict=True
    ):
        height, width = image.shape
        regions = [Region(line.polygon, lines=[line])]
        page = Page(width, height, scan.image_name, regions, {"recognizer": recognizer.identity})
        evidence[scan.stem] = Evidence.of([line])
        if change:
            change.apply(page)
        write_outputs(page, image, settings.out, scan.stem, settings.formats)
        outcome.made += 1
        if line.is_unreadable:
            outcome.unreadable_lines[scan.stem] = 1
    return Report(outcome, evidence=evidence)
