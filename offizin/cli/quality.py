"""`offizin quality`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.figures import AsJson, Figures, PolicyName, Report, print_table, show
from offizin.errors import InputError
from offizin.evaluation.wording import decimal, p_value, percent, span

app = typer.Typer(no_args_is_help=True, help="Estimate how well pages were read, without ground truth.")

Inputs = Annotated[
    list[Path], typer.Argument(help="Files, folders or archives of PAGE, ALTO or hOCR with confidences.")
]
Csv = Annotated[Path | None, typer.Option(help="Write the table to this CSV file.")]
FitName = Annotated[
    str | None, typer.Option(help="linear, quadratic, signals or root, in place of the one that was chosen.")
]

_PAGES_LISTED = 20


@app.command()
def calibrate(
    pairs: Annotated[
        list[Path],
        typer.Argument(
            metavar="TRUTH OUTPUT...",
            help="Corrected pages, then their readings with confidences. More such pairs may follow.",
        ),
    ],
    out: Annotated[Path, typer.Option(help="The JSON file to store the fit in.")],
    test_truth: Annotated[
        list[Path] | None, typer.Option(help="Judge the fit on these pages, and not on a 70 / 30 split.")
    ] = None,
    test_output: Annotated[list[Path] | None, typer.Option(help="The readings of each --test-truth.")] = None,
    measure: Annotated[str, typer.Option(help="The error rate to fit: wer or cer.")] = "wer",
    policy: PolicyName = "search",
    seed: Annotated[int, typer.Option(min=0, help="The seed of the split.")] = 0,
    fit: FitName = None,
    as_json: AsJson = False,
    report: Report = None,
) -> None:
    """Fit a model's error rate on its confidence."""
    if len(pairs) % 2:
        raise InputError(f"{pairs[-1]}: this truth has no output. Give pairs: TRUTH OUTPUT.")
    from offizin.evaluation.quality.calibrate import calibrate

    run = calibrate(
        pairs[::2], pairs[1::2], out, test_truth or (), test_output or (), measure, policy, seed, report, fit
    )
    show(run.figures(), as_json, _describe_calibration, out, report)


@app.command()
def estimate(
    inputs: Inputs,
    calibration: Annotated[
        Path, typer.Option(help="The file that `calibrate` wrote. The default is for the shipped models.")
    ] = Path("default"),
    fit: FitName = None,
    csv: Csv = None,
    as_json: AsJson = False,
    report: Report = None,
) -> None:
    """Give each page an expected error rate with an interval, worst first."""
    from offizin.evaluation.quality.estimate import estimate

    show(estimate(inputs, calibration, fit, csv, report).figures(), as_json, _describe_estimates, csv, report)


@app.command()
def survey(
    inputs: Inputs,
    metadata: Annotated[
        Path | None, typer.Option(help="A CSV table with a row for each work or page.")
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(help="A column to group by, such as genre, year or year:century. May be repeated."),
    ] = None,
    key: Annotated[str | None, typer.Option(help="The column that names works. Found if not given.")] = None,
    weight: Annotated[str, typer.Option(help="Weight by words or by lines.")] = "words",
    unit: Annotated[str | None, typer.Option(help="Count each work, or each page: work or page.")] = None,
    calibration: Annotated[
        Path | None,
        typer.Option(help="Add the error rate that this fit expects; default is the shipped one."),
    ] = None,
    csv: Csv = None,
    as_json: AsJson = False,
    report: Report = None,
) -> None:
    """Give a collection's weighted statistics of confidence, in groups."""
    from offizin.evaluation.quality.survey import survey

    result = survey(inputs, metadata, by or (), key, weight, unit, calibration, csv, report)
    show(result.figures(), as_json, _describe_survey, csv, report)


def _describe_calibration(figures: Figures) -> None:
    print(
        f"{figures['measure'].upper()} of {', '.join(figures['models'])}, from {figures['pages']:,} pages.\n"
    )
    rows = [["Fit", "On", "Pages", "Pearson", "p", "Spearman", "p", "R²", "MSE"]]
    for name, fit in figures["fits"].items():
        for part in ("training", "test"):
            found = fit[part]
            tests = [(decimal(found[test]), p_value(found[f"{test}_p"])) for test in ("pearson", "spearman")]
            rows.append(
                [
                    name,
                    part,
                    found["pages"],
                    *tests[0],
                    *tests[1],
                    decimal(found["r2"]),
                    decimal(found["mse"], 5),
                ]
            )
    print_table(rows, left=(0, 1))
    print(f"Chosen: {figures['chosen']}.")


def _describe_estimates(figures: Figures) -> None:
    measure, pages = figures["measure"].upper(), figures["pages"]
    rows = [
        [
            page["page"],
            percent(page["expected"], 1),
            span(None if page["low"] is None else (page["low"], page["high"]), 1),
        ]
        for page in pages[:_PAGES_LISTED]
    ]
    print_table([["Page", f"Expected {measure}", "95 % interval"], *rows])
    if len(pages) > _PAGES_LISTED:
        print(f"These are the worst of {len(pages):,} pages; --csv and --report list all.")
    print(f"Expected {measure} of all pages: {percent(figures['expected'], 1)}")


def _describe_survey(figures: Figures) -> None:
    def row(name: str, group: Figures) -> list[object]:
        spread = (decimal(group[part], 4) for part in ("mean", "sem", "q1", "median", "q3"))
        return [name, f"{group['count']:,}", f"{group['weight']:,}", decimal(group["n_eff"], 1), *spread]

    counted = [f"{figures['unit']}s".capitalize(), figures["weighted_by"].capitalize()]
    rows = [["Confidence", *counted, "n eff", "Mean", "SEM", "Q1", "Median", "Q3"], row("all", figures)]
    for grouping, groups in figures["groups"].items():
        rows += [row(f"{grouping}: {name}", group) for name, group in groups.items()]
    print_table(rows)
    print(f"Pages: {figures['pages']['count']:,}")
    if left_out := figures["pages_without_confidence"]:
        print(f"Left out as blank or without confidences: {left_out:,}")
    if expected := figures["expected"]:
        print(f"Expected {expected['measure'].upper()}: {percent(expected['mean'], 1)}")
