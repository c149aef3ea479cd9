"""`offizin eval layout`: every measure of found regions and lines against the true ones."""

import logging
from collections.abc import Mapping
from pathlib import Path

from offizin.errors import InputError
from offizin.evaluation.documents import compare_layouts
from offizin.evaluation.layout_scores import LayoutEvaluation, page_type
from offizin.formats.class_map import ClassMap, load_class_map
from offizin.page import Kind, Page, RegionClass
from offizin.storage.notes import first_few

logger = logging.getLogger(__name__)

CLASS_SOURCES = ("name", "type", "kind")


def evaluate_layout(
    truth: Path | str,
    output: Path | str,
    class_map: Mapping[str, str] | Path | str | None = None,
    classes: str = "name",
    report: Path | str | None = None,
) -> LayoutEvaluation:
    """Score the pages in `output`, a file, folder or archive, against those of the same name in `truth`.

    `class_map` renames or merges classes on both sides. Then `classes` says what is compared: their
    `name`, their PAGE `type`, or only their `kind`. `report` names an HTML file to write.
    """
    if classes not in CLASS_SOURCES:
        raise InputError(f"Classes cannot be compared by {classes!r}. Choose: {', '.join(CLASS_SOURCES)}.")
    renaming = load_class_map(class_map) if class_map is not None else None
    evaluation = LayoutEvaluation(compare_layouts(Path(truth), Path(output)))
    stated: set[str] = set()
    for pair in evaluation.comparison:
        pages = [side.page or Page(1, 1) for side in (pair.truth, pair.output)]
        stated.update(region.label.name for page in pages for region in page.all_regions())
        evaluation.add(pair, *(_relabelled(page, renaming, classes) for page in pages))
    if not evaluation.per_page:
        raise InputError(evaluation.comparison.problems[0])
    if renaming and (unused := renaming.unused(stated)):
        logger.warning("the class map names classes that no page has: %s", first_few(unused))
    true_names, found_names = evaluation.class_names()
    if not true_names and not evaluation.matches["line"].true:
        raise InputError(
            f"{truth}: no region or line has an outline. Score its text with `offizin eval text`."
        )
    if len(true_names - found_names) > len(true_names) / 2 and found_names - true_names:
        logger.warning(
            "the truth has the classes %s, the output %s. Use --class-map, or --classes type or kind.",
            *(first_few(sorted(names)) for names in (true_names, found_names)),
        )
    if report is not None:
        from offizin.evaluation.reports.layout_report import write_layout_report  # slow to import

        write_layout_report(evaluation, Path(report))
    return evaluation


def _relabelled(page: Page, renaming: ClassMap | None, classes: str) -> Page:
    page = renaming.apply(page) if renaming else page
    for region in page.all_regions() if classes != "name" else ():
        label = region.label
        by_type = page_type(region) if label.kind is Kind.TEXT else label.kind.value
        region.label = RegionClass(
            by_type if classes == "type" else label.kind.value, label.kind, label.page_type
        )
    return page
