"""The Tesseract binary and its training tools, each on one thread and with a time limit."""

import os
import re
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import PIL.Image
from pytesseract.pytesseract import file_to_dict

from offizin.errors import InputError, MissingDependencyError, ToolError
from offizin.page import Box, Image, Line, Page, Region, RegionClass, Word
from offizin.tools.process import find_program, run_program

SUFFIX = ".traineddata"
_OLDEST_VERSION = (4, 1)
OTHER_NAMES = {"frk": "deu_latf", "deu_latf": "frk"}
"""One model, by its name in older and in newer packages."""
_RAW_LINE = 13
_LONGEST_SIDE = 32767
_PARAGRAPH, _LINE, _WORD = 3, 4, 5
# Its threads spend more time waiting for each other than they save.
_ONE_THREAD = {"OMP_THREAD_LIMIT": "1"}


def version() -> str:
    """Raises MissingDependencyError if Tesseract is absent, or too old for LSTM models."""
    return _checked_version(find_program("tesseract", "tesseract-ocr"))


def rate_options(learning_rate: float | None) -> list[str]:
    """For lstmtraining to continue a model at this rate, and not at the one stored in it."""
    if learning_rate and version().startswith("4."):
        raise MissingDependencyError(
            f"The lstmtraining of Tesseract {version()} cannot change a model's learning rate. "
            "Leave out --learning-rate, or install Tesseract 5."
        )
    return ["--reset_learning_rate", "--learning_rate", str(learning_rate)] if learning_rate else []


def installed_models() -> list[str]:
    return sorted(_installed())


def find_model(name: str | Path) -> Path:
    """The file of an installed model such as `frk`, or the path itself if it is a file."""
    path = Path(name)
    if path.is_file():
        return path
    if path.suffix == SUFFIX or path.is_absolute():
        raise InputError(f"{name}: there is no such file. Name a {SUFFIX} file or an installed model.")
    installed = _installed()
    found = next((known for known in (str(name), OTHER_NAMES.get(str(name))) if known in installed), None)
    if found is None:
        raise MissingDependencyError(
            f"{name}: is neither a path nor an installed Tesseract model. "
            f"Installed are: {', '.join(sorted(installed)) or 'none'}."
        )
    return installed[found]


def read_page(image: Image, model: str | Path = "frk", psm: int = 3) -> Page:
    """A page as Tesseract's own layout analysis reads it, a region for each paragraph."""
    (regions,) = _read([image], model, psm, seconds=120 + image.size / 1e5)
    height, width = image.shape
    return Page(width, height, regions=regions, metadata={"recognizer": f"tesseract:{Path(model).stem}"})


def read_lines(images: Sequence[Image], model: str | Path = "frk", psm: int = _RAW_LINE) -> list[Line]:
    """One line for each image, all in one run of the binary."""
    found = _read(images, model, psm, seconds=60 + 2 * len(images)) if images else []
    return [
        _line(Box(0, 0, *image.shape[::-1]), [w for r in regions for line in r.lines for w in line.words])
        for image, regions in zip(images, found, strict=True)
    ]


def run_tool(name: str, *arguments: str | Path, seconds: float) -> subprocess.CompletedProcess[bytes]:
    """Run `tesseract` or one of its training tools. Raises ToolError unless it succeeds."""
    version()
    result = run_program(
        [find_program(name, "tesseract-ocr"), *arguments], seconds=seconds, environment=_ONE_THREAD
    )
    if result.returncode:
        complaint = " ".join(result.stderr.decode(errors="replace").split())[-300:]
        raise ToolError(f"{name} failed with status {result.returncode}: {complaint}")
    return result


@cache
def _checked_version(program: str) -> str:
    result = run_program([program, "--version"], seconds=30)
    found = re.search(rb"tesseract v?((\d+)\.(\d+)\S*)", result.stdout + result.stderr)
    if not found or (int(found[2]), int(found[3])) < _OLDEST_VERSION:
        what = f"is version {found[1].decode()}" if found else "does not state its version"
        raise MissingDependencyError(f"{program}: {what}. Install Tesseract 4.1 or newer.")
    return found[1].decode()


def _installed() -> dict[str, Path]:
    listing = run_tool("tesseract", "--list-langs", seconds=30).stdout.decode(errors="replace")
    heading, _, names = listing.partition("\n")
    named = re.search(r'"(.+)"', heading)
    folder = Path(named[1]) if named else _folder_of_version_4()
    paths = {name: folder / f"{name}{SUFFIX}" for name in names.splitlines()}
    return {name: path for name, path in paths.items() if name != "osd" and path.is_file()}


def _folder_of_version_4() -> Path:
    """It names its models' folder only when it misses a model."""
    command = [find_program("tesseract", "tesseract-ocr"), "stdin", "stdout", "-l", "absent"]
    named = re.search(rb"data file (.+)absent\.traineddata", run_program(command, seconds=30).stderr)
    return Path(os.fsdecode(named[1]) if named else os.environ.get("TESSDATA_PREFIX", ""))


def _read(images: Sequence[Image], model: str | Path, psm: int, seconds: float) -> list[list[Region]]:
    traineddata = find_model(model).absolute()
    if any(max(image.shape) > _LONGEST_SIDE for image in images):
        raise InputError(f"Tesseract reads no image with a side above {_LONGEST_SIDE} pixels. Scale it down.")
    with TemporaryDirectory(prefix="offizin-") as name:
        folder = Path(name)
        # Under a plain name, because Tesseract takes + and ~ in a model's name for operators.
        (folder / f"model{SUFFIX}").symlink_to(traineddata)
        paths = [folder / f"{number}.pgm" for number in range(len(images))]
        for image, path in zip(images, paths, strict=True):
            PIL.Image.fromarray(image).save(path)
        (folder / "images.txt").write_text("".join(f"{path}\n" for path in paths), encoding="utf-8")
        options = ["-l", "model", "--oem", "1", "--psm", str(psm), "-c", "tessedit_create_tsv=1"]
        try:
            result = run_tool(
                "tesseract",
                folder / "images.txt",
                "stdout",
                "--tessdata-dir",
                folder,
                *options,
                seconds=seconds,
            )
        except ToolError as error:
            raise ToolError(f"{traineddata}: {error}") from None
    return _regions(result.stdout.decode(errors="replace"), len(images))


def _regions(table: str, page_count: int) -> list[list[Region]]:
    columns = file_to_dict(table, "\t", -1)
    pages: list[list[Region]] = [[] for _ in range(page_count)]
    for values in zip(*columns.values(), strict=False):
        row = dict(zip(columns, values, strict=True))
        regions = pages[row["page_num"] - 1]
        box = Box(row["left"], row["top"], row["left"] + row["width"], row["top"] + row["height"])
        if row["level"] == _PARAGRAPH:
            regions.append(Region(box.polygon, RegionClass("paragraph", page_type="paragraph")))
        elif row["level"] == _LINE:
            regions[-1].lines.append(Line(box.polygon))
        elif row["level"] == _WORD and row["text"].strip():
            confidence = min(max(row["conf"] / 100, 0), 1)
            regions[-1].lines[-1].words.append(Word(box.polygon, row["text"].strip(), confidence))
    for regions in pages:
        for region in regions:
            region.lines = [_line(line.box, line.words) for line in region.lines if line.words]
    return [[region for region in regions if region.lines] for regions in pages]


def _line(box: Box, words: list[Word]) -> Line:
    confidence = fmean(word.confidence or 0 for word in words) if words else None
    return Line(box.polygon, " ".join(word.text for word in words), words=words, confidence=confidence)
