"""What the output folder holds of a page already: finished work to keep, and corrections to protect."""

import html
import logging
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.formats.coordinates import format_points, line_outline, region_outline
from offizin.formats.outputs import FORMATS, output_path
from offizin.formats.page_xml import read_page
from offizin.page import Page
from offizin.storage.notes import counted, first_few

log = logging.getLogger(__name__)

_CONTENT = "content-digest"
_REVIEW_MARK = b"offizinReview {"
_MODEL = re.compile(r'<MetadataItem type="other" name="(detector|recognizer)" value="([^"]*)"')
_HEAD_BYTES = 2048


def sign(page: Page, origin: dict[str, str]) -> None:
    """Record where the page came from, and enough to notice a later correction."""
    found = {name: value for name, value in page.metadata.items() if name not in (*origin, "software")}
    page.metadata = {**origin, **found, _CONTENT: _content_digest(page)}


def is_machine_output(page: Page) -> bool:
    """Whether `read` wrote this page and nobody has changed it."""
    return page.metadata.get(_CONTENT) == _content_digest(page)


def models_by_page(out: Path) -> dict[str, dict[str, str]]:
    """What read the pages that are in the folder."""
    stems = (path.stem for path in out.glob("*.xml"))
    return {stem: models for stem in stems if (models := _models_of(out, stem))}


def report_mixture(
    out: Path, earlier: dict[str, dict[str, str]], models: dict[str, str], formats: Sequence[str]
) -> None:
    """Warn of whatever other models made, and this run has not replaced."""
    foreign = [stem for stem, used in earlier.items() if used != models]
    left = [stem for stem in foreign if _models_of(out, stem) != models]
    stale = [stem for stem in left if not _was_reviewed(output_path(out, stem, "page"))]
    if stale:
        log.warning(
            "%s: also holds %s read by other models: %s. Read these again too, or use another folder.",
            *(out, counted(len(stale), "page"), first_few(sorted(stale))),
        )
    others = set(FORMATS) - {*formats, "image"}
    paths = [output_path(out, stem, name) for stem in set(foreign) - set(left) for name in others]
    if outdated := sorted(path.name for path in paths if path.exists()):
        log.warning(
            "%s: still from other models: %s. Delete these, or read again with their --format.",
            out,
            first_few(outdated),
        )


def _models_of(out: Path, stem: str) -> dict[str, str]:
    try:
        with output_path(out, stem, "page").open("rb") as file:
            head = file.read(_HEAD_BYTES).decode(errors="replace")
    except OSError:
        return {}
    return {role: html.unescape(identity) for role, identity in _MODEL.findall(head)}


def _was_reviewed(path: Path) -> bool:
    return path.is_file() and _REVIEW_MARK in path.read_bytes()


class EarlierWork:
    def __init__(self, out: Path, stem: str) -> None:
        self._out, self._stem = out, stem
        self._path = output_path(out, stem, "page")

    @cached_property
    def page(self) -> Page | None:
        try:
            return read_page(self._path) if self._path.exists() else None
        except InputError:
            return Page(0, 0)

    @property
    def reviewed_page(self) -> Page | None:
        return self.page if _was_reviewed(self._path) else None

    def missing(self, formats: Sequence[str]) -> list[str]:
        return [name for name in formats if not output_path(self._out, self._stem, name).exists()]

    def is_finished(self, origin: dict[str, str], formats: Sequence[str]) -> bool:
        """Whether the same models have read the same pixels into all these formats."""
        return bool(self.page and origin.items() <= self.page.metadata.items() and not self.missing(formats))

    def protect_page(self) -> None:
        if self.page is not None and not is_machine_output(self.page):
            raise self._refusal(self._path)

    def protect_text(self, new: Page) -> None:
        """The new reading counts as ours too: a run may have died between the text and the PAGE file."""
        path = output_path(self._out, self._stem, "text")
        ours = [_plain(page.text) for page in (new, self.page) if page is not None]
        if path.is_file() and _plain(path.read_text("utf-8-sig", "replace")) not in ["", *ours]:
            raise self._refusal(path)

    def _refusal(self, path: Path) -> InputError:
        was_read = self.page is not None and _CONTENT in self.page.metadata
        cause = "was corrected after it was read" if was_read else "was not written by `offizin read`"
        return InputError(f"{path} {cause}, and is left as it is. Choose another --out, or give --overwrite.")


def _content_digest(page: Page) -> str:
    """Classes, outlines, order and text, as they survive in a PAGE file."""
    parts = [f"{region.label.name} {format_points(region_outline(region))}" for region in page.all_regions()]
    parts += [format_points(line_outline(line)) for line in page.lines()]
    return files.digest(_plain(" ".join([*parts, page.text])).encode())


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))
