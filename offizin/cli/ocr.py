"""`offizin ocr`: training text recognisers, and choosing the lines to transcribe next."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from offizin.cli.options import Device, Devices, Nodes, Precision
from offizin.cli.outcomes import finish

app = typer.Typer(no_args_is_help=True, help="Train text recognisers.")

_MODEL, _TRAINEDDATA, _DATA, _RUN = "Model", "Traineddata", "Data", "Run"


@app.command()
def train(
    data: Annotated[
        list[Path], Argument(help="Folders or archives of line pairs, or of PAGE or ALTO pages.")
    ],
    out: Annotated[Path, Option(help="The model's folder. The same command continues a killed run.")],
    engine: Annotated[
        str,
        Option(
            help="tesseract writes a traineddata as well; transformer, and lstm for all others, a folder.",
            rich_help_panel=_MODEL,
        ),
    ] = "tesseract",
    base: Annotated[
        str | None,
        Option(
            "--from",
            help="An installed Tesseract model (frk, deu, Fraktur), a traineddata or a model folder.",
            show_default="the shipped model",
            rich_help_panel=_MODEL,
        ),
    ] = None,
    shape: Annotated[
        str | None,
        Option(
            help="Start anew: convolutional, transformer, paper-small, paper, paper-large, or 40,60:200.",
            rich_help_panel=_MODEL,
        ),
    ] = None,
    height: Annotated[
        int | None, Option(help="Pixels that lines are scaled to. Lower is faster.", rich_help_panel=_MODEL)
    ] = None,
    folds: Annotated[
        int, Option(help="Train so many cross-fold models, which vote.", rich_help_panel=_MODEL)
    ] = 1,
    name: Annotated[str, Option(help="Write NAME.traineddata.", rich_help_panel=_TRAINEDDATA)] = "offizin",
    integer: Annotated[
        bool,
        Option(
            "--integer/--float", help="Integer models are smaller and faster.", rich_help_panel=_TRAINEDDATA
        ),
    ] = True,
    words: Annotated[
        Path | None, Option(help="Build a dictionary from this text file.", rich_help_panel=_TRAINEDDATA)
    ] = None,
    backend: Annotated[
        str, Option(help="torch, or Tesseract's own slower lstmtraining.", rich_help_panel=_TRAINEDDATA)
    ] = "torch",
    weight: Annotated[
        list[float] | None,
        Option(
            help="A set's share of the lines drawn; once for each DATA.",
            show_default="its size",
            rich_help_panel=_DATA,
        ),
    ] = None,
    policy: Annotated[
        str,
        Option(
            help="unified evens out transcription conventions; verbatim keeps them.", rich_help_panel=_DATA
        ),
    ] = "unified",
    validation: Annotated[
        Path | None, Option(help="Validate on this set, and train on all of DATA.", rich_help_panel=_DATA)
    ] = None,
    hold_out: Annotated[
        int, Option(help="Otherwise, validate on at most so many lines of DATA.", rich_help_panel=_DATA)
    ] = 200,
    augment: Annotated[
        bool, Option(help="Vary crop, ink and scan of each line.", rich_help_panel=_DATA)
    ] = True,
    minutes: Annotated[float | None, Option(help="The time for everything.", rich_help_panel=_RUN)] = None,
    epochs: Annotated[
        float | None,
        Option(
            help="Passes over the data.",
            show_default="10 without --minutes; 50 with --shape",
            rich_help_panel=_RUN,
        ),
    ] = None,
    steps: Annotated[int | None, Option(help="In place of --epochs.", rich_help_panel=_RUN)] = None,
    patience: Annotated[
        int, Option(help="Stop after so many validations without gain.", rich_help_panel=_RUN)
    ] = 5,
    batch_size: Annotated[int, Option(help="Lines a step. Raise it on a GPU.", rich_help_panel=_RUN)] = 12,
    learning_rate: Annotated[float | None, Option(help="At its peak.", rich_help_panel=_RUN)] = None,
    seed: Annotated[int, Option(help="For the order and variation of lines.", rich_help_panel=_RUN)] = 0,
    device: Device = "auto",
    devices: Devices = 1,
    nodes: Nodes = 1,
    precision: Precision = "auto",
) -> None:
    """Train a recogniser: a traineddata for Tesseract, an LSTM, a transformer, or several that vote."""
    from offizin.ocr_finetune import train_recognizer

    trained = train_recognizer(
        data,
        out,
        engine=engine,
        base=base,
        shape=shape,
        height=height,
        folds=folds,
        name=name,
        integer=integer,
        words=words,
        backend=backend,
        weights=weight or (),
        policy=policy,
        validation=validation,
        hold_out=hold_out,
        augment=augment,
        minutes=minutes,
        epochs=epochs,
        steps=steps,
        patience=patience,
        batch_size=batch_size,
        learning_rate=learning_rate,
        seed=seed,
        device=device,
        devices=devices,
        nodes=nodes,
        precision=precision,
    )
    print(trained.path)


@app.command()
def suggest(
    inputs: Annotated[
        list[Path], Argument(help="Line images, or pages whose lines are marked but have no text.")
    ],
    model: Annotated[
        str | None,
        Option("--model", "--ocr", help="A model trained with --folds.", show_default="the shipped model"),
    ] = None,
    top: Annotated[int | None, Option(help="List only so many lines.")] = None,
    out: Annotated[Path | None, Option(help="Also write a CSV file, with each voter's reading.")] = None,
    device: Annotated[str, Option(help="auto, cpu, cuda or cuda:NUMBER.")] = "auto",
) -> None:
    """Rank untranscribed lines by how much the voters disagree: transcribe the first ones next."""
    from offizin.ocr_finetune import suggest_lines

    for suggestion in suggest_lines(inputs, model, top=top, out=out, device=device):
        print(
            f"{suggestion.disagreement:.3f}\t{suggestion.confidence:.3f}\t{suggestion.line}\t{suggestion.text}"
        )


@app.command()
def prepare(
    data: Annotated[Path, Argument(help="Line pairs, or pages with the text of lines, regions or pages.")],
    out: Annotated[Path, Option(help="A new folder for the line pairs.")],
    read: Annotated[
        Path | None, Option(help="What `offizin read` made of the pages, where their lines are not marked.")
    ] = None,
    ocr: Annotated[str | None, Option(help="The recogniser that tells which shapes are printed.")] = None,
    model_labelled: Annotated[
        bool, Option("--model-labelled", help="The pages have no text: take the lines that were read surely.")
    ] = False,
) -> None:
    """Make training lines that agree on long s, hyphens and umlauts."""
    from offizin.ocr_finetune.preparing import prepare_lines

    finish(prepare_lines(data, out, read=read, ocr=ocr, model_labelled=model_labelled), "line")
