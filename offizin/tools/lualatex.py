"""Running lualatex: no shell escape, no sockets, no writing outside its folder, and a time limit."""

import re
from pathlib import Path

from offizin.errors import MissingDependencyError, ToolError
from offizin.tools.process import find_program, run_program

OLDEST_VERSION = (1, 10)
_ENVIRONMENT = {
    "openin_any": "r",  # LaTeX opens its own files by their full paths; confinement.lua takes over from it
    "openout_any": "p",
    "max_print_line": "2000",  # keeps each error message on one line of the log
    "SOURCE_DATE_EPOCH": "0",
}
_ERROR = re.compile(r"^! *(?P<message>.+)$", re.MULTILINE)
_PLACE = re.compile(r"^(?:l\.\d+|<argument>|<recently read>) (?P<source>.+)$", re.MULTILINE)


def find_lualatex() -> str:
    return find_program("lualatex", "texlive-luatex texlive-latex-base texlive-lang-german")


def lualatex_version() -> str:
    """The version of LuaTeX, after checking that it is new enough."""
    banner = run_program([find_lualatex(), "--version"], seconds=30).stdout.decode(errors="replace")
    found = re.search(r"Version (\d+)\.(\d+)\S*", banner)
    if not found or (int(found[1]), int(found[2])) < OLDEST_VERSION:
        raise MissingDependencyError(
            f"{find_lualatex()} is not LuaTeX 1.10 or newer. Run `make setup`, or install a current TeX Live."
        )
    return found[0].removeprefix("Version ")


def run_lualatex(source: Path, *, seconds: float) -> Path:
    """Typeset a file inside its own folder and return the PDF. Any LaTeX error is a ToolError."""
    options = ["--interaction=batchmode", "--halt-on-error", "--no-shell-escape", "--nosocket"]
    command = [find_lualatex(), *options, source.name]
    result = run_program(command, seconds=seconds, cwd=source.parent, environment=_ENVIRONMENT)
    log_path, pdf = source.with_suffix(".log"), source.with_suffix(".pdf")
    log = log_path.read_text("utf-8", errors="replace") if log_path.exists() else ""
    if error := _ERROR.search(log):
        place = _PLACE.search(log, error.end())
        near = f" near `{place['source'].strip()[-60:]}`" if place and "Offizin" not in error[0] else ""
        raise ToolError(f"lualatex stopped{near}: {error['message'].removeprefix('Offizin: ').rstrip('. ')}.")
    if result.returncode or not pdf.exists():
        last_words = (
            (log or (result.stdout + result.stderr).decode(errors="replace")).strip().splitlines()[-1:]
        )
        raise ToolError(
            f"lualatex made no PDF (status {result.returncode}): {''.join(last_words) or 'no log'}."
        )
    return pdf
