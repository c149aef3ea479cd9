"""What the output folder holds of a page already: finished work to keep, and corrections to protect."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.formats.coordinates import format_points, line_outline, region_outline
from offizin.formats.outputs import output_path
from offizin.formats.page_xml import read_page
from offizin.page import Page

_CONTENT = "content-digest"


def sign(page: Page, origin: dict[str, str]) -> None:
    """Record where the page came from, and enough to notice a later correction."""
    page.metadata = {**origin, _CONTENT: _content_digest(page)}


class EarlierWork:
    def __init__(self, out: Path, stem: str) -> None:
        self._out, self._stem = out, stem
        self._path = output_path(out, stem, "page")
        try:
            self._page = read_page(self._path) if self._path.exists() else None
        except InputError:
            self._page = Page(0, 0)

    def is_finished(self, origin: dict[str, str], formats: Sequence[str]) -> bool:
        """Whether the same models have read the same pixels into all these formats."""
        return (
            self._page is not None
            and origin.items() <= self._page.metadata.items()
            and all(output_path(self._out, self._stem, name).exists() for name in formats)
        )

    def protect_page(self) -> None:
        if self._page is not None and self._page.metadata.get(_CONTENT) != _content_digest(self._page):
            raise self._refusal(self._path)

    def protect_text(self, new: Page) -> None:
        """The new reading counts as ours too: a run may have died between the text and the PAGE file."""
        path = output_path(self._out, self._stem, "text")
        ours = [_plain(page.text) for page in (new, self._page) if page is not None]
        if path.is_file() and _plain(path.read_text("utf-8-sig", "replace")) not in ["", *ours]:
            raise self._refusal(path)

    def _refusal(self, path: Path) -> InputError:
        was_read = self._page is not None and _CONTENT in self._page.metadata
        cause = "was corrected after it was read" if was_read else "was not written by `offizin read`"
        return InputError(f"{path} {cause}, and is left as it is. Choose another --out, or give --overwrite.")


def _content_digest(page: Page) -> str:
    """Classes, outlines, order and text, as they survive in a PAGE file."""
    parts = [f"{region.label.name} {format_points(region_outline(region))}" for region in page.all_regions()]
    parts += [format_points(line_outline(line)) for line in page.lines()]
    return files.digest(_plain(" ".join([*parts, page.text])).encode())


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))
