"""Setting many pages in one lualatex run, and returning each as an image with its labels."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from offizin.errors import InputError, OffizinError, ToolError
from offizin.generator.font_tables import FontTables
from offizin.generator.labels import build_page, paper_size, split_pages
from offizin.generator.styles import Style
from offizin.generator.type_case import founts_for
from offizin.page import Box, Image, Page
from offizin.scans.pdf import render_pages
from offizin.tools.lualatex import run_lualatex

SECONDS_TO_START, SECONDS_PER_PAGE = 30, 3
_TEX_FILES = Path(__file__).parent / "tex"
# OT1 keeps LaTeX from loading its OpenType default font, for which it would first index the whole system.
_PREAMBLE = r"""\renewcommand\encodingdefault{OT1}\renewcommand\rmdefault{cmr}
\documentclass{minimal}
\usepackage{offizin}
\begin{document}
\csname offizin@start\endcsname
"""
_LABELS_ONLY = "\\csname offizin@labelsonly\\endcsname\n"
_NO_IMAGE = np.empty((0, 0), np.uint8)


class OffPaperError(InputError):
    """Ink lies beyond the paper's edge, where a label would name what nobody can see."""


@dataclass(frozen=True)
class Copy:
    """The LaTeX of one page: the printer's copy."""

    source: str
    style: Style
    hyphen: str = "-"


@dataclass(frozen=True)
class Proof:
    image: Image
    """Empty if only the labels were asked for."""
    page: Page


def typeset(copies: Sequence[Copy], dpi: int, images: bool = True) -> Iterator[Proof | OffizinError]:
    """One result for each copy, in order. A copy that breaks the run does not take the others with it."""
    if not copies:
        return
    with TemporaryDirectory(prefix="offizin-") as temporary:
        folder = Path(temporary)
        try:
            pdf = _run(copies, folder, images)
        except (InputError, ToolError) as error:
            yield from _isolate_fault(copies, error, folder, dpi, images)
            return
        sheets = list(split_pages((folder / "labels.tsv").read_text("utf-8")))
        if [int(rows[0][0]) for rows in sheets] != list(range(len(copies))):
            mistake = InputError("a page needs exactly one \\begin{sheet} ... \\end{sheet}.")
            yield from _isolate_fault(copies, mistake, folder, dpi, images)
            return
        rendered = render_pages(pdf, dpi) if images else [_NO_IMAGE] * len(copies)
        for copy, rows, image in zip(copies, sheets, rendered, strict=True):
            try:
                yield Proof(image, _labels(copy, rows, image, dpi))
            except InputError as error:
                yield type(error)(f"{copy.style.template}: {error}")


def _isolate_fault(
    copies: Sequence[Copy], error: OffizinError, folder: Path, dpi: int, images: bool
) -> Iterator[Proof | OffizinError]:
    begun = folder / "begun.txt"
    if len(copies) > 1 and isinstance(error, InputError):
        for half in (copies[: len(copies) // 2], copies[len(copies) // 2 :]):
            yield from typeset(half, dpi, images)
        return
    culprit = int(begun.read_text() or 0) if begun.exists() else 0
    yield from typeset(copies[:culprit], dpi, images)
    yield type(error)(f"{copies[culprit].style.template}: {error}")
    yield from typeset(copies[culprit + 1 :], dpi, images)


def _run(copies: Sequence[Copy], folder: Path, images: bool) -> Path:
    tables = FontTables(copy.source + copy.hyphen for copy in copies)
    document = [_PREAMBLE] if images else [_PREAMBLE, _LABELS_ONLY]
    for number, copy in enumerate(copies):
        source = f"\\prehyphenchar=`{copy.hyphen}\n{copy.source}"
        page = f"\\begingroup\\csname offizin@beginpage\\endcsname{{{number}}}{source}\n\\endgroup\n"
        document.append(tables.add_page(page, founts_for(source)))
    document.append("\\end{document}\n")
    try:
        shutil.copytree(_TEX_FILES, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
        tables.write(folder)
        (folder / "pages.tex").write_text("".join(document), "utf-8")
    except OSError as error:
        raise OffizinError(
            f"{folder}: cannot be written ({error}). Free some space, or set TMPDIR."
        ) from error
    return run_lualatex(folder / "pages.tex", seconds=SECONDS_TO_START + SECONDS_PER_PAGE * len(copies))


def _labels(copy: Copy, rows: list[list[str]], image: Image, dpi: int) -> Page:
    width, height = image.shape[::-1] if image.size else paper_size(rows, dpi)
    page = build_page(rows, copy.style.classes, width, height, dpi)
    page.metadata["style"] = copy.style.name
    for region in page.regions:
        if Box(0, 0, width, height).intersection(region.box) != region.box:
            raise OffPaperError(
                f"a {region.label.name} region runs off the paper. Use smaller type, or \\oneline."
            )
    return page
