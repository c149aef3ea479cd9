"""`offizin detector evaluate`: a detector's regions on labelled pages, against their labels."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from offizin.errors import InputError
from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.evaluation.layout_scores import LayoutEvaluation
from offizin.evaluation.reports.layout_report import write_layout_report
from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import write_page
from offizin.pipeline.layout import load_detector


def evaluate_detector(
    data: Path,
    model: Path | str | None = None,
    *,
    proposals: bool = False,
    class_map: Mapping[str, str] | Path | str | None = None,
    classes: str = "name",
    report: Path | None = None,
    device: str = "auto",
) -> LayoutEvaluation:
    """With `proposals`, the network's own boxes are scored, and not the structure model's regions."""
    detector, unread = load_detector(model, device), []
    find = detector.propose if proposals else detector.layout
    with TemporaryDirectory() as temporary:
        found = Path(temporary, detector.identity)
        for item in open_pages(data):
            try:
                page = replace(item.load_page(), regions=find(item.load_image()))
                write_page(page, found / f"{item.stem}.xml")
            except InputError as error:
                unread.append(str(error))
        if not found.exists():
            raise InputError(unread[0])
        evaluation = evaluate_layout(data, found, class_map, classes)
        evaluation.comparison.problems += [one for one in unread if one not in evaluation.comparison.problems]
        if proposals:
            evaluation.forget_lines_and_order()
        if report:
            write_layout_report(evaluation, report)
    return evaluation
