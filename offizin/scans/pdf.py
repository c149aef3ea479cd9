"""Rendering and joining PDF. Only this module and `pdf_writer` import PyMuPDF, which is under the AGPL."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pymupdf

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.page import Image
from offizin.scans.images import without_idle_colour
from offizin.scans.loaded_scan import SAMPLE_SIDE, LoadedScan
from offizin.storage import limits
from offizin.storage.stored_files import Source, StoredFile

DEFAULT_DPI = 300.0
POINTS_PER_INCH = 72

_LAYER_COVERAGE = 0.05  # images of one resolution on less of the page than this are logos
_SCAN_COVERAGE = 0.3
_BANNER_LENGTH = 300  # more visible characters than a library's banner has make a page born-digital
_INVISIBLE_TEXT = 3


def count_pages(path: Source) -> int:
    with open_pdf(path) as document:
        return int(document.page_count)


def creator_of(path: Path) -> str:
    """The program that the file names, or nothing if it is no sound PDF."""
    try:
        with open_pdf(path) as document:
            return str(document.metadata["creator"])
    except InputError:
        return ""


def render_pages(path: Source, dpi: float | None = None) -> Iterator[Image]:
    """Yield one page at a time, at `dpi` or else at the resolution of the scan that it shows."""
    with open_pdf(path) as document:
        for page in document.pages():
            yield _render(path, page, dpi)


def render_page(path: Source, index: int, dpi: float | None = None, colour: bool = False) -> Image:
    """Like `render_pages`, for the page at `index`, counted from 0."""
    with open_pdf(path) as document:
        return _render(path, document[index], dpi, colour)


def load_scan(path: Source, index: int) -> LoadedScan:
    """Its pixels come out square, whatever those of its images are."""
    with open_pdf(path) as document:
        page, sample = document[index], None
        grey = _render(path, page, None, forget=False)
        layers = page.get_image_info()
        if len(layers) != 1 or layers[0]["colorspace"] != 1 or "Indexed" in layers[0]["cs-name"]:
            dpi = POINTS_PER_INCH * SAMPLE_SIDE / max(page.rect.width, page.rect.height)
            sample = _render(path, page, dpi, colour=True)
        _forget_images()
    sample = sample if sample is not None and sample.ndim == 3 else None
    return LoadedScan(grey, 1, sample, partial(render_page, path, index, colour=True))


def page_dpi(path: Source, index: int) -> float:
    """The resolution at which `render_page` renders a page unless it is given one."""
    with open_pdf(path) as document:
        return _scan_dpi(document[index])


def join_pages(parts: Iterable[Path], path: Path) -> None:
    creators: dict[str, None] = {}
    with pymupdf.open() as volume:
        for part in parts:
            with open_pdf(part) as document:
                volume.insert_pdf(document)
                creators[document.metadata["creator"]] = None
        volume.set_metadata({"creator": " | ".join(creators)})
        write_bytes(path, volume.tobytes(no_new_id=True))


@contextmanager
def open_pdf(path: Source) -> Iterator[pymupdf.Document]:
    file = StoredFile.of(path)
    if b"%PDF" not in file.head(1024):
        raise InputError(f"{file}: this is not a PDF. Copy or export it again.")
    pymupdf.TOOLS.mupdf_display_errors(False)  # they would go to standard output
    try:
        with pymupdf.open(None if file.content else file.path, file.content, filetype="pdf") as document:
            if document.needs_pass:
                raise InputError(f"{file}: the PDF needs a password. Remove it with `qpdf --decrypt`.")
            if not document.page_count:
                raise InputError(f"{file}: the PDF has no readable pages. Copy or export it again.")
            yield document
    except (RuntimeError, ValueError, IndexError, pymupdf.mupdf.FzErrorBase) as error:
        raise InputError(f"{file}: the PDF cannot be read ({error}). Copy or export it again.") from error


def _render(
    path: Source, page: pymupdf.Page, dpi: float | None, colour: bool = False, forget: bool = True
) -> Image:
    place = f"{path}, page {page.number + 1}"
    for _, _, width, height, *_ in page.get_images():
        limits.check_pixels(place, width, height)
    zoom = (dpi or _scan_dpi(page)) / POINTS_PER_INCH
    limits.check_pixels(place, page.rect.width * zoom, page.rect.height * zoom)
    matrix = pymupdf.Matrix(zoom, zoom) if dpi else _onto_whole_pixels(page.rect, zoom)
    pymupdf.TOOLS.reset_mupdf_warnings()
    space = pymupdf.csRGB if colour else pymupdf.csGRAY
    pixmap = page.get_pixmap(matrix=matrix, colorspace=space, alpha=False, annots=False)
    samples = np.frombuffer(pixmap.samples_mv, np.uint8).reshape(pixmap.height, pixmap.width, -1)
    image = without_idle_colour(samples.copy())
    if dpi is None and forget:
        _forget_images()
    # MuPDF leaves out what it cannot decode and only warns.
    if (faults := pymupdf.TOOLS.mupdf_warnings()) and page.get_images() and image.min() == image.max():
        raise InputError(f"{place}: the page is damaged ({faults.splitlines()[0]}). Export the PDF again.")
    return image


def _forget_images() -> None:
    """MuPDF would keep the decoded scans of earlier pages."""
    pymupdf.TOOLS.store_shrink(100)


def _onto_whole_pixels(rect: pymupdf.Rect, zoom: float) -> pymupdf.Matrix:
    """MuPDF stretches an image to every pixel it touches. Staying a hair inside keeps the scan's pixels."""
    inset = 0.05
    across, down = ((max(round(side * zoom), 1) - 2 * inset) / side for side in (rect.width, rect.height))
    return pymupdf.Matrix(across, 0, 0, down, inset, inset)


def _scan_dpi(page: pymupdf.Page) -> float:
    """The finest resolution among the layers of the page, of which each may come in strips or tiles."""
    masked_widths = _masked_widths(page)
    coverage: dict[int, float] = defaultdict(float)
    exact: dict[int, float] = {}
    for image in page.get_image_info():
        inches = math.hypot(*image["transform"][:2]) / POINTS_PER_INCH
        if inches:
            dpi = masked_widths.get((image["width"], image["height"]), image["width"]) / inches
            coverage[round(dpi)] += pymupdf.Rect(image["bbox"]).get_area() / page.rect.get_area()
            exact[round(dpi)] = dpi
    finest = max((exact[dpi] for dpi, share in coverage.items() if share >= _LAYER_COVERAGE), default=0.0)
    if finest and sum(coverage.values()) >= _SCAN_COVERAGE and not _is_born_digital(page):
        return finest
    return max(finest, DEFAULT_DPI)


def _masked_widths(page: pymupdf.Page) -> dict[tuple[int, int], int]:
    """By the size of each image, the width of its mask: layered scans keep their sharp text there."""
    widths = {}
    for _, mask, width, height, *_ in page.get_images():
        kind, mask_width = page.parent.xref_get_key(mask, "Width") if mask else ("null", "")
        if kind == "int":
            widths[width, height] = max(width, int(mask_width))
    return widths


def _is_born_digital(page: pymupdf.Page) -> bool:
    return visible_characters(page) > _BANNER_LENGTH


def visible_characters(page: pymupdf.Page) -> int:
    """Those drawn over the last image. Text under it, or invisible, is an old OCR layer."""
    kinds = [kind for kind, _ in page.get_bboxlog()]
    last_image = max(
        (n for n, kind in enumerate(kinds) if kind in ("fill-image", "fill-imgmask")), default=-1
    )
    visible = [span for span in page.get_texttrace() if span["type"] != _INVISIBLE_TEXT and span["opacity"]]
    return sum(len(span["chars"]) for span in visible if span["seqno"] > last_image)
