"""Atomic writing, and the folders where Offizin keeps things between runs."""

import fcntl
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from offizin.errors import OffizinError

PARTIAL_SUFFIX = ".partial"


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a hidden name to write to, which becomes `path` only if the block succeeds."""
    partial = path.with_name(f".{_tag(path)}.{os.getpid()}.{uuid4().hex}{PARTIAL_SUFFIX}")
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


def remove_partial_files(folder: Path, of: Path | None = None) -> None:
    """Delete what a killed run left half written: of any file, or of one."""
    for partial in folder.glob(f".{_tag(of) if of else ''}*{PARTIAL_SUFFIX}"):
        if not _is_being_written(partial):
            partial.unlink(missing_ok=True)


def _is_being_written(partial: Path) -> bool:
    """By another process that is still running, such as a second `read` into the same folder."""
    try:
        writer = int(partial.name.split(".")[2])
        os.kill(writer, 0)  # sends nothing, and fails if there is no such process
    except PermissionError:  # another user's
        return True
    except (ValueError, OverflowError, ProcessLookupError):
        return False
    return writer != os.getpid()


def _tag(path: Path) -> str:
    return digest(os.fsencode(path.name))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for other processes that change the same file in the folder. A killed one holds no lock."""
    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems cannot lock
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def digest(content: bytes | memoryview) -> str:
    """Short, and enough to tell whether something has changed."""
    return hashlib.sha256(content).hexdigest()[:12]


def file_stamp(path: Path | str) -> str:
    """Changes with the file, even where a copy keeps the old date. Empty for one that is not there."""
    try:
        status = os.stat(path)  # noqa: PTH116 (twice as fast, for thousands of files)
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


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
