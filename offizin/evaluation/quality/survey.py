"""`offizin quality survey`: how well a whole collection was read, by weighted mean confidence."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

from offizin.errors import InputError
from offizin.evaluation.quality.calibration import USABLE_WER, Calibration, load_calibration
from offizin.evaluation.quality.catalogue import NOT_GIVEN, Catalogue, Grouping, Row
from offizin.evaluation.quality.collection import Collection, ReadPage, work_of
from offizin.evaluation.quality.estimate import rounded
from offizin.evaluation.quality.signals import line_confidences, measure_signals, word_confidences
from offizin.evaluation.quality.weighted import WeightedSummary
from offizin.storage.notes import first_few
from offizin.storage.stored_files import natural_key
from offizin.storage.text_files import write_table

logger = logging.getLogger(__name__)

FIGURES_VERSION = 1
WEIGHTS = ("words", "lines")
UNITS = ("work", "page")


@dataclass
class Tally:
    """The statistics of works, or of pages: overall, and by grouping and group."""

    groupings: Sequence[Grouping]
    weight: str
    overall: WeightedSummary = field(default_factory=WeightedSummary)
    _groups: defaultdict[tuple[str, str], WeightedSummary] = field(
        default_factory=lambda: defaultdict(WeightedSummary)
    )

    def add(self, confidence: float, length: int, row: Row | None) -> None:
        self.overall.add(confidence, length)
        for grouping in self.groupings:
            self._groups[grouping.name, grouping.group_of(row)].add(confidence, length)
        shortest = 10 ** int(math.log10(length))
        self._groups[self._length, f"{shortest}–{shortest * 10 - 1} {self.weight}"].add(confidence, length)

    def groups(self) -> dict[str, dict[str, WeightedSummary]]:
        ordered = sorted(self._groups, key=lambda key: (key[1] == NOT_GIVEN, natural_key(key[1])))
        return {
            name: {group: self._groups[grouping, group] for grouping, group in ordered if grouping == name}
            for name in (*(grouping.name for grouping in self.groupings), self._length)
        }

    @property
    def _length(self) -> str:
        return f"length in {self.weight}" if Grouping("length") in self.groupings else "length"


@dataclass
class Survey:
    collection: Collection
    works: Tally
    pages: Tally
    calibration: Calibration | None
    unit: str = "work"
    """What the overall figures, the groups and the plots count."""
    counts: Counter[str] = field(default_factory=Counter)
    expected: WeightedSummary = field(default_factory=WeightedSummary)
    """The pages' error rates by the calibration."""
    other_models: list[str] = field(default_factory=list)

    @property
    def tally(self) -> Tally:
        return self.works if self.unit == "work" else self.pages

    def figures(self) -> dict[str, Any]:
        """Everything measured, as `--json` prints it."""
        return {
            "version": FIGURES_VERSION,
            "unit": self.unit,
            "weighted_by": self.tally.weight,
            **self.tally.overall.figures(),
            "works": self.works.overall.figures(),
            "pages": self.pages.overall.figures(),
            **{name: self.counts[name] for name in ("pages_without_confidence", "pages_without_metadata")},
            "models": dict(self.collection.models),
            "expected": self._expected_figures(),
            "groups": {
                grouping: {group: summary.figures() for group, summary in groups.items()}
                for grouping, groups in self.tally.groups().items()
            },
            "problems": self.collection.problems,
        }

    def _expected_figures(self) -> dict[str, Any] | None:
        if self.calibration is None or not self.expected.count:
            return None
        usable = self.counts["usable"] / self.expected.count if self.calibration.measure == "wer" else None
        return {
            "measure": self.calibration.measure,
            "mean": self.expected.mean,
            "usable_share": usable,
            "other_models": self.other_models,
        }


@dataclass(slots=True)
class _Work:
    row: Row | None
    confidence_sum: float = 0.0
    length: int = 0


def survey(
    inputs: Path | str | Sequence[Path | str],
    metadata: Path | str | None = None,
    by: Sequence[str] = (),
    key: str | None = None,
    weight: str = "words",
    unit: str | None = None,
    calibration: Path | str | None = None,
    csv: Path | str | None = None,
    report: Path | str | None = None,
) -> Survey:
    """Read a collection page by page, keeping only two numbers for each work.

    `metadata` is a table whose column `key` names works or pages, and `by` lists the columns to group by.
    The `unit` is the work, or the page if all belong to one work.
    """
    _check_options(weight, unit, needs_metadata=metadata is None and bool(key or set(by) - {"length"}))
    catalogue = Catalogue(Path(metadata), key) if metadata is not None else None
    groupings = catalogue.groupings(by) if catalogue else []
    stored = load_calibration(calibration) if calibration is not None else None
    result = Survey(Collection.of(inputs), Tally(groupings, weight), Tally(groupings, weight), stored)
    works = _read_works(result, catalogue, weight)
    if not works:
        raise result.collection.nothing_rated()
    for work in works.values():
        result.works.add(work.confidence_sum / work.length, work.length, work.row)
    result.unit = unit or ("work" if len(works) > 1 else "page")
    if catalogue:
        _check_coverage(catalogue, works)
    if stored:
        result.other_models = stored.check_models(result.collection.models)
    if csv is not None:
        _write_groups(result.tally, Path(csv))
    if report is not None:
        _write_report(result, Path(report))
    return result


def _write_report(survey: Survey, path: Path) -> None:
    from offizin.evaluation.quality import plots  # matplotlib is slow to import
    from offizin.evaluation.reports.document import write_report

    tally = survey.tally
    write_report(
        path,
        "survey.html",
        title="Survey of a collection",
        figures=survey.figures(),
        histogram=plots.weighted_histogram(tally.overall, tally.weight),
        densities={
            name: plots.group_densities(groups, tally.overall) for name, groups in tally.groups().items()
        },
    )


def _check_options(weight: str, unit: str | None, needs_metadata: bool) -> None:
    if weight not in WEIGHTS:
        raise InputError(f"There is no weight {weight!r}. Choose {' or '.join(WEIGHTS)}.")
    if unit not in (None, *UNITS):
        raise InputError(f"There is no unit {unit!r}. Choose {' or '.join(UNITS)}.")
    if needs_metadata:
        raise InputError("--by and --key name columns of a table. Give the table with --metadata.")


def _read_works(result: Survey, catalogue: Catalogue | None, weight: str) -> dict[str, _Work]:
    works: dict[str, _Work] = {}
    for read in result.collection:
        by_word = (confidence for _, confidence in word_confidences(read.page))
        confidences = list(by_word if weight == "words" else line_confidences(read.page))
        if not confidences:
            result.counts["pages_without_confidence"] += 1
            continue
        name, row = _identify_work(read, catalogue)
        work = works.setdefault(name, _Work(row))
        work.confidence_sum += sum(confidences)
        work.length += len(confidences)
        result.pages.add(fmean(confidences), len(confidences), row)
        result.counts["pages_without_metadata"] += catalogue is not None and row is None
        if result.calibration and (signals := measure_signals(read.page)):
            rate = float(result.calibration.fit().predict([signals])[0])
            result.expected.add(rate, len(confidences))
            result.counts["usable"] += rate <= USABLE_WER
    return works


def _identify_work(read: ReadPage, catalogue: Catalogue | None) -> tuple[str, Row | None]:
    """A work is what a row of the catalogue names; else a folder; else a name without its page number."""
    if catalogue:
        prefixes = [read.stem[:end] for end in range(len(read.stem) - 1, 0, -1) if read.stem[end] in " ._-"]
        paths = ["/".join(read.folders[:depth]) for depth in range(len(read.folders), 1, -1)]
        folders = (*paths, *reversed(read.folders), read.file.absolute().parent.name)
        if found := catalogue.find([read.name, read.stem, *prefixes, *folders]):
            return found
    return "/".join(read.folders) or work_of(read.stem), None


def _check_coverage(catalogue: Catalogue, works: dict[str, _Work]) -> None:
    unlisted = [name for name, work in works.items() if work.row is None]
    if len(unlisted) == len(works):
        raise InputError(
            f"{catalogue.path}: no row names one of the pages, works or folders, such as {unlisted[0]}. "
            "Add a column with these names."
        )
    if unlisted:
        logger.warning("%s: no row for %s", catalogue.path, first_few(unlisted))


def _write_groups(tally: Tally, path: Path) -> None:
    groups = {"all": {"all": tally.overall}} | tally.groups()
    rows = (
        [grouping, group, *rounded(list(summary.figures().values()))]
        for grouping, members in groups.items()
        for group, summary in members.items()
    )
    write_table(path, ["grouping", "group", *tally.overall.figures()], rows)
