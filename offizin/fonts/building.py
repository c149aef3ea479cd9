"""Building fonts ahead of their first use, and copying them out of the cache."""

from collections.abc import Sequence
from pathlib import Path

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.fonts.adding import add_recipes
from offizin.fonts.build import load_font
from offizin.fonts.catalogue import find_face, list_faces
from offizin.fonts.model import STYLES, Font
from offizin.fonts.traced_faces import trace_glyphs
from offizin.progress import progress_bar


def build_fonts(
    faces: Sequence[str] = (),
    glyphs: Path | None = None,
    recipe: Path | None = None,
    name: str | None = None,
    base: str | None = None,
    all_styles: bool = False,
    out: Path | None = None,
) -> list[Font]:
    """Build the named faces, those traced from `glyphs` and those in `recipe`; without any, every face.

    `out` is a folder that receives copies, or the .ttf file to write if there is one font.
    """
    if glyphs is None and (name or base):
        raise InputError("--name and --base describe a traced face. Give the folder of crops with --glyphs.")
    chosen = [find_face(face) for face in faces]
    if recipe is not None:
        chosen += add_recipes(recipe)
    if glyphs is not None:
        chosen.append(trace_glyphs(glyphs, name, base))
    jobs = [
        (face.name, style)
        for face in chosen or list_faces()
        for style in (STYLES if all_styles and face.script != "signs" else face.styles)
    ]
    to_file = out is not None and Path(out).suffix.lower() == ".ttf"
    if to_file and len(jobs) > 1:
        raise InputError(f"{out}: one file cannot hold {len(jobs)} fonts. Give a folder.")
    fonts = []
    with progress_bar("Building fonts", len(jobs)) as advance:
        for face_name, style in jobs:
            fonts.append(font := load_font(face_name, style))
            if out is not None:
                write_bytes(Path(out) if to_file else Path(out, f"{font.name}.ttf"), font.path.read_bytes())
            advance(1)
    return fonts
