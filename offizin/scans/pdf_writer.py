"""Building a PDF page by page, each a picture with text over it, without holding them all in memory."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import pymupdf

from offizin.files import atomic_path
from offizin.page import Box
from offizin.scans import pdf
from offizin.scans.pdf_images import PdfImage
from offizin.scans.pose import Pose
from offizin.storage.stored_files import StoredFile

FONT_NAME = "OffizinText"
EM, ADVANCE, ASCENT = 1000, 500, 780

_BYTES_HELD, _PAGES_HELD = 32_000_000, 100
_REMOVE_ALL_TEXT, _REMOVE_INVISIBLE_TEXT = 0, 2
_MAPPINGS_A_BLOCK = 100  # the most that a CMap allows
# From an image's square to the page's, for each orientation of EXIF.
_UPRIGHT = (
    *("1 0 0 1 0 0", "-1 0 0 1 1 0", "-1 0 0 -1 1 1", "1 0 0 -1 0 1"),
    *("0 -1 -1 0 1 1", "0 -1 1 0 0 1", "0 1 1 0 0 0", "0 1 -1 0 1 0"),
)


@dataclass(frozen=True)
class TextLayer:
    size: tuple[int, int]
    """In the pixels that the operators count in, from the bottom left corner."""
    operators: str
    pose: Pose = field(default_factory=Pose)


@contextmanager
def writing_pdf(path: Path) -> Iterator["PdfWriter"]:
    with atomic_path(path) as partial:
        writer = PdfWriter(partial)
        try:
            yield writer
            writer.finish()
        except pymupdf.mupdf.FzErrorSystem as error:
            raise OSError(error.m_text) from error
        finally:
            writer.close()


class PdfWriter:
    def __init__(self, path: Path) -> None:
        self._path, self._document = path, pymupdf.open()
        self._font = self._new_object("<<>>")
        self._source: tuple[StoredFile, pymupdf.Document] | None = None
        self._sources = ExitStack()
        self._bytes = self._pages = 0
        self._root = int(self._document.xref_get_key(self._document.pdf_catalog(), "Pages")[1].split()[0])
        self._batches: list[tuple[int, int]] = []
        self._bookmarks: Sequence[tuple[int, str, int, float]] = ()

    def add_picture(self, image: PdfImage | None, dpi: float, text: TextLayer) -> None:
        scale = pdf.POINTS_PER_INCH / dpi
        matrix = pymupdf.Matrix(scale, scale * text.pose.aspect)
        width, height = pymupdf.Point(text.size) * matrix
        page = self._document.new_page(width=width, height=height)
        drawing = resources = ""
        if image:
            entries = {"Subtype": "/Image", "Width": str(image.size[0]), "Height": str(image.size[1])}
            resources = f"/XObject<</Scan {self._new_stream(image.data, entries | image.entries)} 0 R>>"
            drawing = (
                f"q {width:.4f} 0 0 {height:.4f} 0 0 cm {_UPRIGHT[image.orientation - 1]} cm /Scan Do Q\n"
            )
        content = self._new_stream(f"{drawing}{_placed(text, matrix)}".encode())
        self._document.xref_set_key(page.xref, "Contents", f"{content} 0 R")
        self._document.xref_set_key(
            page.xref, "Resources", f"<<{resources}/Font<</{FONT_NAME} {self._font} 0 R>>>>"
        )
        self._show_upright(page, text, matrix)
        self._count(len(image.data) if image else 0)

    def add_copy(self, file: StoredFile, index: int, text: TextLayer) -> None:
        """A page of another PDF, whose images stay as they are. Its old OCR layer gives way."""
        source, first_new = self._open_source(file), self._document.xref_length()
        _remove_old_text(source[index])
        self._document.insert_pdf(
            source, from_page=index, to_page=index, links=False, annots=False, widgets=False, final=False
        )
        page = self._document[-1]
        opening = self._new_stream(b"q\n")
        matrix = _from_pixels(page, text.size)
        closing = self._new_stream(f"\nQ {_placed(text, matrix)}".encode())
        self._show_upright(page, text, matrix)
        self._document.xref_set_key(
            page.xref, "Contents", _references([opening, *page.get_contents(), closing])
        )
        self._set_within(page.xref, ["Resources", "Font", FONT_NAME], f"{self._font} 0 R")
        lengths = (
            self._document.xref_get_key(x, "Length")[1]
            for x in range(first_new, self._document.xref_length())
        )
        self._count(sum(int(length) for length in lengths if length.isdecimal()))

    def set_font(self, program: bytes, advances: dict[str, int]) -> None:
        """`advances` has the characters in the order of their glyphs, from 1."""
        file = self._new_stream(program)
        descriptor = self._new_object(
            f"<</Type/FontDescriptor/FontName/{FONT_NAME}/Flags 4"
            f"/FontBBox[0 {ASCENT - EM} {ADVANCE} {ASCENT}]"
            f"/Ascent {ASCENT}/Descent {ASCENT - EM}/CapHeight {ASCENT}"
            f"/ItalicAngle 0/StemV 80/FontFile2 {file} 0 R>>"
        )
        glyphs = self._new_object(
            f"<</Type/Font/Subtype/CIDFontType2/BaseFont/{FONT_NAME}/CIDToGIDMap/Identity"
            "/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
            f"/FontDescriptor {descriptor} 0 R/W[1[{' '.join(map(str, advances.values()))}]]>>"
        )
        meanings = self._new_stream(_to_unicode(list(advances)))
        self._document.update_object(
            self._font,
            f"<</Type/Font/Subtype/Type0/BaseFont/{FONT_NAME}/Encoding/Identity-H"
            f"/DescendantFonts[{glyphs} 0 R]/ToUnicode {meanings} 0 R>>",
        )

    def describe(self, creator: str, title: str = "") -> None:
        self._document.set_metadata({"creator": creator, "title": title})

    def set_bookmarks(self, marks: Sequence[tuple[int, str, int, float]]) -> None:
        """Each is a depth from 1, a title, a page from 1, and the share of that page's height above it."""
        self._bookmarks = marks

    def set_labels(self, labels: Sequence[str]) -> None:
        """What a viewer calls the pages."""
        names = " ".join(f"{index}<</P{pymupdf.get_pdf_str(label)}>>" for index, label in enumerate(labels))
        self._document.xref_set_key(self._document.pdf_catalog(), "PageLabels", f"<</Nums[{names}]>>")

    def finish(self) -> None:
        self._set_aside(kept=0)
        self._set_pages([node for node, _ in self._batches], sum(count for _, count in self._batches))
        self._flush()
        if self._bookmarks:
            heights = {page: self._document[page - 1].rect.height for _, _, page, _ in self._bookmarks}
            self._document.set_toc([[*mark[:3], mark[3] * heights[mark[2]]] for mark in self._bookmarks])
            self._flush()

    def _show_upright(self, page: pymupdf.Page, text: TextLayer, from_pixels: pymupdf.Matrix) -> None:
        """The viewer turns the page, and shows only its own half of a spread."""
        if text.pose.turns:
            self._document.xref_set_key(
                page.xref, "Rotate", str((page.rotation + 90 * text.pose.turns) % 360)
            )
        if not text.pose.is_whole:
            (left, top, right, bottom), (width, height) = Box.around(text.pose.border), text.size
            shown = pymupdf.Rect(left * width, (1 - bottom) * height, right * width, (1 - top) * height)
            edges = " ".join(f"{edge:.2f}" for edge in shown * from_pixels)
            self._document.xref_set_key(page.xref, "CropBox", f"[{edges}]")

    def _set_aside(self, kept: int) -> None:
        """MuPDF goes through all pages to add one. So those of a batch leave the tree until the end."""
        pages = [self._document.page_xref(index) for index in range(self._document.page_count)]
        if batch := pages[: len(pages) - kept]:
            node = self._new_object(
                f"<</Type/Pages/Parent {self._root} 0 R/Count {len(batch)}/Kids{_references(batch)}>>"
            )
            for page in batch:
                self._document.xref_set_key(page, "Parent", f"{node} 0 R")
            self._batches.append((node, len(batch)))
            self._set_pages(pages[len(batch) :], kept)

    def _set_pages(self, nodes: list[int], count: int) -> None:
        self._document.update_object(self._root, f"<</Type/Pages/Count {count}/Kids{_references(nodes)}>>")

    def _flush(self) -> None:
        """Append what is new to the file, and forget it."""
        if self._document.name:
            self._document.save(
                self._path, incremental=True, encryption=pymupdf.PDF_ENCRYPT_KEEP, no_new_id=True
            )
        else:
            self._document.save(self._path, no_new_id=True)
        self.close()
        self._document, self._bytes, self._pages = pymupdf.open(self._path, filetype="pdf"), 0, 0

    def close(self) -> None:
        self._document.close()
        self._sources.close()
        self._source = None

    def _count(self, size: int) -> None:
        self._bytes, self._pages = self._bytes + size, self._pages + 1
        if self._bytes > _BYTES_HELD or self._pages >= _PAGES_HELD:
            self._set_aside(kept=1)  # PyMuPDF saves no file without a page
            self._flush()

    def _open_source(self, file: StoredFile) -> pymupdf.Document:
        """Kept open, so that what its pages share is copied once."""
        if self._source is None or self._source[0] != file:
            self._sources.close()
            self._source = file, self._sources.enter_context(pdf.open_pdf(file))
        return self._source[1]

    def _new_object(self, source: str) -> int:
        xref: int = self._document.get_new_xref()
        self._document.update_object(xref, source)
        return xref

    def _new_stream(self, data: bytes, entries: dict[str, str] | None = None) -> int:
        """With `entries`, the data is encoded already as they say."""
        xref = self._new_object("<<>>")
        self._document.update_stream(xref, data, compress=entries is None)
        for key, value in (entries or {}).items():
            self._document.xref_set_key(xref, key, value)
        return xref

    def _set_within(self, xref: int, keys: list[str], value: str) -> None:
        """PyMuPDF does not follow references along a path of keys."""
        for depth in range(1, len(keys)):
            kind, target = self._document.xref_get_key(xref, "/".join(keys[:depth]))
            if kind == "xref":
                self._set_within(int(target.split()[0]), keys[depth:], value)
                return
        self._document.xref_set_key(xref, "/".join(keys), value)


def _references(xrefs: list[int]) -> str:
    return f"[{' '.join(f'{xref} 0 R' for xref in xrefs)}]"


def _placed(text: TextLayer, matrix: pymupdf.Matrix) -> str:
    return f"q {' '.join(f'{matrix[i]:.6f}' for i in range(6))} cm\n{text.operators}\nQ"


def _from_pixels(page: pymupdf.Page, size: tuple[int, int]) -> pymupdf.Matrix:
    """Into the space of a page that may be cropped and turned."""
    shown, box, to_shown = page.rect, pymupdf.mupdf.FzRect(), pymupdf.mupdf.FzMatrix()
    pymupdf.mupdf.pdf_page_transform(pymupdf.mupdf.pdf_page_from_fz_page(page.this), box, to_shown)
    onto_shown = pymupdf.Matrix(shown.width / size[0], 0, 0, -shown.height / size[1], 0, shown.height)
    return onto_shown * ~pymupdf.Matrix(*(getattr(to_shown, name) for name in "abcdef"))


def _remove_old_text(page: pymupdf.Page) -> None:
    """Or a search would find the old reading too. Visible text, such as a library's banner, stays."""
    if page.get_fonts():
        mode = _REMOVE_INVISIBLE_TEXT if pdf.visible_characters(page) else _REMOVE_ALL_TEXT
        reach = 2 * max(page.rect.width, page.rect.height)
        page.add_redact_annot((-reach, -reach, reach, reach), fill=(), cross_out=False)
        page.apply_redactions(pymupdf.PDF_REDACT_IMAGE_NONE, pymupdf.PDF_REDACT_LINE_ART_NONE, mode)


def _to_unicode(characters: list[str]) -> bytes:
    """In UTF-16, where a character beyond U+FFFF takes two units."""
    rows = (f"<{code:04x}><{c.encode('utf-16-be', 'replace').hex()}>" for code, c in enumerate(characters, 1))
    blocks = iter(lambda: list(islice(rows, _MAPPINGS_A_BLOCK)), [])
    return "\n".join(
        [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000><ffff> endcodespacerange",
            *("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks),
            "endcmap CMapName currentdict /CMap defineresource pop end end",
        ]
    ).encode()
