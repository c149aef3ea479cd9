"""Building fonts ahead of their first use, and copying them out of the cache."""

from collections.abc import Sequence
from pathlib import Path

from offizin.errors import InputError, OffizinError
from offizin.files import write_bytes
from offizin.fonts.catalogue import find_face, list_faces
from offizin.fonts.loading import is_built, load_font
from offizin.fonts.model import STYLES, Face, Font
from offizin.progress import progress_bar
from offizin.workers import run_jobs


def build_fonts(
    faces: Sequence[str] = (),
    glyphs: Path | None = None,
    recipe: Path | None = None,
    name: str | None = None,
    base: str | None = None,
    out: Path | None = None,
    workers: int | None = None,
) -> list[Font]:
    """Build the named faces, the one traced from `glyphs` and those in `recipe`; without any, every face.

    Returns the styles that the faces' designers drew. `out` is a folder that receives copies of these,
    or the .ttf file to write if there is only one.
    """
    if glyphs is None and (name or base):
        raise InputError("--name and --base describe a traced face. Give the folder of crops with --glyphs.")
    if out is not None and Path(out).suffix.lower() in (".otf", ".woff", ".woff2"):
        raise InputError(f"{out}: fonts are written as TrueType. Give a .ttf file or a folder.")
    chosen = [find_face(face) for face in faces]
    # Imported late: set-up calls this on every run, mostly to find nothing to do.
    if recipe is not None:
        from offizin.fonts.recipe_files import add_recipes

        chosen += add_recipes(Path(recipe))
    if glyphs is not None:
        from offizin.fonts.traced_faces import trace_glyphs

        chosen.append(trace_glyphs(Path(glyphs), name, base))
    if not chosen:
        chosen = list_faces()
        _fill_cache(chosen, workers)
    fonts = [load_font(face.name, style) for face in chosen for style in face.styles]
    if out is not None:
        _copy(fonts, Path(out))
    return fonts


def _usual_cuts(face: Face) -> list[tuple[str, str]]:
    """What the built-in pages are printed with. The cuts that only training lines need wait for their use."""
    styles = STYLES if {"text", "display"} & set(face.tags) else face.styles
    variants = face.variants if "text" in face.tags else ()
    return [*((style, "normal") for style in styles), *(("regular", variant) for variant in variants)]


def _build_face(face: Face) -> None:
    for style, variant in _usual_cuts(face):
        load_font(face.name, style, variant)


def _fill_cache(faces: list[Face], workers: int | None) -> None:
    unbuilt = [face for face in faces if not all(is_built(face.name, *cut) for cut in _usual_cuts(face))]
    if not unbuilt:
        return
    with progress_bar("Building fonts", len(unbuilt)) as advance:
        for _, result in run_jobs(_build_face, unbuilt, workers):
            if isinstance(result, OffizinError):
                raise result
            advance(1)


def _copy(fonts: list[Font], out: Path) -> None:
    to_file = out.suffix.lower() == ".ttf"
    if to_file and len(fonts) > 1:
        raise InputError(f"{out}: one file cannot hold {len(fonts)} fonts. Give a folder.")
    for font in fonts:
        write_bytes(out if to_file else out / f"{font.name}.ttf", font.path.read_bytes())
