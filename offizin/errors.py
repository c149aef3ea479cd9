"""Errors a user can act on. A message is one line: the file, the cause, and the fix."""

from collections.abc import Iterator
from contextlib import contextmanager


class OffizinError(Exception):
    """Base of every error that the command line prints without a traceback."""

    exit_code = 1


class InputError(OffizinError):
    """A file or an option that the user gave cannot be used."""

    exit_code = 2


class MissingDependencyError(OffizinError):
    """A program, font or model is not installed."""

    exit_code = 3


class ToolError(OffizinError):
    """An outside program or a worker failed or ran out of time."""

    exit_code = 4


@contextmanager
def needs_full_install(what: str) -> Iterator[None]:
    """Around imports of packages that the light install lacks."""
    try:
        yield
    except ModuleNotFoundError as error:
        package = (error.name or "offizin").partition(".")[0]
        if package == "offizin":
            raise
        raise MissingDependencyError(
            f"{what} needs the package {package}, which comes with the full Offizin. "
            "In Offizin's folder, run: pip uninstall -y offizin-reader && pip install ."
        ) from error
