"""Running an outside program: never through a shell, and never without a time limit."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from offizin.errors import MissingDependencyError, ToolError


def find_program(name: str, package: str) -> str:
    """The program's path. `package` is the Debian package that the error tells the user to install."""
    if path := shutil.which(name):
        return path
    raise MissingDependencyError(
        f"{name} is not installed. Run `make setup`, or `apt-get install {package}`."
    )


def run_program(
    command: Sequence[str | Path],
    *,
    seconds: float,
    cwd: Path | None = None,
    environment: Mapping[str, str] | None = None,
    stdin: bytes = b"",
) -> subprocess.CompletedProcess[bytes]:
    """Run to the end and return the output. The caller judges the exit status, unless a signal ended it."""
    name = Path(command[0]).name
    try:
        result = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            timeout=seconds,
            cwd=cwd,
            env={**os.environ, **(environment or {})},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ToolError(f"{name} was stopped after {seconds:.0f} s without a result.") from None
    except OSError as error:
        raise ToolError(f"{name} cannot be started ({error.strerror}). Run `offizin doctor`.") from error
    if result.returncode < 0:
        raise ToolError(f"{name} was killed by signal {-result.returncode}. Check the free memory.")
    return result
