"""Reading one scan into the output folder, unless its pages are there already."""

import numpy as np

from offizin.errors import InputError
from offizin.formats.outputs import copies_beside, output_path, write_outputs
from offizin.formats.volume_file import half_names
from offizin.language.vocabulary import Evidence
from offizin.outcome import Reading
from offizin.page import Page
from offizin.pipeline.earlier_work import EarlierWork
from offizin.pipeline.page_reader import PageReader
from offizin.pipeline.reading_jobs import NO_DETECTOR, Report, Settings
from offizin.pipeline.remarks import SPREAD, remarks_on
from offizin.pipeline.scan_reader import ScanReader
from offizin.pipeline.settling import Change
from offizin.scans.inputs import Scan, pixel_digest
from offizin.scans.loaded_scan import LoadedScan
from offizin.volume.signatures import SCAN_DIGEST, is_edited, is_machine_output, sign

_NO_IMAGE = np.empty((0, 0), np.uint8)


def read_scan(settings: Settings, reader: PageReader, scan: Scan) -> Report:
    loaded = scan.load_for_reading()
    origin = {**reader.identities, SCAN_DIGEST: pixel_digest(loaded.grey), **settings.steps.recorded}
    earlier = _earlier_work(settings, scan, origin[SCAN_DIGEST])
    is_reviewed = any(work.reviewed_page for work in earlier)
    if is_reviewed and all(work.page for work in earlier):
        return _keep(settings, scan, loaded, earlier)
    finished = [w for w in earlier if w.reviewed_page or _is_finished(settings, w, origin, len(earlier) > 1)]
    if finished == earlier:
        return _keep(settings, scan, loaded, earlier)
    for work in earlier:
        if work not in finished and not settings.overwrite:
            work.protect_page()
    if settings.detector == NO_DETECTOR:
        pages = [reader.read(loaded.grey)]
    else:
        pages = ScanReader(reader, settings.steps).read(loaded, settings.split_spreads or is_reviewed)
    # Someone may have saved a page in review while it was being read.
    if any(EarlierWork(settings.out, w.stem).reviewed_page for w in earlier if w not in finished):
        return Report(Reading(settings.out, kept=len(earlier)))
    names = half_names(scan.stem) if len(pages) > 1 else [scan.stem]
    new = dict(zip(names, pages, strict=True))
    for page in pages:
        page.image_name = scan.image_name
        sign(page, origin)
    return _replace(settings, scan, loaded, earlier, new, [work for work in finished if work.stem in new])


def settle_page(settings: Settings, change: Change) -> bool:
    """Write it anew, unless someone has corrected it."""
    work = EarlierWork(settings.out, change.name)
    if not (page := work.page) or work.reviewed_page or not is_machine_output(page):
        return False
    text_file = output_path(settings.out, change.name, "text")
    was_edited = is_edited(text_file, page)
    change.apply(page)
    # A run may have died between the text and the PAGE file.
    if was_edited and is_edited(text_file, page):
        return False
    sign(page, {})
    present = {*settings.formats, *copies_beside(output_path(settings.out, change.name, "page"))}
    formats = present - {"image", "crops", "overlay"}
    image = change.scan.load_for_reading().grey if "pdf" in formats else _NO_IMAGE
    write_outputs(page, image, settings.out, change.name, formats, change.scan.dpi)
    return True


def _earlier_work(settings: Settings, scan: Scan, digest: str) -> list[EarlierWork]:
    """That on the whole scan or, if it was split, that on each half."""
    whole = EarlierWork(settings.out, scan.stem)
    halves = [EarlierWork(settings.out, name) for name in half_names(scan.stem)]
    earlier = halves if whole.page is None and any(half.is_half for half in halves) else [whole]
    for work in earlier:
        if work.is_of_another_scan(digest) and (work.reviewed_page or not settings.overwrite):
            fix = "delete the page" if work.reviewed_page else "give --overwrite"
            raise InputError(
                f"{scan}: is not the picture from which {output_path(settings.out, work.stem, 'page')} was "
                f"read, which is left as it is. Choose another --out, or {fix}."
            )
    return earlier


def _is_finished(settings: Settings, work: EarlierWork, origin: dict[str, str], is_split: bool) -> bool:
    is_spread = work.page is not None and SPREAD in work.page.metadata
    is_parted_rightly = is_split == (settings.split_spreads and is_spread)
    return not settings.overwrite and is_parted_rightly and work.is_finished(origin, settings.formats)


def _replace(
    settings: Settings,
    scan: Scan,
    loaded: LoadedScan,
    earlier: list[EarlierWork],
    new: dict[str, Page],
    kept: list[EarlierWork],
) -> Report:
    """Nothing is written or removed until it is clear that no correction is lost."""
    outdated = [work for work in earlier if work.stem not in new and work.page]
    new = {name: page for name, page in new.items() if name not in (work.stem for work in kept)}
    for name, page in new.items():
        work = EarlierWork(settings.out, name)
        if name != scan.stem and (name in settings.other_pages or (work.page and not work.is_half)):
            raise InputError(f"{scan}: its half would replace the page {name}. Rename one of the two scans.")
        if not settings.overwrite:
            work.protect_text(page)
    for work in outdated:
        if work.reviewed_page or not settings.overwrite:
            work.protect_page()
            work.protect_text()
    report = _keep(settings, scan, loaded, kept)
    for work in outdated:
        work.remove()
    for name, page in new.items():
        write_outputs(page, loaded.grey, settings.out, name, settings.formats, scan.dpi)
        _note(report, page, name)
    report.outcome.made = len(new)
    return report


def _keep(settings: Settings, scan: Scan, loaded: LoadedScan, earlier: list[EarlierWork]) -> Report:
    report = Report(Reading(settings.out, kept=len(earlier)))
    for work in earlier:
        if work.page:
            if outdated := work.outdated(settings.formats):
                write_outputs(work.page, loaded.grey, settings.out, work.stem, outdated, scan.dpi)
            _note(report, work.page, work.stem)
        report.outcome.edited_texts += [work.edited_text] if work.edited_text else []
    return report


def _note(report: Report, page: Page, name: str) -> None:
    report.outcome.add(remarks_on(page, name, report.outcome.folder))
    report.evidence[name] = Evidence.of(page.lines())
