"""`gen lines`: line images beside their text, cut from typeset sheets."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import regex

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.fonts import find_face
from offizin.formats import line_styles
from offizin.generator.ageing import age_line
from offizin.generator.order import Order
from offizin.generator.press import Batch, check_count, run_press
from offizin.generator.styles import TEMPLATES, load_style
from offizin.outcome import Outcome
from offizin.page import Box, Image, Line
from offizin.page.model import UNREADABLE
from offizin.scans.images import save_image

LINES_PER_SHEET, SHEETS_PER_RUN = 10, 100
_DPI = 250
"""Lines come out some 50 pixels high, which is what the recognisers take."""
_AGEING = 1
_VARIED = "_varied_lines"
_FOREIGN_LETTER = regex.compile(r"[\p{Greek}\p{Cyrillic}\p{Hebrew}]\p{M}*")
_SHARE_WITH_NEIGHBOURS = 0.3


def generate_lines(
    n: int,
    out: str | Path = "generated-lines",
    *,
    corpus: str | Path | None = None,
    seed: int = 0,
    workers: int | None = None,
    clean: bool = False,
    ageing: str = "mixed",
    face: str | None = None,
    cluster: str | None = None,
    vary: bool = False,
    styles: bool = False,
) -> Outcome:
    """Write `n` pairs of `<stem>.png` and `<stem>.gt.txt` to `out`, in all faces unless one is named.

    With `vary`, the corpus is respelled and mixed with other text. That, or `styles`, also writes the type
    styles to `<stem>.style`. Lines that an earlier run with the same settings finished are kept.
    """
    check_count(n)
    out = Path(out)
    if vary and not corpus:
        raise InputError("--vary needs text to vary. Give --corpus a text file or a folder of them.")
    style = load_style(TEMPLATES / (_VARIED if vary else "_lines"))
    style = replace(style, settings={"lines": LINES_PER_SHEET, "face": None})
    if face:
        found = find_face(face)
        blackletter = float(found.script == "blackletter")
        style = replace(
            style, name=face, blackletter=blackletter, settings=style.settings | {"face": found.name}
        )
    order = Order("lines", (style,), seed, _DPI, None if clean else ageing, Path(corpus) if corpus else None)
    order.check()
    with order.claim(out):
        return run_press(
            order,
            out,
            n,
            batch_size=LINES_PER_SHEET * SHEETS_PER_RUN,
            is_done=lambda index: all((out / f"{_stem(index)}{end}").exists() for end in (".gt.txt", ".png")),
            print_batch=partial(_print_lines, styles or vary),
            workers=workers,
            cluster=cluster,
        )


def _stem(index: int) -> str:
    return f"line_{index + 1:07d}"


def _print_lines(with_styles: bool, batch: Batch) -> list[str]:
    order, failures = batch.order, []
    sheets = range(batch.items[0] // LINES_PER_SHEET, batch.items[-1] // LINES_PER_SHEET + 1)
    for sheet, proof in order.proofs(sheets):
        first = sheet * LINES_PER_SHEET
        if isinstance(proof, OffizinError):
            failures.append(f"{_stem(first)} and the rest of its sheet: {proof}")
            continue
        for index, line in zip(range(first, first + LINES_PER_SHEET), proof.page.lines(), strict=True):
            if index in batch.missing:
                rng = order.rng(index, _AGEING)
                image = _cut(proof.image, line, rng, allow_neighbours=bool(order.ageing))
                image = age_line(image, rng, order.ageing) if order.ageing else image
                save_image(batch.folder / f"{_stem(index)}.png", image)
                if order.styles[0].folder.name == _VARIED:
                    _hide_foreign_letters(line)
                if with_styles:
                    line_styles.write_styles(batch.folder / f"{_stem(index)}{line_styles.SUFFIX}", line)
                files.write_text(batch.folder / f"{_stem(index)}.gt.txt", line.text + "\n")
    return failures


def _hide_foreign_letters(line: Line) -> None:
    """So that a recogniser learns to say that it cannot read them."""
    line.text = _FOREIGN_LETTER.sub(UNREADABLE, line.text)
    for word in line.words:
        word.text = _FOREIGN_LETTER.sub(UNREADABLE, word.text)


def _cut(sheet: Image, line: Line, rng: np.random.Generator, allow_neighbours: bool) -> Image:
    """The line with margins as uneven as a line finder's."""
    box = line.box
    left, top, right, bottom = box.height * rng.uniform(0.04, [0.5, 0.25, 0.5, 0.25])
    crop = Box(box.left - left, box.top - top, box.right + right, box.bottom + bottom)
    if allow_neighbours and rng.random() < _SHARE_WITH_NEIGHBOURS:
        return sheet[crop.slices()].copy()
    margins = ((round(top), round(bottom)), (round(left), round(right)))
    return np.pad(sheet[box.slices()], margins, constant_values=255)
