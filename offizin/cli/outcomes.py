"""Ending a command that worked through many items."""

import sys

import typer

from offizin.outcome import Outcome

EXIT_SOME_FAILED = 1


def finish(outcome: Outcome, noun: str) -> None:
    """Say what was made, list what failed, and exit non-zero if anything did."""
    kept = f", kept {outcome.kept} from an earlier run" if outcome.kept else ""
    print(f"Wrote {outcome.made} {noun}{'' if outcome.made == 1 else 's'} to {outcome.folder}{kept}.")
    for failure in outcome.failures:
        print(f"error: {failure}", file=sys.stderr)
    if outcome.failures:
        raise typer.Exit(EXIT_SOME_FAILED)
