"""The report of `offizin eval layout`."""

from dataclasses import replace
from pathlib import Path

from offizin.evaluation.documents import Pair
from offizin.evaluation.layout_scores import LayoutEvaluation
from offizin.evaluation.reports import pictures, plots
from offizin.evaluation.reports.document import write_report
from offizin.page import Page


def write_layout_report(evaluation: LayoutEvaluation, path: Path) -> None:
    figures = evaluation.figures()
    scores = {item["name"]: item for item in figures["per_item"]}
    precision, pixels = figures["boxes"]["per_class"], figures["pixels"]["per_class"]
    by_class = {
        "box AP50": {name: values["ap50"] for name, values in precision.items()},
        "pixel F1": {name: values["f1"] for name, values in pixels.items()},
    }
    worst = figures["per_item"][: plots.MOST_BARS // 2]
    by_page = {
        label: {item["name"]: item[measure] for item in worst}
        for label, measure in (("line F1", "line_f1"), ("region F1", "region_f1"), ("mean IoU", "mean_iou"))
    }
    write_report(
        path,
        "layout.html",
        title="Layout evaluation",
        figures=figures,
        comparison=evaluation.comparison,
        by_class=plots.bars(by_class),
        by_page=plots.bars(by_page),
        pages=[scores[pair.name] | _overlays(pair) for pair in evaluation.worst_pages.worst_first()],
    )


def _overlays(pair: Pair) -> dict[str, str]:
    scan, truth = pictures.load_scan(pair.image_file), pair.truth.page or Page(1, 1)
    output = replace(pair.output.page or Page(1, 1), width=truth.width, height=truth.height)
    return {"truth": pictures.overlay_picture(scan, truth), "output": pictures.overlay_picture(scan, output)}
