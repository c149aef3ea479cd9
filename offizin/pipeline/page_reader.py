"""Reading one page: regions, lines, text, order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import shapely

from offizin.detector.order import order_regions
from offizin.errors import InputError
from offizin.files import digest
from offizin.formats.crops import cut_line_with_warp
from offizin.page import Image, Line, Page, Polygon
from offizin.page.articles import mark_articles
from offizin.pipeline.noise import without_noise
from offizin.pipeline.reading_jobs import NO_DETECTOR
from offizin.tools import tesseract

PADDING = 2
"""Pixels around each crop, as the paper's sweep found best."""


class PageReader(Protocol):
    identities: dict[str, str]
    """The models, by their role."""

    def read(self, image: Image) -> Page: ...


class TesseractReader:
    """The baseline: the whole page goes to the Tesseract binary."""

    def __init__(self, ocr: str | None, words: Path | None) -> None:
        name = (ocr or "frk").removeprefix("tesseract:")
        inside = sorted(Path(name).glob(f"*{tesseract.SUFFIX}"))
        if words or (Path(name).is_dir() and len(inside) != 1):
            raise InputError(
                f"{words or name}: with --detector none the Tesseract binary reads the page, and takes only "
                f"a {tesseract.SUFFIX} model. Name one with --ocr, or drop --detector none."
            )
        self._model = tesseract.find_model(inside[0] if inside else name)
        model = f"{self._model.stem}@{digest(self._model.read_bytes())}"
        self.identities = {"detector": NO_DETECTOR, "recognizer": f"tesseract {tesseract.version()} {model}"}

    def read(self, image: Image) -> Page:
        return tesseract.read_page(image, self._model)


class LayoutReader:
    def __init__(
        self, detector: str | None, ocr: str | None, words: Path | None, device: str, precision: str = "auto"
    ) -> None:
        from offizin.detector import load_detector
        from offizin.recognizer import load_recognizer

        self._detector = load_detector(detector, device, precision)
        self._recognizer = load_recognizer(ocr, words, device, precision)
        self.identities = {"detector": self._detector.identity, "recognizer": self._recognizer.identity}

    def read(self, image: Image) -> Page:
        from offizin.detector.detection import with_inverted_text_turned

        height, width = image.shape
        page = Page(width, height, regions=self._detector.layout(image))
        self._transcribe(with_inverted_text_turned(image, page.regions), list(page.lines()))
        page.regions = order_regions(without_noise(page), width, height)
        mark_articles(page.regions)
        return page.warped(lambda points: _clipped(points, width, height), width, height)

    def _transcribe(self, image: Image, lines: Sequence[Line]) -> None:
        crops = [cut_line_with_warp(image, _padded(line)) for line in lines]
        readings = self._recognizer.read_lines([crop for crop, _ in crops])
        for line, (_, to_page), reading in zip(lines, crops, readings, strict=True):
            line.text, line.confidence = reading.text, reading.confidence
            line.words = [word.warped(to_page) for word in reading.words]


def _padded(line: Line) -> Line:
    outline = shapely.Polygon(line.polygon).buffer(PADDING, join_style="mitre")
    return replace(line, polygon=tuple(outline.exterior.coords[:-1]))


def _clipped(points: Polygon, width: int, height: int) -> Polygon:
    return tuple((min(max(x, 0), width), min(max(y, 0), height)) for x, y in points)
