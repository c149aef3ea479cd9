"""Scans in a form that any browser shows."""

from pathlib import Path

from PIL import Image as Pillow

from offizin.files import atomic_path, write_bytes
from offizin.page import Image
from offizin.scans.images import encoding_of, is_black_and_white, save_image
from offizin.scans.inputs import Scan

_SUFFIXES = {"JPEG": ".jpg", "PNG": ".png"}
_LARGEST_FILE = 2**32


def write_web_image(scan: Scan, grey: Image, path: Path) -> Path:
    """Returns `path` with the right suffix. An upright JPEG or PNG is copied as it is."""
    encoding = None if scan.is_pdf else encoding_of(scan.file, scan.frame)
    if encoding and encoding.format in _SUFFIXES and encoding.orientation == 1:
        write_bytes(path := path.with_suffix(_SUFFIXES[encoding.format]), scan.file.read(_LARGEST_FILE))
    elif is_black_and_white(grey):
        with atomic_path(path := path.with_suffix(".png")) as partial:
            Pillow.fromarray(grey > 0).save(partial, "PNG")
    else:
        save_image(path := path.with_suffix(".jpg"), scan.load(colour=True), dpi=scan.dpi)
    return path
