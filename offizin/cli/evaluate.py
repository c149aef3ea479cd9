"""`offizin eval`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.figures import AsJson, Figures, PolicyName, Report, print_table, show
from offizin.evaluation.wording import decimal, percent, span, visible

app = typer.Typer(no_args_is_help=True, help="Score text or layout against ground truth.")

Truth = Annotated[Path, typer.Argument(help="The ground truth: a file, folder or archive.")]
Output = Annotated[Path, typer.Argument(help="What is scored. Files pair with the truth by stem.")]
ClassMap = Annotated[
    str | None,
    typer.Option(help="Rename, merge or remove classes on both sides: 'H1=heading,noise=', or a file."),
]
Classes = Annotated[str, typer.Option(help="Compare classes by name, by PAGE type, or by kind.")]


@app.command()
def text(
    truth: Truth,
    output: Output,
    as_json: AsJson = False,
    report: Report = None,
    policy: PolicyName = "search",
    seed: Annotated[int, typer.Option(min=0, help="The seed of the bootstrap intervals.")] = 0,
    title: Annotated[str, typer.Option(help="The report's heading.")] = "Text evaluation",
    level: Annotated[
        str | None, typer.Option(help="Take PAGE's text by line or by region, whatever the policy does.")
    ] = None,
) -> None:
    """Character and word error rates of plain text, PAGE, ALTO or hOCR."""
    from offizin.evaluation.text_evaluation import evaluate_text

    evaluation = evaluate_text(truth, output, policy, report, seed, title, level)
    show(evaluation.figures(), as_json, _describe_text, report)


@app.command()
def layout(
    truth: Truth,
    output: Output,
    as_json: AsJson = False,
    report: Report = None,
    class_map: ClassMap = None,
    classes: Classes = "name",
) -> None:
    """Regions, lines and reading order of PAGE, ALTO, hOCR, COCO, Pascal VOC or YOLO."""
    from offizin.evaluation.layout_evaluation import evaluate_layout

    evaluation = evaluate_layout(truth, output, class_map, classes, report)
    show(evaluation.figures(), as_json, describe_layout, report)


def _describe_text(figures: Figures) -> None:
    def rate(name: str, errors: str, length: str) -> list[str]:
        interval = figures[f"{name}_interval"]
        remark = f"{figures[errors]:,} edits in {figures[length]:,} {length} of the truth"
        return [
            name.upper(),
            percent(figures[name]),
            remark + (f"; 95 %: {span(interval)}" if interval else ""),
        ]

    lines = figures["lines"]
    print(f"Items: {figures['items']:,}. Policy: {figures['policy']}. Characters are grapheme clusters.\n")
    rows = [
        rate("cer", "character_errors", "characters"),
        rate("wer", "word_errors", "words"),
        ["Word F1", decimal(figures["word_f1"], 4), "words in any order"],
        [
            "Line-matched CER",
            percent(lines["cer"]),
            "{true:,} lines, {missed:,} missed, {extra:,} extra".format(**lines),
        ],
        ["Flawless lines", percent(lines["flawless_share"]), ""],
        ["Bad lines", percent(lines["bad_share"]), "with over 10 % errors"],
    ]
    print_table(rows, left=(0, 2))
    if confusions := figures["confusions"][:10]:
        listed = ([visible(found["truth"]), visible(found["output"]), found["count"]] for found in confusions)
        print_table([["Truth", "Read as", "Times"], *listed], left=(0, 1))


def describe_layout(figures: Figures) -> None:
    def listed(scores: Figures, names: str) -> str:
        return ", ".join(f"{name.replace('_', ' ')} {decimal(scores[name])}" for name in names.split())

    overlap, pixels = figures["best_overlap"], figures["pixels"]
    rows = [
        ["Pages", f"{figures['items']:,}"],
        *([kind.capitalize(), listed(figures[kind], "ap ap50 ap75").upper()] for kind in ("boxes", "masks")),
        ["Mean IoU", decimal(overlap["mean_iou"])],
        ["Classes", listed(overlap, "accuracy precision recall f1")],
        ["Line F1", f"{decimal(figures['line_f1'])} ({decimal(figures['strict_line_f1'])} at IoU 0.7)"],
        [
            "Text region F1",
            f"{decimal(figures['region_f1'])} ({decimal(figures['typed_region_f1'])} with the right type)",
        ],
        [
            "Pixel F1",
            listed(
                {name: group["f1"] for name, group in pixels["per_group"].items()}, "text separator graphic"
            ),
        ],
        *(
            [f"Order of {name}", listed(order, "pairs_in_order successors_kept")]
            for name, order in figures["reading_order"].items()
        ),
    ]
    print_table(rows, left=(0, 1))
    by_class = [["Class", "Boxes", "AP", "AP50", "F1", "Pixel F1", "Jaccard, CSI"]]
    for name, area in pixels["per_class"].items():
        boxes, best = figures["boxes"]["per_class"].get(name, {}), overlap["per_class"].get(name, {})
        scores = boxes.get("ap"), boxes.get("ap50"), best.get("f1"), area["f1"], area["jaccard"]
        by_class.append([name, best.get("true", 0), *map(decimal, scores)])
    print_table(by_class)
    if confidence := figures["confidence"]:
        means = (
            [name, *(f"{decimal(group['mean'])} ({group['count']:,})" for group in groups.values())]
            for name, groups in confidence.items()
        )
        print_table([["Mean confidence (boxes)", "All", "Right", "Wrong"], *means])
