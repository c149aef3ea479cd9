"""What the output folder holds of a page already: finished work to keep, and corrections to protect."""

import html
import logging
import re
import shutil
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.outputs import FORMATS, copies_beside, output_path
from offizin.formats.page_xml import read_page
from offizin.formats.volume_file import SIDES, half_names
from offizin.page import Page
from offizin.pipeline.reading_jobs import SKIPPED_STEPS
from offizin.pipeline.remarks import SPREAD
from offizin.storage.notes import counted, first_few
from offizin.volume.signatures import CONTENT_DIGEST, SCAN_DIGEST, is_edited
from offizin.volume.signatures import is_machine_output as is_machine_output
from offizin.volume.signatures import sign as sign

log = logging.getLogger(__name__)

_REVIEW_MARK = b"offizinReview {"
_ITEM = re.compile(r'<MetadataItem type="other" name="([^"]*)" value="([^"]*)"')
_HEAD_BYTES = 2048


def models_by_page(out: Path) -> dict[str, dict[str, str]]:
    """What read the pages that are in the folder."""
    stems = (path.stem for path in out.glob("*.xml"))
    return {stem: models for stem in stems if (models := _models_of(out, stem))}


def report_mixture(
    out: Path, earlier: dict[str, dict[str, str]], models: dict[str, str], formats: Sequence[str]
) -> None:
    """Warn of whatever other models made, and this run has not replaced."""
    foreign = [stem for stem, used in earlier.items() if used != models]
    left = [stem for stem in foreign if _models_of(out, stem) not in (models, {})]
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


def scan_digest_of(out: Path, stem: str) -> str | None:
    """Of the pixels from which the page, or its halves, were read."""
    if whole := _head_metadata(out, stem):
        return whole.get(SCAN_DIGEST)
    halves = (_head_metadata(out, name) for name in half_names(stem))
    return next((half.get(SCAN_DIGEST) for half in halves if half.get(SPREAD) in SIDES), None)


def _models_of(out: Path, stem: str) -> dict[str, str]:
    return {
        role: name for role, name in _head_metadata(out, stem).items() if role in ("detector", "recognizer")
    }


def _head_metadata(out: Path, stem: str) -> dict[str, str]:
    try:
        with output_path(out, stem, "page").open("rb") as file:
            head = file.read(_HEAD_BYTES).decode(errors="replace")
    except OSError:
        return {}
    return {name: html.unescape(value) for name, value in _ITEM.findall(head)}


def _was_reviewed(path: Path) -> bool:
    return path.is_file() and _REVIEW_MARK in path.read_bytes()


class EarlierWork:
    def __init__(self, out: Path, stem: str) -> None:
        self._out, self.stem = out, stem
        self._path = output_path(out, stem, "page")

    @cached_property
    def page(self) -> Page | None:
        try:
            return read_page(self._path) if self._path.exists() else None
        except InputError:
            return Page(0, 0)

    @property
    def reviewed_page(self) -> Page | None:
        """A damaged file is none: it must not be repeated as an empty page."""
        return self.page if _was_reviewed(self._path) and self.page and self.page.width else None

    @property
    def is_half(self) -> bool:
        """Whether it is one page of a spread that was split."""
        return self.page is not None and self.page.metadata.get(SPREAD) in SIDES

    def missing(self, formats: Sequence[str]) -> list[str]:
        return [name for name in formats if not output_path(self._out, self.stem, name).exists()]

    def is_finished(self, origin: dict[str, str], formats: Sequence[str]) -> bool:
        """Whether the same models have read the same pixels, by the same steps, into all these formats."""
        recorded = self.page.metadata if self.page else {}
        is_same = origin.items() <= recorded.items() and (SKIPPED_STEPS in origin) == (
            SKIPPED_STEPS in recorded
        )
        return is_same and not self.missing(formats)

    def outdated(self, formats: Sequence[str]) -> list[str]:
        """The formats that are missing, and those that were written before the page was corrected."""
        if self.page is None or is_machine_output(self.page):
            return self.missing(formats)
        repeated = [*copies_beside(self._path), *([] if self.edited_text else ["text"])]
        paths = {name: output_path(self._out, self.stem, name) for name in repeated}
        changed = self._path.stat().st_mtime_ns
        older = [name for name, path in paths.items() if path.exists() and path.stat().st_mtime_ns <= changed]
        return [*self.missing(formats), *older]

    @property
    def edited_text(self) -> Path | None:
        path = output_path(self._out, self.stem, "text")
        return path if self.page and is_edited(path, self.page) else None

    def is_of_another_scan(self, digest: str) -> bool:
        return bool(self.page and self.page.metadata.get(SCAN_DIGEST, digest) != digest)

    def protect_page(self) -> None:
        if self.page is not None and not is_machine_output(self.page):
            raise self._refusal(self._path)

    def protect_text(self, new: Page | None = None) -> None:
        """The new reading counts as ours too: a run may have died between the text and the PAGE file."""
        path = output_path(self._out, self.stem, "text")
        if all(is_edited(path, page) for page in (new, self.page) if page is not None):
            raise self._refusal(path)

    def remove(self) -> None:
        """The PAGE file and what repeats it."""
        for name in (*copies_beside(self._path), "text", "page"):
            path = output_path(self._out, self.stem, name)
            if path.is_dir():
                shutil.rmtree(path)
            path.unlink(missing_ok=True)

    def _refusal(self, path: Path) -> InputError:
        was_read = self.page is not None and CONTENT_DIGEST in self.page.metadata
        cause = "was corrected after it was read" if was_read else "was not written by `offizin read`"
        return InputError(f"{path} {cause}, and is left as it is. Choose another --out, or give --overwrite.")
