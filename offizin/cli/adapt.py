"""`offizin adapt`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.options import Device


def adapt(
    corrected: Annotated[
        Path, typer.Argument(help="Pages with their scans, from review, Transkribus or eScriptorium.")
    ],
    out: Annotated[Path, typer.Option(help="The folder for `read --model`. Running again resumes.")],
    minutes: Annotated[float, typer.Option(help="The most time to take. More than before train anew.")] = 20,
    from_model: Annotated[
        str | None,
        typer.Option(
            "--from", "--model", help="Start from an earlier adapted folder.", show_default="shipped"
        ),
    ] = None,
    detector: Annotated[str | None, typer.Option(help="Start from this detector instead.")] = None,
    ocr: Annotated[str | None, typer.Option(help="Start from this recogniser instead, such as frk.")] = None,
    font: Annotated[
        bool | None, typer.Option(help="Also try lines in the volume's own font.", show_default="no")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**62, help="For generated data and training.")] = 0,
    device: Device = "auto",
) -> None:
    """Fine-tune the models on corrected pages, and keep what got better."""
    from offizin.pipeline.adapt import adapt as adapt_models

    adapted = adapt_models(
        corrected,
        out,
        minutes=minutes,
        from_model=from_model,
        detector=detector,
        ocr=ocr,
        font=font,
        seed=seed,
        device=device,
    )
    print(f"{'On held-back data':28}{'before':>9}{'after':>9}")
    for name, part in adapted.parts.items():
        for measure, before in part.before.items():
            print(f"{f'{name}, {measure}':28}{before:9.2%}{part.after[measure]:9.2%}")
        print(f"  The {'new' if part.is_new else 'old'} {name.lower()} is kept. {part.remark}".rstrip())
    if adapted.is_better:
        print(f"Use it with: offizin read SCANS --out TEXT --model {out}")
    else:
        print(f"Nothing got better. {out} holds the old models, so reading again would change nothing.")
    for advice in adapted.advice:
        print(f"- {advice}")
