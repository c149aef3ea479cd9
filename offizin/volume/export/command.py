"""Checking the options, and handing the pages to the format's writer."""

import logging
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

from offizin.errors import InputError
from offizin.outcome import Outcome
from offizin.progress import progress_bar
from offizin.scans.iiif import is_url
from offizin.storage.notes import first_few
from offizin.volume.export import destinations, mets, pages, pdf, tables, tei, text
from offizin.volume.export.job import Job
from offizin.volume.leaves import Leaf, Volume
from offizin.volume.page_files import page_files
from offizin.volume.scan_finder import ScanFinder

log = logging.getLogger(__name__)

_FILES: dict[str, tuple[Callable[[Job], None], list[str]]] = {
    "pdf": (pdf.write_pdf, [".pdf"]),
    "text": (text.write_text, [".txt"]),
    "tei": (tei.write_tei, [".xml", ".tei"]),
}
_FOLDERS: dict[str, Callable[[Job], Iterable[Path]]] = {
    "alto": pages.write_alto_pages,
    "hocr": pages.write_hocr_pages,
    "mets": mets.write_mets,
    "tables": tables.write_tables,
    "escriptorium": pages.write_flat_pages,
}
_NEED_SCANS = ("pdf", "mets")
_SHARE_NAMES = ("alto", "escriptorium")


def export_volume(
    folder: Path | str,
    to: str,
    out: Path | str,
    *,
    images: Sequence[Path | str] | Path | str = (),
    reading: bool = False,
    title: str | None = None,
    base_url: str | None = None,
) -> Outcome:
    """Write the pages in `folder`, corrections included, to the file or folder `out`. See docs/volumes.md."""
    folder, out, to = Path(folder), Path(out), to.strip().lower()
    _check_options(to, reading, base_url)
    volume, scans = Volume(folder), ScanFinder(folder, images)
    leaves = volume.opened()
    first = next(leaves)
    if to in _NEED_SCANS and scans.find(first) is None:
        _refuse_without_any_scan(Volume(folder), scans, first)
    if to in _FILES:
        out = destinations.file_destination(out, _FILES[to][1], folder)
    else:
        destinations.claim_folder(out, folder)
        destinations.check_formats(out, to, _SHARE_NAMES if to in _SHARE_NAMES else ())
    title = title or (first.listed and first.listed.title) or folder.resolve().name
    with progress_bar("Pages", None) as advance:
        job = Job(chain([first], leaves), advance, out, title, scans, Outcome(out), reading, base_url or "")
        if to in _FILES:
            _FILES[to][0](job)
        else:
            destinations.settle_folder(out, to, _FOLDERS[to](job))
    if scans.doubtful:
        log.warning(
            "--images has other pixels than were read for %s. Check these.", first_few(scans.doubtful)
        )
    job.outcome.failures += volume.failures
    return job.outcome


def _check_options(to: str, reading: bool, base_url: str | None) -> None:
    if to not in _FILES and to not in _FOLDERS:
        raise InputError(
            f"There is no format {to!r} to export to. Choose from {', '.join([*_FILES, *_FOLDERS])}."
        )
    if reading and to != "text":
        raise InputError("--reading goes with --to text. Leave it out.")
    if base_url and (to != "mets" or not is_url(base_url)):
        raise InputError("--base-url goes with --to mets, and begins with http:// or https://.")


def _refuse_without_any_scan(volume: Volume, scans: ScanFinder, first: Leaf) -> None:
    if not any(scans.find(leaf) for leaf in volume.leaves(page_files(volume.root))):
        raise scans.missing(first)
