"""What `read` records in a page, by which a later change to the page or to its text file shows."""

import unicodedata
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.formats.coordinates import format_points, line_outline, region_outline
from offizin.page import Page
from offizin.storage.notes import Notes
from offizin.storage.text_files import read_text

SCAN_DIGEST = "scan-digest"
CONTENT_DIGEST = "content-digest"
_TEXT_DIGEST = "text-digest"


def sign(page: Page, origin: dict[str, str]) -> None:
    """Record where the page came from, and enough to notice a later correction."""
    found = {name: value for name, value in page.metadata.items() if name not in (*origin, "software")}
    digests = {CONTENT_DIGEST: _content_digest(page, page.text), _TEXT_DIGEST: _digest(page.text)}
    page.metadata = {**origin, **found, **digests}


def is_machine_output(page: Page) -> bool:
    """Whether `read` wrote this page and nobody has changed it."""
    return page.metadata.get(CONTENT_DIGEST) == _content_digest(page, page.text)


def is_edited(text_file: Path, page: Page) -> bool:
    """Whether the file holds neither the page's text, nor the text that the page had when it was read."""
    if not text_file.is_file():
        return False
    try:
        text = read_text(text_file, notes=Notes())
    except InputError:  # not as it was written, then
        return True
    return not (
        _plain(text) in ("", _plain(page.text))
        or page.metadata.get(_TEXT_DIGEST) == _digest(text)
        or page.metadata.get(CONTENT_DIGEST) == _content_digest(page, text)  # the first release has only this
    )


def edited_text_warning(text_file: Path) -> str:
    return (
        f"{text_file} was edited, but only the PAGE file counts. "
        "Make the correction in `offizin review`, or delete the text file."
    )


def _content_digest(page: Page, text: str) -> str:
    """Classes, outlines, order and text, as they survive in a PAGE file."""
    parts = [f"{region.label.name} {format_points(region_outline(region))}" for region in page.all_regions()]
    parts += [format_points(line_outline(line)) for line in page.lines()]
    return _digest(" ".join([*parts, text]))


def _digest(text: str) -> str:
    return files.digest(_plain(text).encode())


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))
