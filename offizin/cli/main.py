"""The `offizin` and `gen` programs: which commands exist, and how errors reach the user."""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from offizin.cli import (
    adapt,
    convert,
    detector,
    doctor,
    evaluate,
    export,
    fonts,
    generate,
    ocr,
    quality,
    read,
    records,
    review,
    search,
)
from offizin.cli.help_text import with_plain_help
from offizin.errors import MissingDependencyError, OffizinError, needs_full_install
from offizin.version import VERSION

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command("read")(read.read)
app.command("review")(review.review)
app.command("adapt")(adapt.adapt)
app.command("export")(export.export)
app.command("search")(search.search)
app.command("records")(records.records)
app.add_typer(generate.app, name="gen")
app.add_typer(detector.app, name="detector")
app.add_typer(ocr.app, name="ocr")
app.add_typer(evaluate.app, name="eval")
app.add_typer(quality.app, name="quality")
app.command("convert")(convert.convert)
app.add_typer(fonts.app, name="fonts")
app.command("doctor")(doctor.doctor)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"offizin {VERSION}")
        raise typer.Exit


@app.callback()
def _offizin(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Typeset period pages, train models on them, and transcribe historical volumes."""


class _StandardErrorHandler(logging.Handler):
    """Looks up sys.stderr for each message, because a progress bar redirects it while it runs."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


def _run(program: Callable[[], object]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # an ASCII terminal must not end a run over a long s
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # else Python spends a second on collecting what is about to vanish
    logger = logging.getLogger("offizin")
    logger.handlers = [_StandardErrorHandler()]
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        with needs_full_install("This command"):
            program()
    except OffizinError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}. Check the path and the disk.", file=sys.stderr)
        sys.exit(OffizinError.exit_code)


def main() -> None:
    _run(with_plain_help(app))


def gen_main() -> None:
    _run(with_plain_help(generate.app))


def ocrd_main() -> None:
    _run(_ocrd_processor)


def _ocrd_processor() -> None:
    try:
        from offizin.ocrd_processor.processor import command
    except ModuleNotFoundError as error:
        raise MissingDependencyError(
            f"ocrd-offizin-read needs {error.name}. In Offizin's folder, run: pip install '.[ocrd]'"
        ) from error
    command()
