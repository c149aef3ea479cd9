"""Where an export may write without destroying anything, and clearing away what an earlier one left."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.formats.outputs import is_our_copy
from offizin.formats.volume_file import listed_pages
from offizin.scans.images import IMAGE_SUFFIXES
from offizin.storage.stored_files import EXPORT_MARK, StoredFile, iter_files
from offizin.storage.text_files import read_record
from offizin.storage.xml_files import root_name

VERSION = 1
_WRITTEN_SUFFIXES = {".xml", ".hocr", ".csv", ".xlsx", *IMAGE_SUFFIXES}


@dataclass
class _Mark:
    files: dict[str, list[str]]
    """By format, what was written."""


def file_destination(out: Path, suffixes: list[str], volume: Path) -> Path:
    """In a folder, the file is named after the volume."""
    if out.is_dir():
        out = out / (volume.resolve().name + suffixes[0])
    if out.suffix.lower() not in ("", *suffixes):
        raise InputError(f"{out}: this format is written as one {suffixes[0]} file. Name one with --out.")
    if out.exists() and not _is_replaceable(out, volume):
        raise InputError(f"{out}: is no earlier export, and is left as it is. Choose another --out.")
    files.remove_partial_files(out.parent, of=out)
    return out


def _is_replaceable(path: Path, volume: Path) -> bool:
    if volume.is_dir() and path.resolve() in {page.scan.resolve() for page in listed_pages(volume)}:
        return False
    if StoredFile(path).head(4) == b"%PDF":
        return is_our_copy(path, "pdf")
    if path.suffix.lower() == ".txt":  # unless it is a page's own text, or a transcription
        own = path.with_suffix(".xml")
        return not (path.name.endswith(".gt.txt") or (own.is_file() and root_name(StoredFile(own)) != "tei"))
    head = StoredFile(path).head(2048)
    return root_name(StoredFile(path)) is None or b'<application ident="Offizin"' in head


def claim_folder(out: Path, volume: Path) -> None:
    """The mark comes first: a killed export can then be run again, and other commands pass it over."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file, and this format is written as a folder. Choose another --out.")
    if volume.resolve().is_relative_to(out.resolve()):
        raise InputError(f"{out}: holds the volume itself. Give --out a new folder.")
    if not (out / EXPORT_MARK).exists():
        if out.exists() and any(file.path.suffix.lower() in _WRITTEN_SUFFIXES for file in iter_files(out)):
            raise InputError(f"{out}: holds files that no export wrote. Give --out a new folder.")
        _write_mark(out, _Mark({}))
    for folder in {out, *(path.parent for path in out.rglob(f".*{files.PARTIAL_SUFFIX}"))}:
        files.remove_partial_files(folder)


def check_formats(out: Path, target: str, rivals: Collection[str]) -> None:
    """`rivals` are the formats whose files have the same names."""
    if other := next((name for name in _read_mark(out).files if name != target and name in rivals), None):
        raise InputError(f"{out}: holds an export to {other}. Give --out a new folder.")


def settle_folder(out: Path, target: str, written: Iterable[Path]) -> None:
    """Remove the files of pages that the volume no longer has."""
    names = [path.relative_to(out).as_posix() for path in written]
    mark = _read_mark(out)
    for name in set(mark.files.get(target, [])) - set(names):
        if (out / name).resolve().is_relative_to(out.resolve()):
            (out / name).unlink(missing_ok=True)
    mark.files[target] = names
    _write_mark(out, mark)


def _read_mark(out: Path) -> _Mark:
    return read_record(out / EXPORT_MARK, _Mark, VERSION, "Give --out a new folder.")


def _write_mark(out: Path, mark: _Mark) -> None:
    files.write_text(out / EXPORT_MARK, json.dumps({"version": VERSION, **vars(mark)}, indent=1) + "\n")
