"""Finding the installed font files that recipes name."""

import fnmatch
import os
from functools import cache
from pathlib import Path

from offizin.files import data_dir
from offizin.fonts.user_faces import faces_dir

_SYSTEM_FOLDERS = ("/usr/local/share/fonts", "/usr/share/fonts", "/Library/Fonts")
_HOME_FOLDERS = (".local/share/offizin/fonts/sources", ".local/share/fonts", ".fonts", "Library/Fonts")
_TEX_TREES = (
    *("usr/share/texlive/texmf-dist", "usr/local/texlive/*/texmf-dist", "opt/texlive/*/texmf-dist"),
    *(f"{brew}/opt/texlive/share/texmf-dist" for brew in ("opt/homebrew", "usr/local")),
)


def find_source(pattern: str) -> Path | None:
    """The first font file whose name matches: the user's, what set-up fetched, the system's, TeX Live's."""
    if (stored := faces_dir() / pattern).is_file():
        return stored
    return _find(pattern, data_dir() / "fonts" / "sources", Path.home())


@cache
def _find(pattern: str, fetched: Path, home: Path) -> Path | None:
    folders = [
        fetched,
        *(home / name for name in _HOME_FOLDERS),
        *map(Path, _SYSTEM_FOLDERS),
        *_tex_folders(),
    ]
    for folder in folders:
        files = _files_below(folder)
        if names := fnmatch.filter(files, pattern):
            # A pattern's star also matches other cuts of the family, whose names are longer.
            return files[min(names, key=lambda name: (len(name), name))]
    return None


@cache
def _tex_folders() -> list[Path]:
    trees = [tree for pattern in _TEX_TREES for tree in sorted(Path("/").glob(pattern), reverse=True)]
    return [tree / "fonts" / kind for tree in trees for kind in ("opentype", "truetype")]


@cache
def _files_below(folder: Path) -> dict[str, Path]:
    files = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return {path.name: path for path in sorted(files) if path.is_file()}
