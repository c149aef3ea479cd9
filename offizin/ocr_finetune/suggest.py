"""`offizin ocr suggest`: which lines are most worth transcribing next."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.crops import cut_line
from offizin.formats.discovery import find_pages
from offizin.formats.pairing import ImageIndex, is_transcription
from offizin.page import Image
from offizin.recognizer import storage
from offizin.recognizer.decoding import text_of
from offizin.recognizer.inference import Crop
from offizin.recognizer.recognizers import NetworkRecognizer
from offizin.recognizer.voting import disagreement, vote
from offizin.recognizer.words import assemble_line
from offizin.scans.images import is_image_name, load_image
from offizin.scans.pose import upright_lines
from offizin.storage.stored_files import StoredFile, list_files
from offizin.storage.text_files import read_text, write_table

log = logging.getLogger(__name__)

_LINES_AT_ONCE = 128


@dataclass(frozen=True)
class Suggestion:
    line: str
    """The line's image file, or its page's file with `#` and the line's id."""
    disagreement: float
    """From 0 to 1: the mean edit distance between two voters' texts, over the longer text."""
    confidence: float
    text: str
    readings: tuple[str, ...]
    """One for each voter; empty where a companion was not asked."""


def suggest_lines(
    inputs: Sequence[Path],
    model: str | Path | None = None,
    *,
    top: int | None = None,
    out: Path | None = None,
    device: str = "auto",
) -> list[Suggestion]:
    """Untranscribed lines, those first on which the voters disagree most. `out` is a CSV file.

    Confidence breaks ties, and so decides alone for a model without voters.
    """
    if top is not None and top < 1:
        raise InputError(f"--top is {top}. Give a number above 0.")
    source = storage.find_source(model)
    recognizer = NetworkRecognizer(source, None, device, "auto")
    voters = len(recognizer.voters) + bool(storage.companion_of(source))
    if voters == 1:
        log.info("This model has no voters, so lines are ranked by confidence. Train one with --folds 5.")
    lines = (line for path in inputs for line in _untranscribed(list_files(Path(path))))
    suggestions: list[Suggestion] = []
    while batch := list(islice(lines, _LINES_AT_ONCE)):
        crops = [Crop.of(image) for _, image in batch]
        for (name, _), crop, readings in zip(batch, crops, recognizer.readings(crops), strict=True):
            if crop.is_readable:
                line, texts = assemble_line(vote(readings), *crop), tuple(map(text_of, readings))
                texts += ("",) * (voters - len(texts))
                suggestions.append(
                    Suggestion(name, disagreement(readings), line.confidence or 0, line.text, texts)
                )
    if not suggestions:
        raise InputError(f"{inputs[0]}: no untranscribed lines found. Give line images without a .gt.txt.")
    ranked = sorted(suggestions, key=lambda line: (-line.disagreement, line.confidence, line.line))[:top]
    if out:
        names = [f"voter {number + 1}" for number in range(voters)]
        rows = (
            (s.line, round(s.disagreement, 4), round(s.confidence, 4), s.text, *s.readings) for s in ranked
        )
        write_table(Path(out), ["line", "disagreement", "confidence", "text", *names], rows)
    return ranked


def _untranscribed(files: list[StoredFile]) -> Iterator[tuple[str, Image]]:
    """Line images without a transcription, and the lines of labelled pages that have no text."""
    images = ImageIndex(files)
    pages = find_pages([file for file in files if not is_transcription(file.path)], images)
    done = {page.image_file for page in pages}
    done |= {
        images.beside(file.path) for file in files if is_transcription(file.path) and read_text(file).strip()
    }
    for file in files:
        if is_image_name(file.path) and file not in done:
            try:
                yield str(file), load_image(file)
            except InputError as error:
                log.warning("skipped %s", error)
    for page in pages:
        try:
            numbered = enumerate(upright_lines(page.load_page()), 1)
            upright_image = cache(page.upright_image)
            for number, (line, pose) in numbered:
                if not line.text.strip():
                    yield f"{page.source}#{line.id or number}", cut_line(upright_image(pose), line)
        except InputError as error:
            log.warning("skipped %s", error)
