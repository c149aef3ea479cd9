"""`gen`, which is also `offizin gen`."""

from pathlib import Path
from typing import Annotated

import typer

from offizin.cli.options import Cluster, Workers
from offizin.cli.outcomes import finish

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    help="Typeset labelled pages and lines.",
)
style_app = typer.Typer(no_args_is_help=True, help="List the styles, or start your own.")
app.add_typer(style_app, name="style")

_STYLE_HELP = "A built-in style (see `gen style list`), your own folder, several with commas, or `all`."
Out = Annotated[Path, typer.Option(help="The folder to write. Running again resumes.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same files.")]
Clean = Annotated[bool, typer.Option("--clean", help="Black print on white paper, without ageing.")]
Ageing = Annotated[str, typer.Option(help="A preset, such as light, medium, heavy or microfilm.")]
Corpus = Annotated[
    Path | None,
    typer.Option(help="A text file to take the running text from, or a folder of them, such as fr.txt."),
]


@app.command()
def pages(
    n: Annotated[int, typer.Option("--n", "-n", help="How many pages.")],
    out: Out = Path("generated"),
    style: Annotated[str, typer.Option(help=_STYLE_HELP)] = "schematismus",
    seed: Seed = 0,
    workers: Workers = None,
    clean: Clean = False,
    ageing: Ageing = "mixed",
    dpi: Annotated[int, typer.Option(help="The resolution of the images.")] = 300,
    corpus: Corpus = None,
    cluster: Cluster = None,
    images: Annotated[bool, typer.Option(help="Without images, only PAGE files are written.")] = True,
) -> None:
    """Make pages with PAGE and COCO labels, a training split and a contact sheet."""
    from offizin.generator.pages import generate_pages

    outcome = generate_pages(
        n,
        out,
        style=style,
        seed=seed,
        workers=workers,
        clean=clean,
        ageing=ageing,
        dpi=dpi,
        corpus=corpus,
        cluster=cluster,
        images=images,
    )
    finish(outcome, "page")


@app.command()
def lines(
    n: Annotated[int, typer.Option("--n", "-n", help="How many lines.")],
    out: Out = Path("generated-lines"),
    corpus: Corpus = None,
    seed: Seed = 0,
    workers: Workers = None,
    clean: Clean = False,
    ageing: Ageing = "mixed",
    face: Annotated[str | None, typer.Option(help="Use only this face (see `offizin fonts list`).")] = None,
    cluster: Cluster = None,
    vary: Annotated[
        bool,
        typer.Option("--vary", help="Respell and stress the corpus; mix in names, figures and typescript."),
    ] = False,
) -> None:
    """Make line images with their text."""
    from offizin.generator.lines import generate_lines

    outcome = generate_lines(
        n,
        out,
        corpus=corpus,
        seed=seed,
        workers=workers,
        clean=clean,
        ageing=ageing,
        face=face,
        cluster=cluster,
        vary=vary,
    )
    finish(outcome, "line")


@app.command()
def preview(
    style: Annotated[str | None, typer.Argument(help=_STYLE_HELP, show_default="all")] = None,
    style_option: Annotated[str, typer.Option("--style", hidden=True)] = "all",
    out: Annotated[Path, typer.Option(help="The picture to write, or a folder for it.")] = Path(
        "preview.jpg"
    ),
    n: Annotated[int, typer.Option("--n", "-n", help="How many pages.")] = 4,
    seed: Seed = 0,
    ageing: Annotated[str | None, typer.Option(help="Age the pages with this preset.")] = None,
) -> None:
    """Show a few pages of a style in one picture, with their labels."""
    from offizin.generator.preview import preview_style

    picture = out if out.suffix and not out.is_dir() else out / "preview.jpg"
    finish(preview_style(style or style_option, picture, n=n, seed=seed, ageing=ageing), "page")


@style_app.command("list")
def list_styles() -> None:
    """Name the built-in styles."""
    from offizin.generator.styles import find_styles

    for style in find_styles("all"):
        print(f"{style.name:22}{style.description}")


@style_app.command("new")
def new(
    folder: Annotated[Path, typer.Argument(help="Where to put the copy.")],
    source: Annotated[str, typer.Option("--from", help="The style to copy.")] = "book",
) -> None:
    """Copy a style to start your own from."""
    from offizin.generator.styles import new_style

    print(f"Edit {new_style(folder, source)}, and look at it with `gen preview {folder}`.")
