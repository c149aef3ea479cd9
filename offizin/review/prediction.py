"""Reading a posted image, for other annotation tools."""

from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from offizin.errors import InputError
from offizin.formats.outputs import output_path, write_outputs
from offizin.pipeline.model_parts import model_part
from offizin.pipeline.page_reader import LayoutReader
from offizin.scans.images import load_image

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
        self._one_at_a_time = Lock()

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
                image = load_image(posted)
            except InputError as error:
                cause = str(error).removeprefix(f"{posted}: ")
                raise InputError(
                    f"The request's body must be an image's bytes, not a form: {cause}"
                ) from None
            page = self._reader.read(image)
            page.metadata |= self._reader.identities
            write_outputs(page, image, posted.parent, "page", [format_name])
            return output_path(posted.parent, "page", format_name).read_bytes(), _MEDIA_TYPES[format_name]
