"""`offizin search`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.options import Images
from offizin.cli.outcomes import exit_on_failures


def search(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Read pages: PAGE, ALTO or hOCR.")],
    words: Annotated[
        list[str], typer.Argument(metavar="WORD...", help="A word, a phrase, or a beginning with *.")
    ],
    errors: Annotated[int, typer.Option(help="Allow 1 or 2 wrong, missing or added letters a word.")] = 0,
    html: Annotated[Path | None, typer.Option(help="Also write this file, with each hit's picture.")] = None,
    images: Images = None,
) -> None:
    """Find words, whatever their long s, umlauts, case or hyphens. Prints page, line and text."""
    from offizin.volume.search import search as search_volume

    findings = search_volume(folder, " ".join(words), errors=errors, html=html, images=images or ())
    sys.stdout.writelines(f"{hit.page}\t{hit.line}\t{hit.text}\n" for hit in findings.hits)
    if not findings.hits:
        print(
            f"Nothing found.{'' if errors else ' --errors 1 allows for a misread letter.'}", file=sys.stderr
        )
    if html:
        print(f"Wrote {html}", file=sys.stderr)
    exit_on_failures(findings.failures)
