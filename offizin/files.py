"""Atomic writing, and the folders where Offizin keeps things between runs."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from offizin.errors import OffizinError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a hidden name to write to, which becomes `path` only if the block succeeds."""
    partial = path.with_name(f".{uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise OffizinError(
            f"{path}: cannot be written ({error.strerror or error}). Free space or choose another folder."
        ) from error


def write_bytes(path: Path, content: bytes) -> None:
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def remove_partial_files(folder: Path) -> None:
    """Delete what a killed run left half written."""
    for partial in folder.glob(f".*{PARTIAL_SUFFIX}"):
        partial.unlink(missing_ok=True)


def digest(content: bytes | memoryview) -> str:
    """Short, and enough to tell whether something has changed."""
    return hashlib.sha256(content).hexdigest()[:12]


def cache_dir() -> Path:
    """What can be built again, such as derived fonts."""
    return _user_dir("OFFIZIN_CACHE", "XDG_CACHE_HOME", ".cache")


def data_dir() -> Path:
    """What cannot be built again, such as the fonts that a user added."""
    return _user_dir("OFFIZIN_DATA", "XDG_DATA_HOME", ".local/share")


def _user_dir(own_variable: str, xdg_variable: str, default: str) -> Path:
    if chosen := os.environ.get(own_variable):
        return Path(chosen).absolute()
    return Path(os.environ.get(xdg_variable) or Path.home() / default) / "offizin"
