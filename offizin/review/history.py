"""`.history/`: the versions that a save replaced, and the edits that it refused."""

import math
import re
import time
from datetime import UTC, datetime
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.review.document import Document
from offizin.storage.stored_files import StoredFile

HISTORY = ".history"
_SECONDS_BETWEEN_STEPS = 300


class History:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._kept_at: dict[Path, float] = {}
        self._steps: dict[Path, str] = {}

    def keep(self, file: Path, content: bytes, ending: str) -> Path:
        path = file.parent / HISTORY / f"{file.stem}.{datetime.now(UTC):%Y%m%dT%H%M%S.%f}{ending}"
        if not path.resolve().is_relative_to(self._root):
            raise InputError(f"{path.parent}: leads out of the folder. Remove the link.")
        files.write_bytes(path, content)
        if ending == file.suffix:
            self._kept_at[file] = time.monotonic()
        return path

    def note_step(self, file: Path, content: bytes) -> None:
        self._steps[file] = files.digest(content)

    def is_covered(self, file: Path, content: bytes) -> bool:
        """Whether this is a step of our own, and a recent one is kept. Typing saves every second."""
        age = time.monotonic() - self._kept_at.get(file, -math.inf)
        return self._steps.get(file) == files.digest(content) and age < _SECONDS_BETWEEN_STEPS

    def version(self, page: Path, name: str | None) -> bytes:
        pattern = re.compile(re.escape(page.stem) + r"\.\d{8}T\d{6}\.\d{6}\.xml")
        kept = [
            path
            for path in sorted((page.parent / HISTORY).glob("*.xml"), reverse=True)
            if pattern.fullmatch(path.name) and path.resolve().is_relative_to(self._root)
        ]
        for path in kept if name else [page, *kept]:
            if path.name == name or (not name and _is_unmarked(path)):
                return path.read_bytes()
        raise InputError(f"{page.name}: {HISTORY} no longer holds that version. Choose Read anew instead.")


def _is_unmarked(path: Path) -> bool:
    try:
        return Document(StoredFile(path)).checked is None
    except InputError:
        return False
