"""The models behind the page: they read posted images, whole pages and single lines."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import TYPE_CHECKING

from offizin.errors import InputError
from offizin.formats.outputs import output_path, write_outputs
from offizin.page import Image, Line, Page
from offizin.pipeline.model_parts import model_part
from offizin.pipeline.page_reader import LayoutReader
from offizin.pipeline.reading_jobs import Steps
from offizin.pipeline.scan_reader import ScanReader
from offizin.scans.images import load_scan
from offizin.scans.loaded_scan import LoadedScan

if TYPE_CHECKING:
    from offizin.recognizer import Recognizer

_MEDIA_TYPES = {
    "json": "application/json",
    "page": "application/xml",
    "alto": "application/xml",
    "hocr": "application/xml",
    "text": "text/plain",
}


class Predictor:
    def __init__(self, model: Path | str | None) -> None:
        self._parts = [model_part(None, model, part) for part in ("detector", "recognizer")]
        # A line that was drawn must not wait for a whole page.
        self._one_at_a_time, self._lines_in_turn = Lock(), Lock()

    @cached_property
    def alphabet(self) -> Sequence[str]:
        from offizin.recognizer import storage

        return storage.load_weights(storage.find_source(self._parts[1]))[0].symbols

    @cached_property
    def _recognizer(self) -> "Recognizer":
        from offizin.recognizer import load_recognizer

        return load_recognizer(self._parts[1])

    @property
    def identities(self) -> dict[str, str]:
        with self._one_at_a_time:
            return self._reader.identities

    def read_again(self, scan: LoadedScan, old: Page) -> Page:
        with self._one_at_a_time:
            return ScanReader(self._reader, Steps.of(old)).read_again(scan, old)

    def read_lines(self, scan: Image, lines: Sequence[Line]) -> None:
        with self._lines_in_turn:
            from offizin.pipeline.transcription import transcribe

            transcribe(self._recognizer, scan, lines)

    def doubtful_letters(self, scan: Image, lines: Sequence[Line]) -> list[list[int]]:
        with self._lines_in_turn:
            from offizin.review.letter_doubts import doubtful_letters

            return doubtful_letters(self._recognizer, scan, lines)

    @cached_property
    def _reader(self) -> LayoutReader:
        return LayoutReader(self._parts[0], self._parts[1], None, "auto")

    def predict(self, content: bytes, format_name: str) -> tuple[bytes, str]:
        """The answer and its media type."""
        if format_name not in _MEDIA_TYPES:
            raise InputError(f"There is no format {format_name!r}. Choose {', '.join(_MEDIA_TYPES)}.")
        with self._one_at_a_time, TemporaryDirectory(prefix="offizin-") as temporary:
            posted = Path(temporary, "posted")
            posted.write_bytes(content)
            try:
                scan = load_scan(posted)
            except InputError as error:
                cause = str(error).removeprefix(f"{posted}: ")
                raise InputError(
                    f"The request's body must be an image's bytes, not a form: {cause}"
                ) from None
            (page,) = ScanReader(self._reader, Steps()).read(scan)
            page.metadata |= self._reader.identities
            write_outputs(page, scan.grey, posted.parent, "page", [format_name])
            return output_path(posted.parent, "page", format_name).read_bytes(), _MEDIA_TYPES[format_name]
