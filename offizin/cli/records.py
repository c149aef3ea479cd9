"""`offizin records`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.outcomes import finish
from offizin.errors import InputError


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
    model: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The fields' model: one that --learn made, or is to make."),
    ] = None,
    learn: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table that you corrected. Trains --model from it first."),
    ] = None,
    abbreviations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of two columns: abbreviation and meaning.")
    ] = None,
) -> None:
    """Turn read pages into a table: one row an entry with its fields, or one row an article."""
    from offizin.records.export import export_records, refuse_to_replace, table_path

    if learn:
        from offizin.records.training.teaching import learn_fields

        if model is None:
            raise InputError("--learn needs a folder for what it learns. Name one with --model.")
        refuse_to_replace(table_path(folder, out), learn)
        print(learn_fields(learn, model, volume=folder))
    outcome = export_records(folder, out, kind=kind, names=names, model=model, abbreviations=abbreviations)
    other = "articles" if outcome.kind == "entries" else "entries"
    advice = (
        f" If that is wrong, give --kind {other}." if kind == "auto" and not (model or abbreviations) else ""
    )
    remarks = [f"They are {outcome.kind}, because {outcome.reason}.{advice}"]
    if outcome.doubtful:
        remarks.append(f"Doubtful: {outcome.doubtful}. Sort by row_confidence to check the worst first.")
    finish(outcome, "record", remarks)
