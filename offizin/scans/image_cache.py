"""Bringing the images of a IIIF manifest into the cache, from where they are read like any other."""

import logging
from collections.abc import Sequence

from offizin import files
from offizin.errors import InputError
from offizin.progress import progress_bar
from offizin.scans.downloads import Downloader, ServerError
from offizin.scans.images import load_image
from offizin.scans.inputs import Scan
from offizin.storage.notes import counted, first_few
from offizin.storage.stored_files import StoredFile

log = logging.getLogger(__name__)

_FAULTS_IN_A_ROW = 3


def fetch_images(scans: Sequence[Scan]) -> list[str]:
    """Download what the cache lacks. Returns a line for each failure."""
    wanted = [scan for scan in scans if scan.urls and not scan.source.is_file()]
    for folder in {scan.source.parent for scan in wanted}:
        files.remove_partial_files(folder)
    if not wanted:
        return []
    failures, substitutes, faults = [], [], 0
    with Downloader() as server, progress_bar("Downloads", len(wanted)) as advance:
        for done, scan in enumerate(wanted):
            if faults == _FAULTS_IN_A_ROW:
                left = counted(len(wanted) - done, "more page")
                failures.append(
                    f"{scan.stem}: left the server in peace, with {left} to fetch. Try again later."
                )
                break
            try:
                if _fetch(scan, server) != scan.urls[0]:
                    substitutes.append(scan.stem)
                faults = 0
            except InputError as error:
                failures.append(f"{scan.stem}: {error}")
                faults = faults + 1 if isinstance(error, ServerError) else 0
            advance(1)
    if substitutes:
        log.warning(
            "the full size is refused for %s. The manifest's own images are read, which may be smaller.",
            first_few(substitutes),
        )
    return failures


def _fetch(scan: Scan, server: Downloader) -> str:
    """Returns the address that gave the image."""
    *better, last = scan.urls
    for url in better:
        try:
            return _store(url, scan, server)
        except ServerError:
            raise
        except InputError:
            continue
    return _store(last, scan, server)


def _store(url: str, scan: Scan, server: Downloader) -> str:
    content = server.download(url)
    try:
        load_image(StoredFile(scan.source, content))  # a login page or half a picture must not be kept
    except InputError as error:
        raise InputError(f"{url}: the server sends no sound image. Open the address in a browser.") from error
    files.write_bytes(scan.source, content)
    return url
