"""`offizin convert`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from offizin.errors import InputError


def convert(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT",
            help="A label file, folder or archive: PAGE, ALTO, hOCR, COCO, Pascal VOC, YOLO or line pairs.",
        ),
    ],
    to: Annotated[str, typer.Option(help="page, alto, hocr, coco, voc, yolo, lines, json or text.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    class_map: Annotated[
        str | None,
        typer.Option(help="Rename, merge or remove classes: 'H1=heading,H2=heading,noise=', or a file."),
    ] = None,
    images: Annotated[bool, typer.Option(help="Copy the images, so that the result is a data set.")] = True,
) -> None:
    """Convert labelled pages to another format, and say what was repaired and what was dropped."""
    from offizin.formats import conversion
    from offizin.storage.notes import counted, tally

    result = conversion.convert(source, to, out, class_map, images)
    if result.pages:
        lines = f" into {counted(result.lines, 'line pair')}" if to.lower() == "lines" else ""
        print(f"Converted {counted(result.pages, 'page')}{lines}: {out}")
        print(f"Dropped: {tally(result.dropped)}." if result.dropped else "Nothing was dropped.")
    for failure in result.failures:
        print(f"error: {failure}", file=sys.stderr)
    if result.failures:
        raise typer.Exit(InputError.exit_code)
