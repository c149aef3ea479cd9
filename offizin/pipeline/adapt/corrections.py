"""What a person has corrected in a folder, and which part of that is held back."""

import logging
import zlib
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.annotations import LabelFormat
from offizin.formats.coordinates import line_outline
from offizin.formats.datasets import LabelledLine, LabelledPage, lines_of_page, open_lines, open_pages
from offizin.formats.page_xml import write_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.formats.pairing import is_transcription
from offizin.page import Page
from offizin.pipeline.earlier_work import is_machine_output
from offizin.scans.images import save_image
from offizin.scans.pose import Pose
from offizin.storage.notes import first_few
from offizin.storage.stored_files import list_files

log = logging.getLogger(__name__)

_HELD_BACK_EVERY = 5
_FEWEST_PAGES_TO_HOLD_BACK = 4
_MOST_PAGES_HELD_BACK = 8
_FEWEST_LINES = 10


@dataclass(frozen=True)
class Correction:
    item: LabelledPage
    page: Page
    """Lines that were not checked have no text."""
    has_layout: bool
    """Whether the outlines, classes and order can be trusted."""

    @property
    def lines(self) -> list[LabelledLine]:
        return lines_of_page(self.item, self.page)


@dataclass(frozen=True)
class Split:
    """Folders of pages. Those for the layout are None where there are too few."""

    text: Path
    held_text: Path
    layout: Path | None
    held_layout: Path | None


def find_corrections(folder: Path) -> list[Correction]:
    corrections = list(_corrections(folder))
    if unseen := [found.item.stem for found in corrections if not found.item.has_image]:
        message = f"{folder}: has no scan for {first_few(unseen)}. Put each beside its page."
        if len(unseen) == len(corrections):
            raise InputError(message)
        log.warning("%s", message)
    corrections = [found for found in corrections if found.item.has_image]
    if (count := sum(len(found.lines) for found in corrections)) < _FEWEST_LINES:
        raise InputError(
            f"{folder}: has {count} corrected lines, and {_FEWEST_LINES} are the least that will do. "
            "Check more in `offizin review`."
        )
    return sorted(corrections, key=lambda found: zlib.crc32(found.item.stem.encode(errors="replace")))


def corrected_lines(folder: Path) -> list[LabelledLine]:
    if any(is_transcription(file.path) for file in list_files(folder)):
        return open_lines(folder)
    return [line for found in find_corrections(folder) for line in found.lines]


def _corrections(folder: Path) -> Iterator[Correction]:
    for item in open_pages(folder, need_images=False):
        try:
            page = item.load_page()
            checked = checked_parts(item.label_file) if item.label_format == LabelFormat.PAGE else None
        except InputError as error:
            log.warning("skipped %s", error)
            continue
        if checked is None:
            if not is_machine_output(page):
                yield Correction(item, page, has_layout=any(line.polygon for line in page.lines()))
        elif checked.line_ids or checked.layout:
            for line in page.lines():
                line.text, line.words = line.text if line.id in checked.line_ids else "", []
            yield Correction(item, page, checked.layout)


def write_split(corrections: Sequence[Correction], work: Path) -> Split:
    """A fifth of the pages is held back or, of very few pages, a fifth of the lines."""
    with_text = [found for found in corrections if found.lines]
    with_layout = [found for found in corrections if found.has_layout]
    held = _held_back(with_text) if len(with_text) >= _FEWEST_PAGES_TO_HOLD_BACK else []
    if sum(len(found.lines) for found in held) < _FEWEST_LINES:
        held = []
    for found in with_text:
        if held:
            _write(found, work / ("held-text" if found in held else "text"), lambda _: True)
        else:
            _write(found, work / "held-text", lambda number: number % _HELD_BACK_EVERY == 0)
            _write(found, work / "text", lambda number: number % _HELD_BACK_EVERY != 0)
    if len(with_layout) < 2:
        return Split(work / "text", work / "held-text", None, None)
    held = [found for found in with_layout if found in held][: len(with_layout) - 1] or _held_back(
        with_layout
    )
    for found in with_layout:
        _write(found, work / ("held-layout" if found in held else "layout"))
    return Split(work / "text", work / "held-text", work / "layout", work / "held-layout")


def _held_back(corrections: Sequence[Correction]) -> list[Correction]:
    """Pages of middling length: a title page would tell little."""
    count = min(max(len(corrections) // _HELD_BACK_EVERY, 1), _MOST_PAGES_HELD_BACK)
    by_length = sorted(corrections, key=lambda found: len(found.page.text))
    return [by_length[int((turn + 1) * len(by_length) / (count + 1))] for turn in range(count)]


def _write(found: Correction, folder: Path, keeps: Callable[[int], bool] | None = None) -> None:
    """`keeps` picks among the checked lines, by their number. Without it, all lines stay."""
    pose = Pose.of(found.page)
    page = replace(pose.upright_page(deepcopy(found.page)), image_name=f"{found.item.stem}.png", metadata={})
    for number, line in enumerate(line for line in page.lines() if line.text):
        line.polygon, line.words = line_outline(line), []
        if keeps and not keeps(number):
            line.text = ""
    for region in page.all_regions():
        region.unsegmented_text, region.lines = "", [line for line in region.lines if line.text or not keeps]
    save_image(folder / page.image_name, found.item.upright_image(pose))
    write_page(page, folder / f"{found.item.stem}.xml")
