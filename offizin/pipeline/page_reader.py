"""Reading one page: regions, lines, text, order."""

from functools import partial
from pathlib import Path
from typing import Protocol

from offizin.errors import InputError
from offizin.files import digest
from offizin.page import Image, Page
from offizin.page.articles import mark_articles
from offizin.pipeline.boldness import mark_bold
from offizin.pipeline.doubts import doubts_of
from offizin.pipeline.initials import join_initials
from offizin.pipeline.reading_jobs import NO_DETECTOR
from offizin.recognizer.storage import SHIPPED_MODEL
from offizin.tools import tesseract


class PageReader(Protocol):
    identities: dict[str, str]
    """The models, by their role."""

    def read(self, image: Image) -> Page: ...


class TesseractReader:
    """The baseline: the whole page goes to the Tesseract binary."""

    def __init__(self, ocr: str | None, words: Path | None) -> None:
        name = (ocr or "frk").removeprefix("tesseract:")
        name = str(SHIPPED_MODEL) if name == "default" else name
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
        # PyTorch takes seconds to import, and Tesseract reads without it.
        from offizin.pipeline.layout import load_detector
        from offizin.pipeline.transcription import transcribe
        from offizin.recognizer import load_recognizer

        self._detector = load_detector(detector, device, precision)
        recognizer = load_recognizer(ocr, words, device, precision)
        self._transcribe = partial(transcribe, recognizer)
        self.identities = {"detector": self._detector.identity, "recognizer": recognizer.identity}

    def read(self, image: Image) -> Page:
        height, width = image.shape
        arrangement = self._detector.arrange(image, self._transcribe)
        page = Page(width, height, regions=arrangement.regions)
        mark_bold(image, list(page.lines()))
        join_initials(page.regions)
        mark_articles(page.regions)
        page.add_doubts(*doubts_of(page, arrangement))
        return page
