"""Scans, overlays and line images, small enough to be embedded."""

import base64
import logging

import numpy as np
from PIL import Image as Pillow

from offizin.errors import InputError
from offizin.formats.crops import cut_line
from offizin.formats.overlay import draw_overlay
from offizin.page import Image, Line, Page
from offizin.scans.images import encode_image, load_image
from offizin.storage.stored_files import StoredFile

logger = logging.getLogger(__name__)

PAGE_SIDE = 1200
LINE_SIZE = (1400, 56)
_QUALITY = 60


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def load_scan(file: StoredFile | None) -> Image | None:
    """A report goes on without a scan that cannot be read."""
    try:
        return load_image(file) if file else None
    except InputError as error:
        logger.warning("left out of the report: %s", error)
        return None


def scan_picture(scan: Image) -> str:
    return _jpeg(scan, (PAGE_SIDE, PAGE_SIDE))


def overlay_picture(scan: Image | None, page: Page) -> str:
    """The page's outlines on its scan or, without one, on blank paper."""
    if scan is None:
        width, height = max(page.width, 1), max(page.height, 1)
        scale = PAGE_SIDE / max(width, height)
        scan = np.full((max(round(height * scale), 1), max(round(width * scale), 1)), 255, np.uint8)
    return _jpeg(draw_overlay(scan, page, max_side=PAGE_SIDE), (PAGE_SIDE, PAGE_SIDE))


def line_picture(scan: Image, line: Line | None = None) -> str | None:
    """The line as cut from its page; without a line, the image is one already."""
    try:
        return _jpeg(cut_line(scan, line) if line else scan, LINE_SIZE)
    except InputError:  # the outline lies off the scan
        return None


def _jpeg(image: Image, largest: tuple[int, int]) -> str:
    picture = Pillow.fromarray(image)
    picture.thumbnail(largest)
    return data_url(encode_image(np.asarray(picture), ".jpg", _QUALITY), "image/jpeg")
