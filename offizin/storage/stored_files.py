"""Files on disk and inside archives, behind one picklable type. Nothing is ever unpacked to disk."""

import io
import logging
import os
import re
import stat
import tarfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO, TypeAlias

from offizin.errors import InputError
from offizin.storage import limits
from offizin.storage.notes import first_few

try:
    from lzma import LZMAError
except ImportError:  # some builds of Python lack it, and tarfile then says so
    from tarfile import CompressionError as LZMAError  # type: ignore[assignment]

logger = logging.getLogger(__name__)

ARCHIVE_SUFFIXES = (".tar.gz", ".tgz", ".tar.xz", ".tar.bz2", ".tar", ".zip")
EXPORT_MARK = ".offizin-export.json"
"""A subfolder with this file repeats the pages around it, and is passed over."""
_ARCHIVE_FAULTS = (
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
    LZMAError,
    EOFError,
    OSError,
    RuntimeError,
)
_CLUTTER = {"__MACOSX", "Thumbs.db", "desktop.ini"}

_Member: TypeAlias = tuple[str, int, Callable[[], bytes] | None]
"""Name, size, and a function that reads it; None for a link or a device."""


@dataclass(frozen=True, slots=True)
class StoredFile:
    path: Path
    """For a member of an archive, the archive's path followed by the member's."""
    content: bytes | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, source: "Source") -> "StoredFile":
        return source if isinstance(source, StoredFile) else cls(Path(source))

    def __str__(self) -> str:
        return str(self.path)

    def open(self) -> BinaryIO:
        if self.content is not None:
            return io.BytesIO(self.content)
        try:
            return self.path.open("rb")
        except OSError as error:
            raise InputError(f"{self}: cannot be read ({error.strerror}). Check the path.") from error

    def version(self) -> int:
        """A number that changes when the content does."""
        if self.content is not None:
            return hash(self.content)
        with self.open() as stream:
            return os.fstat(stream.fileno()).st_mtime_ns

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def read(self, limit: int = limits.MAX_TEXT_BYTES) -> bytes:
        with self.open() as stream:
            if stream.seekable():
                if stream.seek(0, os.SEEK_END) > limit:
                    raise InputError(
                        f"{self}: the file is past the limit of {limit // limits.MEGABYTE} MB. Split it."
                    )
                stream.seek(0)
            return stream.read()


Source: TypeAlias = Path | str | StoredFile


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVE_SUFFIXES) and not path.is_dir()


def list_files(path: Path, recursive: bool = True, exclude: Path | None = None) -> list[StoredFile]:
    """The files in a folder or archive, or the file itself, in natural order and without hidden ones.

    A folder that holds archives and little else, such as a licence, stands for their content.
    The folder `exclude`, where a command writes its results, is passed over if it lies inside.
    """
    files = list(iter_files(path, recursive))
    if exclude and path.resolve() in exclude.resolve().parents:
        excluded = path / exclude.resolve().relative_to(path.resolve())
        files = [file for file in files if excluded not in file.path.parents]
    archives = [file for file in files if file.content is None and is_archive(file.path)]
    if recursive and archives and all(file in archives or _is_paperwork(file.path) for file in files):
        files = [member for archive in archives for member in _read_archive(archive.path)]
    return sorted(files, key=lambda file: natural_key(str(file.path)))


def iter_files(path: Path, recursive: bool = True) -> Iterator[StoredFile]:
    """The files of a folder or archive one at a time, folder by folder or in the archive's own order."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder. Check the path.")
    if path.is_dir():
        return map(StoredFile, _walk(path, recursive))
    return _read_archive(path) if is_archive(path) else iter([StoredFile(path)])


def find_file(path: Path) -> StoredFile | None:
    """The file at a path that may lead into an archive."""
    if os.path.isfile(path):  # noqa: PTH113 (pathlib raises where a folder is not ours to enter)
        return StoredFile(path)
    archive = next((folder for folder in path.parents if os.path.isfile(folder)), None)  # noqa: PTH113
    if archive is None or not is_archive(archive):
        return None
    return _members(archive, archive.stat().st_mtime_ns).get(path)


@lru_cache(maxsize=1)
def _members(archive: Path, version: int) -> dict[Path, StoredFile]:
    return {file.path: file for file in _read_archive(archive)}


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts page2 before page10."""
    parts = re.split(r"([0-9]{1,30})", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def stem_choices(stem: str, path: Path) -> list[str]:
    """Candidates for `unique_stems`: the stem, then with its folders before it, then with its suffix."""
    folders = path.absolute().parent.parts[1:]
    with_folders = ["_".join([*folders[-depth:], stem]) for depth in (1, 2)]
    return [stem, *with_folders, f"{stem}_{path.suffix.lstrip('.')}"]


def unique_stems(choices: Sequence[Sequence[str]]) -> list[str]:
    """Pick for each file the first of its candidate stems that no other file shares, or else number it.

    Case is ignored, because many file systems ignore it.
    """
    claims = Counter(stem for candidates in choices for stem in {c.casefold() for c in candidates})
    picked = [next((c for c in candidates if claims[c.casefold()] == 1), None) for candidates in choices]
    taken = {stem.casefold() for stem in picked if stem}
    last_number: Counter[str] = Counter()
    stems = []
    for candidates, stem in zip(choices, picked, strict=True):
        while stem is None:
            last_number[candidates[0]] += 1
            number = last_number[candidates[0]]
            numbered = candidates[0] if number == 1 else f"{candidates[0]}_{number}"
            if numbered.casefold() not in taken:
                stem = numbered
                taken.add(stem.casefold())
        stems.append(stem)
    return stems


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name in _CLUTTER


def _is_paperwork(path: Path) -> bool:
    return path.stem.upper() in ("README", "LICENSE", "LICENCE", "COPYING", "CITATION")


def _walk(folder: Path, recursive: bool) -> Iterator[Path]:
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen:  # a link that leads in a circle
            folders.clear()
            continue
        seen.add(real)
        folders[:] = [
            name
            for name in sorted(folders, key=natural_key)
            if recursive and not _is_clutter(name) and not os.path.lexists(Path(parent, name, EXPORT_MARK))
        ]
        paths = (Path(parent, name) for name in sorted(names, key=natural_key) if not _is_clutter(name))
        # A broken link is kept, to be reported when it is read. A pipe would block for ever.
        yield from (path for path in paths if path.is_file() or not path.exists())


def _read_archive(path: Path) -> Iterator[StoredFile]:
    try:
        with StoredFile(path).open() as stream:
            is_zip = stream.read(2) == b"PK"
            stream.seek(0)
            yield from _safe_members(path, _zip_members(path, stream) if is_zip else _tar_members(stream))
    except _ARCHIVE_FAULTS as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise InputError(f"{path}: the archive cannot be read ({cause}). Pack it again.") from error


def _tar_members(stream: BinaryIO) -> Iterator[_Member]:
    with tarfile.open(fileobj=stream) as archive:
        for member in archive:
            if not member.isdir():
                content = archive.extractfile(member) if member.isfile() else None
                yield member.name, member.size, content.read if content else None


def _zip_members(path: Path, stream: BinaryIO) -> Iterator[_Member]:
    with zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        _check_archive_size(path, sum(member.file_size for member in members), len(members))
        for member in members:
            is_link = stat.S_ISLNK(member.external_attr >> 16)
            yield member.filename, member.file_size, None if is_link else partial(archive.read, member)


def _safe_members(path: Path, members: Iterable[_Member]) -> Iterator[StoredFile]:
    unsafe, total = [], 0
    for count, (name, size, read) in enumerate(members, 1):
        total += size
        _check_archive_size(path, total, count)
        inside = PurePosixPath(name.replace("\\", "/"))
        if read is None or inside.is_absolute() or ".." in inside.parts:
            unsafe.append(name)
        elif not any(map(_is_clutter, inside.parts)):
            yield StoredFile(path / inside, read())
    if unsafe:
        logger.warning("%s: skipped links and paths that leave the archive: %s", path, first_few(unsafe))


def _check_archive_size(path: Path, size: int, count: int) -> None:
    if size > limits.MAX_ARCHIVE_BYTES or count > limits.MAX_ARCHIVE_MEMBERS:
        raise InputError(
            f"{path}: the archive is past the limit of {limits.MAX_ARCHIVE_BYTES // limits.MEGABYTE} MB "
            f"unpacked or {limits.MAX_ARCHIVE_MEMBERS:,} files. Unpack it and give the folder."
        )
