"""`offizin read`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from offizin.cli.options import Cluster, Device, Precision, Workers
from offizin.cli.outcomes import exit_on_failures, finish
from offizin.outcome import Reading

_DOUBTS_SHOWN, _PAGES_NAMED = 20, 10
_JSON_VERSION = 1


def _step(description: str, *names: str) -> Any:
    return typer.Option(*names, help=description, rich_help_panel="Scans as they come")


def read(
    inputs: Annotated[
        list[str],
        typer.Argument(help="Images, PDFs, folders, archives, METS files, or IIIF manifests and their URLs."),
    ],
    out: Annotated[Path, typer.Option(help="The folder to write. Running again resumes.")],
    detector: Annotated[
        str | None,
        typer.Option(
            help="A model folder, or `none` to give Tesseract the whole page.", show_default="shipped"
        ),
    ] = None,
    ocr: Annotated[
        str | None,
        typer.Option(
            help="A model folder, a .traineddata or an installed name such as frk. "
            "With `tesseract:` before it, the Tesseract binary reads.",
            show_default="shipped",
        ),
    ] = None,
    model: Annotated[
        Path | None,
        typer.Option(help="A folder from `offizin adapt`. --detector and --ocr override its parts."),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", help="Also write: alto, hocr, pdf, json, overlay, crops, image (with commas)."
        ),
    ] = None,
    lines: Annotated[bool, typer.Option("--lines", help="Each image is one line of text.")] = False,
    pages: Annotated[str | None, typer.Option(help="Only these pages, such as 10-20 or 1,5,30-.")] = None,
    words: Annotated[Path | None, typer.Option(help="A word list that corrects doubtful words.")] = None,
    language: Annotated[
        list[str] | None,
        typer.Option(
            help="Favour these languages in doubtful words, such as cs,de.", show_default="those found"
        ),
    ] = None,
    split_spreads: Annotated[
        bool, _step("Write two facing pages as <stem>_left and <stem>_right.", "--split-spreads")
    ] = False,
    turn: Annotated[bool, _step("Turn what is sideways or upside down.")] = True,
    deskew: Annotated[bool, _step("Straighten pages that lean by 4 to 20 degrees.")] = True,
    invert: Annotated[bool, _step("Invert negatives.")] = True,
    stretch: Annotated[bool, _step("Make pixels square, if the file states two resolutions.")] = True,
    colour: Annotated[bool, _step("Darken coloured ink.")] = True,
    spreads: Annotated[bool, _step("Look for facing pages, and read the left one first.")] = True,
    workers: Workers = None,
    cluster: Cluster = None,
    device: Device = "auto",
    precision: Precision = "auto",
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Read again, even over edited files, unless review saved them."),
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the outcome as one JSON object.")] = False,
) -> None:
    """Transcribe scans into PAGE-XML and text."""
    from offizin.pipeline import reading

    outcome = reading.read(
        inputs,
        out,
        detector=detector,
        ocr=ocr,
        model=model,
        formats=",".join(formats or ()),
        lines=lines,
        pages=pages,
        words=words,
        language=language or (),
        workers=workers,
        device=device,
        overwrite=overwrite,
        precision=precision,
        cluster=cluster,
        turn=turn,
        deskew=deskew,
        invert=invert,
        stretch=stretch,
        colour=colour,
        spreads=spreads,
        split_spreads=split_spreads,
    )
    if as_json:
        print(json.dumps({"version": _JSON_VERSION, **vars(outcome)}, indent=1, default=str))
        exit_on_failures(outcome.failures)
    else:
        finish(
            outcome,
            "line" if lines else "page",
            [
                *([] if language else _describe_languages(outcome.languages)),
                *_describe_pages(outcome),
                *_describe_doubts(outcome.doubts),
            ],
        )


def _describe_languages(shares: dict[str, float]) -> list[str]:
    named = ", ".join(f"{code} {share:.0%}" for code, share in shares.items())
    return [f"Languages found: {named}."] if shares else []


def _describe_pages(outcome: Reading) -> list[str]:
    from offizin.storage.notes import counted, first_few

    groups: dict[str, list[str]] = {}
    for page, treatments in outcome.treatments.items():
        for treatment in treatments:
            groups.setdefault(treatment.capitalize(), []).append(page)
    groups["Found blank"] = outcome.blank
    rows = [
        f"{what}, {counted(len(pages), 'page')}: {first_few(pages, _PAGES_NAMED)}"
        for what, pages in groups.items()
        if pages
    ]
    if unreadable := outcome.unreadable_lines:
        pages = first_few([f"{page} ({count})" for page, count in unreadable.items()], _PAGES_NAMED)
        lines = counted(sum(unreadable.values()), "line")
        rows.append(f"{lines} unreadable, in a script that the model lacks: {pages}")
    return rows


def _describe_doubts(doubts: dict[str, list[str]]) -> list[str]:
    if not doubts:
        return []
    rows = [f"  {page}: {'; '.join(reasons)}" for page, reasons in doubts.items()]
    if len(rows) > _DOUBTS_SHOWN:
        rows[_DOUBTS_SHOWN:] = [f"  and {len(rows) - _DOUBTS_SHOWN} more, which --json lists"]
    return [f"Check {len(doubts)} doubted page{'' if len(doubts) == 1 else 's'}:", *rows]
