"""`offizin detector`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.evaluate import Classes, ClassMap, describe_layout
from offizin.cli.figures import AsJson, Report, show
from offizin.cli.options import BatchWorkers, Device, Devices, Nodes, Precision

app = typer.Typer(
    no_args_is_help=True, help="Train and score the models that find a page's lines, regions and order."
)

_LABELS = "Labels"


@app.command()
def train(
    data: Annotated[list[Path], typer.Argument(help="Folders or archives of labelled pages.")],
    out: Annotated[Path, typer.Option(help="The model's folder. An interrupted run in it is resumed.")],
    arch: Annotated[
        str | None,
        typer.Option(help="faster-rcnn (default), mask-rcnn, dhsegment, dhsegment-cbam or transunet."),
    ] = None,
    preset: Annotated[
        str | None, typer.Option(help="compact (default), or paper, which needs a GPU.")
    ] = None,
    from_model: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="MODEL", help="Fine-tune this model folder, or `default`, the shipped one."
        ),
    ] = None,
    minutes: Annotated[float | None, typer.Option(help="Time budget, loading included.")] = None,
    steps: Annotated[int | None, typer.Option(min=1, help="Budget in steps, for repeatable runs.")] = None,
    learning_rate: Annotated[float | None, typer.Option(help="The peak rate, if not the preset's.")] = None,
    batch_size: Annotated[
        int | None, typer.Option(help="Images in a step on each device, if not the preset's.")
    ] = None,
    loss: Annotated[
        str | None, typer.Option(help="A U-Net's loss: cross-entropy (default) or focal.")
    ] = None,
    only: Annotated[
        str | None,
        typer.Option(metavar="PART", help="Train only one part: detector, structure or tables."),
    ] = None,
    lines: Annotated[
        bool | None,
        typer.Option(help="Find lines too. Default: as --from does, or else if the pages have lines."),
    ] = None,
    download: Annotated[
        bool,
        typer.Option(help="Without --from, fetch ImageNet weights from Hugging Face, or start at random."),
    ] = True,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, help="Seed of the weights and the crops.")] = 0,
    class_map: Annotated[
        str | None,
        typer.Option(
            help="Rename, merge or remove classes: 'H1=heading,noise=', or a file.", rich_help_panel=_LABELS
        ),
    ] = None,
    keep_classes: Annotated[
        bool,
        typer.Option(
            "--keep-classes", help="With --from, keep classes that the data lacks.", rich_help_panel=_LABELS
        ),
    ] = False,
    vague: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[SET:]CLASS",
            help="A class that stands for any class of its kind.",
            rich_help_panel=_LABELS,
        ),
    ] = None,
    partial: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SET", help="A data set that labels only part of each page.", rich_help_panel=_LABELS
        ),
    ] = None,
    coarse: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SET",
            help="A data set whose regions are no example. It teaches lines, rules and pictures.",
            rich_help_panel=_LABELS,
        ),
    ] = None,
    device: Device = "auto",
    devices: Devices = 1,
    nodes: Nodes = 1,
    workers: BatchWorkers = None,
    precision: Precision = "auto",
) -> None:
    """Train a detector and its structure model on labelled pages, or fine-tune them."""
    from offizin.pipeline.layout_training import train_detector

    folder = train_detector(
        data,
        out,
        arch=arch,
        preset=preset,
        from_model=from_model,
        minutes=minutes,
        steps=steps,
        learning_rate=learning_rate,
        class_map=class_map,
        keep_classes=keep_classes,
        vague=vague or (),
        partial=partial or (),
        coarse=coarse or (),
        lines=lines,
        loss=loss,
        download=download,
        seed=seed,
        device=device,
        devices=devices,
        nodes=nodes,
        only=only,
        batch_size=batch_size,
        workers=workers,
        precision=precision,
    )
    print(f"The model is in {folder}. Use it with: offizin read SCANS --out TEXT --detector {folder}")


@app.command()
def evaluate(
    data: Annotated[Path, typer.Argument(help="A folder or archive of labelled pages.")],
    model: Annotated[str | None, typer.Option(help="A detector's folder, if not the shipped one.")] = None,
    proposals: Annotated[
        bool, typer.Option("--proposals", help="Score the network's own boxes, before the structure model.")
    ] = False,
    as_json: AsJson = False,
    report: Report = None,
    class_map: ClassMap = None,
    classes: Classes = "name",
    device: Device = "auto",
) -> None:
    """Run a detector on labelled pages and score it, with its mean confidence by class."""
    from offizin.pipeline.layout_judging import evaluate_detector

    evaluation = evaluate_detector(
        data, model, proposals=proposals, class_map=class_map, classes=classes, report=report, device=device
    )
    show(evaluation.figures(), as_json, describe_layout, report)
