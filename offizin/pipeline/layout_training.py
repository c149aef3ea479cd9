"""`offizin detector train`: first the detector, then the structure model on what that one sees."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial as bound
from pathlib import Path

from offizin import files
from offizin.detector.description import SHIPPED_MODEL, model_path, read_description
from offizin.detector.finder import Finder, load_finder
from offizin.detector.sighting import Sighting
from offizin.detector.training.train import train_finder
from offizin.errors import InputError
from offizin.formats.datasets import has_images
from offizin.page import Image, Polygon
from offizin.page.findings import Findings, Stretch
from offizin.page.roles import TEXT_KINDS
from offizin.pipeline.layout import Transcriber, read_lines_of
from offizin.pipeline.transcription import transcribe
from offizin.recognizer import load_recognizer
from offizin.runtime.model_folder import DESCRIPTION_FILE, WEIGHTS_FILE
from offizin.structure.description import FOLDER, Description, structure_path
from offizin.structure.tables.model import table_model_path
from offizin.structure.training.loading import Loader
from offizin.structure.training.tables.train import load_examples, train_tables
from offizin.structure.training.train import NoLinesError, train_structure
from offizin.training.budget import Budget
from offizin.training.labelling import Labelling, labellings_of
from offizin.training.ranks import Ranks

log = logging.getLogger(__name__)

DETECTOR, STRUCTURE, TABLES = "detector", "structure", "tables"
_STRUCTURE_SHARE = 0.3


def train_detector(
    data: Sequence[Path | str] | Path | str,
    out: Path | str,
    *,
    arch: str | None = None,
    preset: str | None = None,
    from_model: Path | str | None = None,
    minutes: float | None = None,
    steps: int | None = None,
    learning_rate: float | None = None,
    class_map: Mapping[str, str] | Path | str | None = None,
    keep_classes: bool = False,
    vague: Sequence[str] = (),
    partial: Sequence[str] = (),
    coarse: Sequence[str] = (),
    lines: bool | None = None,
    loss: str | None = None,
    download: bool = True,
    seed: int = 0,
    device: str = "auto",
    precision: str = "auto",
    devices: int = 1,
    nodes: int = 1,
    only: str | None = None,
    batch_size: int | None = None,
    workers: int | None = None,
) -> Path:
    """Train on labelled pages and return `out`, which then holds the best models. See docs/detector.md."""
    budget, ranks = Budget(minutes, steps), Ranks(device, devices, nodes)
    if only not in (None, DETECTOR, STRUCTURE, TABLES):
        raise InputError(f"--only is {only}. It is {DETECTOR}, {STRUCTURE} or {TABLES}.")
    out, labellings = Path(out), labellings_of(data, class_map, vague, partial, coarse)
    start = None if from_model is None else model_path(from_model)
    if start and start.resolve() == out.resolve():
        raise InputError(f"{out}: is the model to start from. Choose another --out, so that it is not lost.")
    if only == TABLES:
        examples = {path: load_examples(path, labelling) for path, labelling in labellings.items()}
        _keep_detector(start or SHIPPED_MODEL, out)
        _keep_own_part(start, out, FOLDER)
        origin = table_model_path(start) if start else structure_path(SHIPPED_MODEL)
        train_tables(examples, out / TABLES, budget, origin, learning_rate, seed)
        return out
    share = {None: _STRUCTURE_SHARE, DETECTOR: 0, STRUCTURE: 1}[only]
    if only == STRUCTURE:
        _keep_detector(start or SHIPPED_MODEL, out)
    else:
        budget.seconds *= 1 - share
        with_scans = {path: labelling for path, labelling in labellings.items() if has_images(path)}
        train_finder(
            with_scans or labellings,
            out,
            budget,
            start,
            ranks,
            arch=arch,
            preset=preset,
            learning_rate=learning_rate,
            keep_classes=keep_classes,
            lines=lines,
            loss=loss,
            download=download,
            seed=seed,
            batch_size=batch_size,
            workers=workers,
            precision=precision,
        )
    _keep_own_part(start, out, TABLES)
    if only == DETECTOR:
        _keep_own_part(start, out, FOLDER)
    elif ranks.node == 0:
        first = None if only and not start else structure_path(start or SHIPPED_MODEL)
        rate, budget = learning_rate if only else None, Budget(minutes and minutes * share, steps)
        try:
            train_structure_behind(out, labellings, budget, first, rate, seed, device)
        except NoLinesError:
            if only:
                raise
            log.warning("The detector finds no lines on these pages, so the shipped structure model is used.")
    return out


def train_structure_behind(
    detector: Path,
    labellings: Mapping[Path, Labelling],
    budget: Budget,
    start: Path | None,
    learning_rate: float | None,
    seed: int,
    device: str = "auto",
    ocr: Path | None = None,
) -> None:
    """On what the `detector` and `ocr` see of the scans. The model goes into the detector's folder."""
    finder = load_finder(detector, device)
    if classes := [label for label in finder.description.classes if label.kind in TEXT_KINDS]:
        observe = bound(_Observation.of, finder, bound(transcribe, load_recognizer(ocr, device=device)))
        description = Description(classes=classes, schemes=finder.description.schemes)
        train_structure(
            Loader(labellings, observe), detector / FOLDER, budget, description, start, learning_rate, seed
        )


def _keep_detector(start: Path, out: Path) -> None:
    read_description(start)
    _keep(start, out)


def _keep_own_part(start: Path | None, out: Path, part: str) -> None:
    """A detector that lacks the part uses the shipped one, which is not copied."""
    if start and start != SHIPPED_MODEL and (start / part / DESCRIPTION_FILE).exists():
        _keep(start / part, out / part)


def _keep(source: Path, target: Path) -> None:
    """Copies a model that is not trained. Another model in its place is never replaced."""
    if target.exists() and not target.is_dir():
        raise InputError(f"{target}: is a file. Give --out a folder.")
    for name in (WEIGHTS_FILE, DESCRIPTION_FILE):
        content = (source / name).read_bytes()
        if (target / name).exists() and (target / name).read_bytes() != content:
            raise InputError(f"{target}: already holds a model. Choose another --out, or delete the folder.")
        files.write_bytes(target / name, content)


@dataclass(frozen=True)
class _Observation:
    scan: Image
    sighting: Sighting
    transcribe: Transcriber

    @classmethod
    def of(cls, finder: Finder, transcribe: Transcriber, scan: Image) -> "_Observation":
        return cls(scan, finder.sight(scan), transcribe)

    @property
    def findings(self) -> Findings:
        return self.sighting.findings

    def from_scan(self, polygon: Polygon) -> Polygon:
        return self.sighting.from_scan(polygon)

    def read(self, lines: Sequence[Sequence[Stretch]]) -> Findings:
        mended = self.sighting.with_lines(lines)
        read_lines_of(mended, self.scan, self.transcribe)
        return mended.findings
