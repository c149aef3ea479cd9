"""`offizin ocr prepare`: line pairs in one convention, from whatever text a data set has."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from offizin import files
from offizin.errors import InputError
from offizin.formats.crops import cut_line
from offizin.formats.datasets import open_lines, open_pages
from offizin.formats.pairing import bare_stem
from offizin.ocr_finetune.alignment import find_transcription
from offizin.ocr_finetune.conventions import conform
from offizin.outcome import Outcome
from offizin.page import Image, Line, Page
from offizin.page.spelling import plain_spelling
from offizin.recognizer import load_recognizer
from offizin.scans.images import is_image_name, save_image
from offizin.scans.pose import upright_lines
from offizin.storage.stored_files import list_files

_SURE_WORD, _LEAST_SURE_LENGTH = 0.8, 15
_MOST_DIFFERENCE = 0.5
"""Beyond this, image and text are of different lines."""


class _Pair(NamedTuple):
    stem: str
    image: Image
    text: str
    reading: str


def prepare_lines(
    data: Path | str,
    out: Path | str,
    *,
    read: Path | str | None = None,
    ocr: str | Path | None = None,
    model_labelled: bool = False,
) -> Outcome:
    """Write `<stem>.png` and `<stem>.gt.txt`, with long s, hyphens and umlauts in the shapes that `ocr` sees.

    `read` is the output of `offizin read` for the pages of `data`. Its lines then take their text from the
    transcription of their region or page or, with `model_labelled`, keep their own where it is sure.
    """
    data, out = Path(data), Path(out)
    if model_labelled and not read:
        raise InputError("--model-labelled takes the lines of a reading. Give its folder with --read.")
    if out.is_file() or (out.exists() and any(out.iterdir())):
        raise InputError(f"{out}: is not an empty folder. Give --out a new one.")
    pairs = list(_found_pairs(data, Path(read), model_labelled) if read else _labelled_pairs(data, ocr))
    if not pairs:
        raise InputError(f"{read}: none of its lines fits {data}. Give --read the reading of those pages.")
    outcome = Outcome(out)
    for stem, image, text, reading in pairs:
        if Levenshtein.normalized_distance(plain_spelling(text), plain_spelling(reading)) <= _MOST_DIFFERENCE:
            save_image(out / f"{stem}.png", image)
            files.write_text(out / f"{stem}.gt.txt", conform(text, reading) + "\n")
            outcome.made += 1
    return outcome


def _labelled_pairs(data: Path, ocr: str | Path | None) -> Iterator[_Pair]:
    recognizer = load_recognizer(ocr)
    for line in open_lines(data):
        image = line.load_image()
        yield _Pair(line.stem, image, line.text, recognizer.read_lines([image])[0].text)


def _found_pairs(data: Path, read: Path, model_labelled: bool) -> Iterator[_Pair]:
    scans = {bare_stem(file.path): file for file in list_files(data) if is_image_name(file.path)}
    truths = {} if model_labelled else {item.stem: item for item in open_pages(data, transcriptions=True)}
    for item in open_pages(read, need_images=False):
        if item.stem not in scans or not (model_labelled or item.stem in truths):
            continue
        truth, page = None if model_labelled else truths[item.stem].load_page(), item.load_page()
        item.image_file = scans[item.stem]
        upright_image = cache(item.upright_image)
        for number, (line, (upright, pose)) in enumerate(
            zip(page.lines(), upright_lines(page), strict=True), 1
        ):
            if text := find_transcription(line.text, _rows_near(line, truth)) if truth else _sure_text(line):
                yield _Pair(
                    f"{item.stem}_{number:04d}", cut_line(upright_image(pose), upright), text, line.text
                )


def _rows_near(line: Line, truth: Page) -> Sequence[str]:
    """Those of the regions that hold the line, or that have no place."""
    regions = [
        region
        for region in truth.all_regions()
        if not region.polygon or region.box.intersection(line.box).area > line.box.area / 2
    ]
    return [row for region in regions for row in region.text.splitlines() if row.strip()]


def _sure_text(line: Line) -> str | None:
    is_sure = all((word.confidence or 0) >= _SURE_WORD for word in line.words)
    return line.text if is_sure and len(line.text) >= _LEAST_SURE_LENGTH else None
