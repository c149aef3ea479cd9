"""`offizin fonts`: list, add, proof and build the faces that the generator prints with."""

import json
import logging
from collections.abc import Sequence
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

log = logging.getLogger(__name__)

app = typer.Typer(no_args_is_help=True, help="List, add, proof and build the faces that pages are set in.")


class ScriptChoice(StrEnum):
    blackletter = "blackletter"
    antiqua = "antiqua"
    signs = "signs"


@app.command("list")
def list_(as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False) -> None:
    """List the installed faces and the signs."""
    from offizin.fonts import list_faces, list_signs, missing_faces
    from offizin.fonts.repertoire import code_points

    faces, signs, missing = list_faces(), list_signs(), missing_faces()
    if as_json:
        listing = {
            "faces": list(map(asdict, faces)),
            "signs": [s._asdict() for s in signs],
            "missing": missing,
        }
        print(json.dumps({"version": 1, **listing}, indent=1))
        return
    _print_columns(
        [("Face", "Script", "Styles", "Tags")]
        + [(face.name, face.script, ", ".join(face.styles), ", ".join(face.tags)) for face in faces]
    )
    print()
    _print_columns([("Sign", "Code point", "Name")] + [(c, code_points(c), name) for c, name in signs])
    if missing:
        log.warning("Not installed: %s. Run scripts/fetch-fonts.sh to get them.", ", ".join(missing))


@app.command()
def add(
    files: Annotated[list[Path], typer.Argument(help="TrueType or OpenType files, or folders of them.")],
    name: Annotated[str | None, typer.Option(help="The face's name. Default: the font's family.")] = None,
    script: Annotated[ScriptChoice | None, typer.Option(help="Default: judged from the letters.")] = None,
    tag: Annotated[list[str] | None, typer.Option(help="What styles use it for: text, display...")] = None,
) -> None:
    """Add your own fonts. Characters that they draw blank or as others are named and left out."""
    from offizin.fonts.adding import add_font

    for face in add_font(files, name, script.value if script else None, tag or ()):
        print(
            f"Added {face.name} ({face.script}; {', '.join(face.styles)}). "
            f"Check it with: offizin fonts specimen {face.name}"
        )


@app.command()
def remove(name: Annotated[str, typer.Argument(help="A face that you added, traced or derived.")]) -> None:
    """Remove one of your own faces. Your original files stay where they are."""
    from offizin.fonts.user_faces import remove_face

    remove_face(name)
    print(f"Removed {name}.")


@app.command()
def specimen(
    faces: Annotated[list[str] | None, typer.Argument(help="Default: one line of every face.")] = None,
    out: Annotated[Path, typer.Option(help="A .png, .jpg or .pdf file.")] = Path("specimen.png"),
    text: Annotated[str | None, typer.Option(help="Your own sample line.")] = None,
    style: Annotated[str, typer.Option(help="regular, bold, italic or bold-italic.")] = "regular",
    variant: Annotated[str, typer.Option(help="normal, light, heavy, condensed or wide.")] = "normal",
) -> None:
    """Draw every glyph of a face above its code point."""
    from offizin.fonts.specimen import write_specimen

    write_specimen(out, faces or (), text, style, variant)
    print(out)


@app.command()
def build(
    faces: Annotated[list[str] | None, typer.Argument(help="Default: every installed face.")] = None,
    glyphs: Annotated[
        Path | None, typer.Option(help="Trace this folder of crops: a.png, U+017F.png, crown.png...")
    ] = None,
    recipe: Annotated[Path | None, typer.Option(help="Derive the faces in this TOML file.")] = None,
    name: Annotated[str | None, typer.Option(help="The traced face's name. Default: the folder's.")] = None,
    base: Annotated[str | None, typer.Option(help="The face that supplies the letters not traced.")] = None,
    out: Annotated[Path | None, typer.Option(help="Copy the .ttf files into this folder.")] = None,
    workers: Annotated[int | None, typer.Option(help="Processes to use. Default: one a core.")] = None,
) -> None:
    """Build fonts from recipes, or trace scanned letters and signs into a new face."""
    from offizin.fonts.building import build_fonts

    fonts = build_fonts(faces or (), glyphs, recipe, name, base, out, workers)
    if faces or glyphs or recipe:
        _print_columns([(font.name, f"{len(font.glyphs)} characters", str(font.path)) for font in fonts])
    else:
        print(f"The fonts are built, in {out or fonts[0].path.parent}.")


@app.command()
def learn(
    corrected: Annotated[Path, typer.Argument(help="Corrected pages with their scans, or line pairs.")],
    name: Annotated[str | None, typer.Option(help="The face's name. Default: the folder's.")] = None,
    base: Annotated[str | None, typer.Option(help="The face that supplies the letters not seen.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the font and its specimen.", show_default="here")
    ] = None,
) -> None:
    """Make a face from the letters of your own volume."""
    from offizin.pipeline.adapt import learn_font

    learnt = learn_font(corrected, out or Path(), name=name, base=base)
    print(f"Learnt {len(learnt.characters)} glyphs as {learnt.face.name}: {' '.join(learnt.characters)}")
    print(f"The others come from {learnt.base}. The font is {learnt.font}; check it in {learnt.specimen}.")


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
