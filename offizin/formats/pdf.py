"""PDF pages as images. The only module that imports PyMuPDF, which is under the AGPL."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pymupdf

from offizin.errors import InputError
from offizin.formats import limits
from offizin.page import Image

DEFAULT_DPI = 300.0
_POINTS_PER_INCH = 72
_SCAN_COVERAGE = 0.3  # an image on less of the page than this is an illustration or a logo


def count_pages(path: Path) -> int:
    with _opened(path) as document:
        return int(document.page_count)


def render_pages(path: Path, dpi: float | None = None) -> Iterator[Image]:
    """Yield one page at a time, at `dpi` or else at the resolution of the scan that it shows."""
    with _opened(path) as document:
        for page in document:
            yield _render(path, page, dpi)


def render_page(path: Path, index: int, dpi: float | None = None) -> Image:
    """Like `render_pages`, for the page at `index`, counted from 0."""
    with _opened(path) as document:
        return _render(path, document[index], dpi)


def page_dpi(path: Path, index: int) -> float:
    """The resolution at which `render_page` renders a page unless it is given one."""
    with _opened(path) as document:
        return _scan_dpi(document[index])


@contextmanager
def _opened(path: Path) -> Iterator[pymupdf.Document]:
    pymupdf.TOOLS.mupdf_display_errors(False)  # they would go to standard output
    try:
        with pymupdf.open(path, filetype="pdf") as document:
            if document.needs_pass:
                raise InputError(f"{path}: the PDF needs a password. Remove it with `qpdf --decrypt`.")
            yield document
    except (RuntimeError, ValueError, IndexError, pymupdf.mupdf.FzErrorBase) as error:
        raise InputError(f"{path}: the PDF cannot be read ({error}). Copy or export it again.") from error


def _render(path: Path, page: pymupdf.Page, dpi: float | None) -> Image:
    zoom = (dpi or _scan_dpi(page)) / _POINTS_PER_INCH
    limits.check_pixels(f"{path}, page {page.number + 1}", page.rect.width * zoom, page.rect.height * zoom)
    pixmap = page.get_pixmap(matrix=pymupdf.Matrix(zoom, zoom), colorspace=pymupdf.csGRAY, alpha=False)
    return np.frombuffer(pixmap.samples_mv, np.uint8).reshape(pixmap.height, pixmap.width).copy()


def _scan_dpi(page: pymupdf.Page) -> float:
    resolutions = [
        image["width"] / math.hypot(*image["transform"][:2]) * _POINTS_PER_INCH
        for image in page.get_image_info()
        if pymupdf.Rect(image["bbox"]).get_area() >= _SCAN_COVERAGE * page.rect.get_area()
    ]
    return max(resolutions, default=DEFAULT_DPI)
