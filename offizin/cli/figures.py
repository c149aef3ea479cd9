"""Printing measured figures: as a table for people, or as JSON."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from offizin.cli.outcomes import exit_on_failures

Figures = dict[str, Any]

AsJson = Annotated[bool, typer.Option("--json", help="Print every figure as one JSON object.")]
Report = Annotated[Path | None, typer.Option(help="Write a self-contained HTML report to this file.")]
PolicyName = Annotated[str, typer.Option(help="Which spellings count as equal: exact, ligatures or search.")]


def show(figures: Figures, as_json: bool, describe: Callable[[Figures], None], *written: Path | None) -> None:
    """Print the figures, name the files written, and exit non-zero if some input could not be read."""
    if as_json:
        print(json.dumps(_for_json(figures), indent=1, allow_nan=False))
    else:
        describe(figures)
    for path in filter(None, written):
        print(f"Wrote {path}", file=sys.stderr if as_json else sys.stdout)
    exit_on_failures(figures["problems"])


def print_table(rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)) -> None:
    """Columns are set flush right, except those in `left`. A blank row follows."""
    cells = [[str(cell).encode(errors="replace").decode() for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (f"{cell:{'<' if place in left else '>'}{widths[place]}}" for place, cell in enumerate(row))
        print("  ".join(padded).rstrip())
    print()


def _for_json(value: Any) -> Any:
    """JSON has no infinity, and digits past the sixth are noise."""
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, float):
        return "infinity" if math.isinf(value) else None if math.isnan(value) else float(f"{value:.6g}")
    return value
