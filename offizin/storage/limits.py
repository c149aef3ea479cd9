"""Sizes past which input is refused before it can use up the memory."""

from pathlib import Path

from offizin.errors import InputError

MEGABYTE = 1_000_000

MAX_PIXELS = 175_000_000  # just below the size that Pillow refuses, so its global setting stays untouched
MAX_XML_BYTES = 100 * MEGABYTE
MAX_NESTING = 100
MAX_TEXT_BYTES = 1000 * MEGABYTE
MAX_ARCHIVE_BYTES = 1000 * MEGABYTE  # unpacked; an archive is held in memory
MAX_ARCHIVE_MEMBERS = 500_000
MAX_COORDINATE = 1_000_000
MAX_TABLE_SIDE = 2000
MAX_DOWNLOAD_BYTES = 500 * MEGABYTE


class TooManyPixelsError(InputError):
    pass


def check_pixels(source: Path | str, width: float, height: float) -> None:
    if width * height > MAX_PIXELS:
        raise too_many_pixels(source)


def too_many_pixels(source: Path | str) -> InputError:
    return TooManyPixelsError(
        f"{source}: the page is past the limit of {MAX_PIXELS // 1_000_000} megapixels. Scale it down."
    )
