"""An adapted model's folder: `detector/`, `recognizer/`, a traineddata, a calibration and `adapt.json`."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from offizin import files
from offizin.errors import InputError
from offizin.ocr_finetune.export import write_traineddata
from offizin.recognizer import storage
from offizin.recognizer.shapes import TesseractShape
from offizin.runtime.model_folder import DESCRIPTION_FILE, WEIGHTS_FILE
from offizin.storage.text_files import read_json
from offizin.structure.description import FOLDER as STRUCTURE_FOLDER
from offizin.structure.description import structure_path
from offizin.version import VERSION

RECORD, CALIBRATION, TRAINEDDATA, WORK = "adapt.json", "calibration.json", storage.TRAINEDDATA, ".work"
_VERSION = 1
_FIX = "Choose another --out, or delete the folder."


class Part(BaseModel):
    """What became of one of the models. The errors are those on held-back data."""

    before: dict[str, float] = {}
    after: dict[str, float] = {}
    is_new: bool = False
    remark: str = ""


class HeldLine(BaseModel):
    """A corrected line that was not trained on, as the old and the newly trained recogniser read it."""

    page: str
    line: str | None
    truth: str
    before: str
    after: str


class Adapted(BaseModel):
    version: int = _VERSION
    written_by: str = f"offizin {VERSION}"
    settings: dict[str, Any]
    """What must be the same for a run to be continued."""
    minutes: float
    """Of the first sitting, which settles how much data is generated. Once finished, the most given."""
    is_finished: bool = False
    detector: Part = Part()
    recognizer: Part = Part()
    structure: Part = Part()
    uses_own_font: bool = False
    lines: list[HeldLine] = []
    """Those that either recogniser misreads."""
    advice: list[str] = []

    @property
    def parts(self) -> dict[str, Part]:
        return {"Recogniser": self.recognizer, "Detector": self.detector, "Structure": self.structure}

    @property
    def is_better(self) -> bool:
        return any(part.is_new for part in self.parts.values())

    def save(self, out: Path) -> None:
        files.write_text(out / RECORD, json.dumps(self.model_dump(), indent=2, ensure_ascii=False) + "\n")


def claim(out: Path, settings: Mapping[str, Any], minutes: float) -> Adapted:
    """The record of the run in `out`, or of a new one."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. Give --out a folder.")
    if not (out / RECORD).exists():
        if any((out / name).exists() for name in ("detector", "recognizer", TRAINEDDATA, CALIBRATION, WORK)):
            raise InputError(f"{out}: already holds a model. {_FIX}")
        (record := Adapted(settings=dict(settings), minutes=minutes)).save(out)
        return record
    record = _read_record(out)
    if changed := [key for key in settings if record.settings.get(key) != settings[key]]:
        raise InputError(f"{out}: holds a run with other settings ({', '.join(changed)}). {_FIX}")
    return record


def stored_settings(out: Path) -> Mapping[str, Any]:
    return _read_record(out).settings if (out / RECORD).is_file() else {}


def _read_record(out: Path) -> Adapted:
    try:
        record = Adapted.model_validate(read_json(out / RECORD))
    except ValidationError:
        raise InputError(f"{out / RECORD}: is damaged. {_FIX}") from None
    if record.version != _VERSION:
        raise InputError(
            f"{out / RECORD}: has format version {record.version}, not {_VERSION}. Update Offizin."
        )
    return record


def copy_model(source: Path, target: Path) -> None:
    """Without its checkpoint."""
    shutil.rmtree(target, ignore_errors=True)
    if source.is_file():
        files.write_bytes(target / TRAINEDDATA, source.read_bytes())
    for name in (WEIGHTS_FILE, DESCRIPTION_FILE) if source.is_dir() else ():
        for path in source.rglob(name):
            files.write_bytes(target / path.relative_to(source), path.read_bytes())


def copy_recognizer(source: Path, target: Path) -> None:
    copy_model(source, target)
    if companion := storage.companion_of(source):
        files.write_bytes(target / TRAINEDDATA, companion.read_bytes())


def combine(detector: Path, structure: Path, target: Path) -> Path:
    """One folder's detector with the structure model that another uses."""
    copy_model(detector, target)
    copy_model(structure_path(structure), target / STRUCTURE_FOLDER)
    return target


def export_traineddata(recognizer: Path, path: Path) -> None:
    """A CNN-LSTM has none, because Tesseract cannot run it. Of a vote, it is the first voter."""
    recognizer = storage.companion_of(recognizer) or recognizer
    if recognizer.is_file():
        files.write_bytes(path, recognizer.read_bytes())
    elif is_tesseracts(recognizer):
        write_traineddata(path, storage.load_line_models(recognizer)[0])


def is_tesseracts(recognizer: Path) -> bool:
    return isinstance(storage.load_weights(recognizer)[0].shape, TesseractShape)
