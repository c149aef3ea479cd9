"""The `offizin` and `gen` programs: which commands exist, and how errors reach the user."""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Annotated

import typer

from offizin.cli.help_text import with_plain_help
from offizin.errors import MissingDependencyError, OffizinError, needs_full_install
from offizin.version import VERSION

# Each command's module, which holds a function of its own name, or an `app` of subcommands.
_COMMANDS = {
    **{name: name for name in ("read", "review", "adapt", "export", "search", "records")},
    **{"gen": "generate", "detector": "detector", "ocr": "ocr", "eval": "evaluate"},
    **{name: name for name in ("quality", "convert", "fonts", "doctor")},
}


def _program(commands: Iterable[str] = _COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_offizin)
    for name in commands:
        module = import_module(f"offizin.cli.{_COMMANDS[name]}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(getattr(module, name))
    return app


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _program()


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"offizin {VERSION}")
        raise typer.Exit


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
    # Setting up all the other commands would take a fifth of a second.
    named = [name for name in sys.argv[1:2] if name in _COMMANDS]
    if named == ["read"]:
        from offizin.cli.process_settings import tune_for_reading

        tune_for_reading()
    _run(with_plain_help(_program(named or _COMMANDS)))


def gen_main() -> None:
    from offizin.cli import generate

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
