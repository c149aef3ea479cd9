"""The report of `offizin eval text`."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from offizin.evaluation.differences import Stretch, align
from offizin.evaluation.documents import Pair
from offizin.evaluation.lines import LinePair
from offizin.evaluation.policies import Policy
from offizin.evaluation.reports import pictures, plots
from offizin.evaluation.reports.document import write_report
from offizin.evaluation.text import ErrorRates
from offizin.evaluation.text_scores import TextEvaluation
from offizin.page import Image
from offizin.storage.stored_files import StoredFile

_PLOTTED_ITEMS = 12


@dataclass
class _PageView:
    pair: Pair
    rates: ErrorRates
    differences: list[Stretch]
    scan: str | None = None
    overlay: str | None = None

    def illustrate(self, scan: Image) -> None:
        self.scan = pictures.scan_picture(scan)
        if self.pair.output.page:
            self.overlay = pictures.overlay_picture(scan, self.pair.output.page)


@dataclass
class _LineView:
    pair: Pair
    line: LinePair
    differences: list[Stretch]
    image: str | None = None

    def illustrate(self, scan: Image) -> None:
        outlined = [side for side in (self.line.truth, self.line.output) if side and side.polygon]
        if outlined or self.pair.is_line:
            self.image = pictures.line_picture(scan, outlined[0] if outlined else None)


def write_text_report(evaluation: TextEvaluation, path: Path, title: str) -> None:
    policy, figures = evaluation.policy, evaluation.figures()
    pages = [
        _PageView(pair, evaluation.items[pair.name], _differences(pair.truth.text, pair.output.text, policy))
        for pair in evaluation.worst_pages.worst_first()
    ]
    lines = [
        _LineView(pair, line, _differences(*line.texts, policy))
        for pair, line in evaluation.worst_lines.worst_first()
    ]
    _illustrate([*pages, *lines])
    scored = [item for item in figures["per_item"] if item["characters"]]
    worst = {
        name.upper(): {item["name"]: item[name] for item in scored[:_PLOTTED_ITEMS]}
        for name in ("cer", "wer")
    }
    counted = "pages" if pages else "lines"
    pooled = (figures["cer"], f"all {counted} pooled")
    write_report(
        path,
        "text.html",
        title=title,
        figures=figures,
        policy=policy,
        comparison=evaluation.comparison,
        counted=counted,
        histogram=plots.rate_histogram([item["cer"] for item in scored], "CER", counted, pooled),
        ranking=plots.bars(worst, as_percent=True),
        pages=pages,
        lines=lines,
    )


def _differences(truth: str, output: str, policy: Policy) -> list[Stretch]:
    """Aligned as the policy compares them, but in the truth's rows, which a reader can find in the scan."""
    compared = policy.normalize(truth)
    characters, end = list(compared), 0
    for row in map(policy.normalize, truth.splitlines()):
        end = max(compared.find(row, end), end) + len(row)
        if compared[end : end + 1] == " ":
            characters[end] = "\n"
    remaining, stretches = iter(characters), []
    for stretch in align(compared, policy.normalize(output)):
        in_rows = "".join(islice(remaining, len(stretch.truth)))
        stretches.append(Stretch(in_rows, in_rows if stretch.truth == stretch.output else stretch.output))
    return stretches


def _illustrate(views: list[_PageView | _LineView]) -> None:
    """Scan by scan, so that each is loaded once and only one is in memory."""
    by_scan: defaultdict[StoredFile | None, list[_PageView | _LineView]] = defaultdict(list)
    for view in views:
        by_scan[view.pair.image_file].append(view)
    for file, its_views in by_scan.items():
        if (scan := pictures.load_scan(file)) is not None:
            for view in its_views:
                view.illustrate(scan)
