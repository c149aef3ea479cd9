"""`offizin records`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.outcomes import finish


def records(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Read pages: PAGE, ALTO or hOCR.")],
    out: Annotated[
        Path | None, typer.Option(help="A .csv, .xlsx or .jsonl file.", show_default="DIR/records.csv")
    ] = None,
    kind: Annotated[
        str, typer.Option(help="entries (a directory), articles (a newspaper) or auto.")
    ] = "auto",
    names: Annotated[
        str, typer.Option(help="How entries begin: surname-first, surname-last or auto.")
    ] = "auto",
) -> None:
    """Turn read pages into a table: one row an entry, or one row an article."""
    from offizin.records import export_records

    finish(export_records(folder, out, kind=kind, names=names), "record")
