"""The runs of `offizin adapt`. Each takes one core, and mixes generated data in so as to forget nothing."""

import json
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.fonts.user_faces import faces_in
from offizin.formats.datasets import SPLIT_VERSION, open_lines, open_pages
from offizin.pipeline.adapt.corrections import Split
from offizin.progress import hidden_bars
from offizin.recognizer import storage

DETECTOR, RECOGNIZER, WITH_FONT = "detector", "recognizer", "recognizer-with-font"
FOR_TESSERACT = "traineddata"
"""The run that accompanies those of a convolutional network."""
FACE = "volume"

_LINES_A_MINUTE, _MOST_LINES = 60, 3000
_PAGES_A_MINUTE, _MOST_PAGES = 2, 200
_DPI = 160
_LEARNING_RATE, _CONVOLUTIONAL_RATE = 3e-3, 1e-3
_STEPS_A_PAGE = 60
_EPOCHS = 40
USUAL_MINUTES = 20
_LEAST_MINUTES = 0.05


@dataclass(frozen=True)
class Run:
    name: str
    work: Path
    split: Split
    start: Path
    minutes: float
    minutes_in_all: float
    seed: int
    device: str
    engine: str = "tesseract"
    stretch: float = 1
    """Few pages end a run early. More than the usual minutes lift that limit by this factor."""

    @property
    def folder(self) -> Path:
        return self.work / self.name


def train(run: Run) -> None:
    started = time.monotonic()
    with _quiet():
        generated = _generate(run)
        minutes = max(run.minutes - (time.monotonic() - started) / 60, _LEAST_MINUTES)
        (_train_detector if run.name == DETECTOR else _train_recognizer)(run, generated, minutes)


def _generate(run: Run) -> list[Path]:
    from offizin.generator.lines import generate_lines
    from offizin.generator.pages import generate_pages
    from offizin.pipeline.adapt.own_font import learn_font

    mixed, own = run.work / f"{run.name}-generated", run.work / "lines-in-own-font"
    if run.name == DETECTOR:
        count = min(round(run.minutes_in_all * _PAGES_A_MINUTE) + 1, _MOST_PAGES)
        generate_pages(count, mixed, style="all", seed=run.seed, dpi=_DPI, workers=1)
        return [mixed]
    count = min(round(run.minutes_in_all * _LINES_A_MINUTE) + 20, _MOST_LINES)
    generate_lines(count, mixed, seed=run.seed, workers=1, styles=True)
    if run.name != WITH_FONT:
        return [mixed]
    with faces_in(run.work / "faces"):
        learn_font(run.split.text, run.work / "font", name=FACE)
        generate_lines(count, own, seed=run.seed + 1, face=FACE, workers=1)
    return [mixed, own]


def _train_detector(run: Run, generated: list[Path], minutes: float) -> None:
    from offizin.pipeline.layout_training import train_detector

    if run.split.layout is None:
        raise InputError("fewer than two pages have a checked layout.")
    pages = open_pages(run.split.layout)
    # As for the recogniser, the last weights are taken. Generated pages would vote for the old ones.
    for path in (run.split.layout, *generated):
        files.write_text(path / "split.json", json.dumps({"version": SPLIT_VERSION, "validation": []}))
    # A region without a class may be any text.
    is_untyped = any(
        region.label.name == "text" for page in pages for region in page.load_page().all_regions()
    )
    train_detector(
        [run.split.layout, *generated],
        run.folder,
        from_model=run.start,
        keep_classes=True,
        vague=["separator", *(["text"] if is_untyped else [])],
        minutes=minutes,
        steps=round(run.stretch * _STEPS_A_PAGE * len(pages)),
        seed=run.seed,
        device=run.device,
    )


def _train_recognizer(run: Run, generated: list[Path], minutes: float) -> None:
    from offizin.ocr_finetune import train_recognizer

    sizes = [len(open_lines(path)) for path in (run.split.text, *generated)]
    train_recognizer(
        [run.split.text, *generated],
        run.folder,
        base=run.start,
        engine=run.engine,
        weights=(0.6, 0.4) if len(generated) == 1 else (0.6, 0.15, 0.25),
        # The last weights are taken, so that the held-back lines have no say in what they then judge.
        hold_out=0,
        minutes=minutes,
        epochs=run.stretch * _EPOCHS * sizes[0] / sum(sizes),
        learning_rate=_CONVOLUTIONAL_RATE if storage.is_convolutional(run.start) else _LEARNING_RATE,
        seed=run.seed,
        device=run.device,
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """Runs side by side would write over each other, and about files that the user never saw."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with hidden_bars():
            yield
    finally:
        logging.disable(before)
