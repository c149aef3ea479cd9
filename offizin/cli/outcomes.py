"""Ending a command that worked through many items."""

import sys
from collections.abc import Sequence

import typer

from offizin.outcome import Outcome

EXIT_SOME_FAILED = 1


def finish(outcome: Outcome, noun: str, remarks: Sequence[str] = ()) -> None:
    """Say what was made, list what failed, and exit non-zero if anything did."""
    kept = f", kept {outcome.kept} from an earlier run" if outcome.kept else ""
    print(f"Wrote {outcome.made} {noun}{'' if outcome.made == 1 else 's'} to {outcome.folder}{kept}.")
    for remark in remarks:
        print(remark)
    exit_on_failures(outcome.failures)


def exit_on_failures(failures: Sequence[str]) -> None:
    for failure in failures:
        print(f"error: {failure}", file=sys.stderr)
    if failures:
        raise typer.Exit(EXIT_SOME_FAILED)
