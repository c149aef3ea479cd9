"""Finding the files of a truth and of an output, and pairing them by name."""

import logging
import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.annotations import TEXT_FORMATS, LabelFormat
from offizin.formats.datasets import LabelledPage, list_data_set, open_pages
from offizin.formats.discovery import find_pages
from offizin.formats.page_xml import read_page
from offizin.formats.pairing import bare_stem, is_transcription
from offizin.formats.yolo import read_yolo
from offizin.page import Line, Page
from offizin.storage.notes import Notes, first_few
from offizin.storage.stored_files import StoredFile, is_archive, stem_choices, unique_stems
from offizin.storage.text_files import read_text
from offizin.storage.xml_files import root_name

logger = logging.getLogger(__name__)

_SAME_SHAPE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Content:
    """What the files of one page or line say. Both parts are empty where an output is missing."""

    text: str = ""
    page: Page | None = None

    def lines(self) -> list[Line]:
        """The page's lines if they hold all its text, or else the rows of the text, without outlines."""
        lines = [line for line in self.page.lines() if line.text.strip()] if self.page else []
        if " ".join(line.text for line in lines).split() == self.text.split():
            return lines
        return [Line((), row) for row in self.text.splitlines() if row.strip()]


@dataclass
class Document:
    """The files of one name. Plain text, where there is any, overrules the text in the labels."""

    source: Path
    labels: LabelledPage | None = None
    text_file: StoredFile | None = None
    image_file: StoredFile | None = None

    def load(self, level: str, truth: Page | None = None) -> Content:
        """An output is given its true page, and comes back in that page's pixels."""
        page = self._load_page(truth)
        if self.text_file:
            return Content(read_text(self.text_file), page)
        if level == "region" and self.labels and self.labels.label_format is LabelFormat.PAGE:
            return Content(read_page(self.labels.label_file, Notes(), region_text=True).text, page)
        return Content(page.text if page else "", page)

    def _load_page(self, truth: Page | None) -> Page | None:
        if self.labels is None:
            return None
        if truth is None:
            return self.labels.load_page()
        if self.labels.label_format is LabelFormat.YOLO:  # it counts in shares of the page
            return read_yolo(self.labels.label_file, (truth.width, truth.height), self.labels.class_names)
        page = self.labels.load_page()
        # An engine may have read a smaller copy of the scan.
        across, down = truth.width / max(page.width, 1), truth.height / max(page.height, 1)
        is_copy = (across, down) != (1, 1) and math.isclose(across, down, rel_tol=_SAME_SHAPE_TOLERANCE)
        return page.scaled(truth.width, truth.height) if is_copy else page


@dataclass(frozen=True)
class Pair:
    name: str
    truth: Content
    output: Content
    image_file: StoredFile | None

    @property
    def is_line(self) -> bool:
        """Whether the image shows a single line and not a page."""
        return self.truth.page is None and self.output.page is None and "\n" not in self.truth.text.strip()


@dataclass
class Comparison:
    """Yields one pair at a time. A missing or unreadable output counts as empty."""

    truth: Path
    output: Path
    documents: list[tuple[str, Document, Document | None]] = field(repr=False)
    extra: list[str]
    """Outputs without a truth, which are not scored."""
    level: str = "line"
    problems: list[str] = field(default_factory=list)
    """One line for each file that could not be read."""

    @property
    def missing(self) -> list[str]:
        return [name for name, _, output in self.documents if output is None]

    def __iter__(self) -> Iterator[Pair]:
        for name, true_files, output_files in self.documents:
            if (truth := self._load(true_files)) is None:
                continue
            output = self._load(output_files, truth.page) if output_files else None
            image = true_files.image_file or (output_files.image_file if output_files else None)
            yield Pair(name, truth, output or Content(), image)

    def figures(self) -> dict[str, list[str]]:
        return {"missing": self.missing, "extra": self.extra, "problems": self.problems}

    def _load(self, document: Document, truth: Page | None = None) -> Content | None:
        try:
            return document.load(self.level, truth)
        except InputError as error:
            if len(self.documents) == 1:
                raise
            self.problems.append(str(error))
            return None


def compare_texts(truth: Path, output: Path, level: str = "line") -> Comparison:
    """Pair transcriptions: plain text, or labels that hold text.

    PAGE states a text for each region and again for its lines; `level` says which of the two counts.
    """
    if level not in ("line", "region"):
        raise InputError(f"There is no level {level!r}. Choose line or region.")
    true_documents = _find_texts(truth, is_truth=True)
    read_documents = _find_texts(output, is_truth=False)
    if _is_collection(truth) and truth.resolve() == output.resolve():
        # Readings that lie beside their truth: the labels there are the truth's own.
        plain = {name: found for name, found in read_documents.items() if found.text_file}
        read_documents = {
            n: Document(d.source, None, d.text_file) for n, d in plain.items()
        } or read_documents
    return replace(_pair(truth, output, true_documents, read_documents), level=level)


def compare_layouts(truth: Path, output: Path) -> Comparison:
    """Pair label files of any format."""
    true, read = (_label_documents(open_pages(path, need_images=False)) for path in (truth, output))
    return _pair(truth, output, true, read)


def _is_collection(path: Path) -> bool:
    return path.is_dir() or is_archive(path)


def _label_documents(pages: list[LabelledPage]) -> dict[str, Document]:
    return {_key(page.stem): Document(page.source, page, None, page.image_file) for page in pages}


def _find_texts(path: Path, is_truth: bool) -> dict[str, Document]:
    files, images = list_data_set(path)
    texts = [file for file in files if file.path.suffix.lower() == ".txt"]
    pages = find_pages([file for file in files if file.path.suffix.lower() != ".txt"], images)
    documents = _label_documents([page for page in pages if page.label_format in TEXT_FORMATS])
    transcriptions = [file for file in texts if is_transcription(file.path)]
    plain = [file for file in texts if not is_transcription(file.path)]
    if not _is_collection(path):
        texts = [] if documents or _is_markup(files[0]) else files
    elif is_truth:
        texts = transcriptions if transcriptions or documents else plain
    else:
        texts = plain or transcriptions
    names = unique_stems([stem_choices(bare_stem(file.path), file.path) for file in texts])
    for name, file in zip(names, texts, strict=True):
        document = documents.setdefault(_key(name), Document(file.path, image_file=images.beside(file.path)))
        document.text_file = file
    if not documents:
        raise InputError(f"{path}: no text found. Give .txt, .gt.txt, PAGE, ALTO or hOCR files.")
    return documents


def _is_markup(file: StoredFile) -> bool:
    """Broken or foreign markup must not be scored as if it were plain text."""
    if file.path.suffix.lower() == ".txt":
        return False
    return file.path.suffix.lower() in (".xml", ".json", ".hocr", ".html") or root_name(file) is not None


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name)  # macOS stores umlauts in names decomposed


def _pair(truth: Path, output: Path, true: dict[str, Document], read: dict[str, Document]) -> Comparison:
    if len(true) == len(read) == 1 and not _is_collection(truth) and not _is_collection(output):
        partners = dict(zip(true, read, strict=True))
    else:
        partners = {name: name for name in true if name in read}
        for name in (name for name in read if name not in true):
            if alias := next(
                (a for a in _aliases(name, read[name]) if a in true and a not in partners), None
            ):
                partners[alias] = name
    if not partners:
        raise InputError(
            f"{output}: no file has the name of one in {truth}, such as {next(iter(true))}. "
            "Give each output the stem of its truth."
        )
    documents = [(name, true[name], read[partners[name]] if name in partners else None) for name in true]
    comparison = Comparison(truth, output, documents, sorted(read.keys() - partners.values()))
    if comparison.missing:
        logger.warning(
            "%s: counted as empty, for want of an output: %s", output, first_few(comparison.missing)
        )
    if comparison.extra and _is_collection(truth):
        logger.warning("%s: not scored, for want of a truth: %s", output, first_few(comparison.extra))
    return comparison


def _aliases(name: str, document: Document) -> list[str]:
    """Other names that an output's truth may have: `page` for `page.ocr.txt`, or one with its folder."""
    shortened = [name[:place] for place in range(len(name) - 1, 0, -1) if name[place] == "."]
    return [*shortened, *map(_key, stem_choices(name, document.source))]
