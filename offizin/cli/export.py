"""`offizin export`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.options import Images
from offizin.cli.outcomes import finish


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Read pages: PAGE, ALTO or hOCR.")],
    to: Annotated[str, typer.Option(help="pdf, text, tei, alto, hocr, mets, tables or escriptorium.")],
    out: Annotated[Path, typer.Option(help="A file for pdf, text and tei; else a folder.")],
    images: Images = None,
    reading: Annotated[
        bool,
        typer.Option("--reading", help="Text with hyphens joined, plain spelling and no running titles."),
    ] = False,
    title: Annotated[
        str | None, typer.Option(help="For pdf, tei and mets.", show_default="DIR's name")
    ] = None,
    base_url: Annotated[str | None, typer.Option(help="For mets: where the folder will be served.")] = None,
) -> None:
    """Write the volume as it now stands, corrections included."""
    from offizin.volume.export import export_volume

    outcome = export_volume(
        folder, to, out, images=images or (), reading=reading, title=title, base_url=base_url
    )
    finish(outcome, "table" if to.strip().lower() == "tables" else "page")
