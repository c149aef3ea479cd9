"""`offizin read`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.options import Cluster, Device, Precision, Workers
from offizin.cli.outcomes import exit_on_failures, finish

_DOUBTS_SHOWN = 20
_JSON_VERSION = 1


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
        workers=workers,
        device=device,
        overwrite=overwrite,
        precision=precision,
        cluster=cluster,
    )
    if as_json:
        print(json.dumps({"version": _JSON_VERSION, **vars(outcome)}, indent=1, default=str))
        exit_on_failures(outcome.failures)
    else:
        finish(outcome, "line" if lines else "page", _describe_doubts(outcome.doubts))


def _describe_doubts(doubts: dict[str, list[str]]) -> list[str]:
    if not doubts:
        return []
    rows = [f"  {page}: {'; '.join(reasons)}" for page, reasons in doubts.items()]
    if len(rows) > _DOUBTS_SHOWN:
        rows[_DOUBTS_SHOWN:] = [f"  and {len(rows) - _DOUBTS_SHOWN} more, which --json lists"]
    return [f"Check {len(doubts)} doubted page{'' if len(doubts) == 1 else 's'}:", *rows]
