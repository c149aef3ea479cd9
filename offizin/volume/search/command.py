"""The steps of a search."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from offizin.errors import InputError
from offizin.volume.search.hits import Hit, find_hits
from offizin.volume.search.index import DamagedIndexError, opened_index
from offizin.volume.search.terms import MOST_ERRORS, Wanted, parse_query

log = logging.getLogger(__name__)

_PROBLEMS_NAMED = 20


@dataclass
class Findings:
    hits: list[Hit]
    failures: list[str]
    """One line for each page that could not be searched, or shown."""


def search(
    folder: Path | str,
    words: str,
    *,
    errors: int = 0,
    html: Path | str | None = None,
    images: Sequence[Path | str] | Path | str = (),
) -> Findings:
    """Find the lines that hold `words`. `html` names a file that shows them. See docs/volumes.md."""
    if not 0 <= errors <= MOST_ERRORS:
        raise InputError(f"--errors is {errors}. Give a number from 0 to {MOST_ERRORS}.")
    if html and Path(html).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{html}: the hits are written as HTML. Name an .html file.")
    folder, query = Path(folder), parse_query(words)
    if errors and any(wanted.is_prefix for wanted in query):
        raise InputError("--errors does not go with a *. Leave one of them out.")
    try:
        findings = _look_up(folder, query, errors)
    except DamagedIndexError:
        findings = _look_up(folder, query, errors)
    if html:
        from offizin.volume.search.report import write_hits  # Jinja and the readers are slow to import

        findings.failures += write_hits(folder, words, findings.hits, Path(html), images)
    return findings


def _look_up(folder: Path, query: list[Wanted], errors: int) -> Findings:
    with opened_index(folder) as index:
        hits = list(find_hits(index, query, errors))
        notes = index.execute(
            "SELECT problem, warning FROM files WHERE coalesce(problem, warning) NOT NULL ORDER BY place"
        ).fetchall()
    for warning in (warning for _, warning in notes if warning):
        log.warning("%s", os.fsdecode(warning))
    failures = [os.fsdecode(problem) for problem, _ in notes if problem]
    if len(failures) > _PROBLEMS_NAMED:
        failures[_PROBLEMS_NAMED:] = [
            f"{folder}: {len(failures) - _PROBLEMS_NAMED} more pages were not searched."
        ]
    return Findings(hits, failures)
