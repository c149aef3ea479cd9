"""hOCR, as Tesseract, ocropy and kraken write it."""

from offizin.formats.hocr.reader import read_hocr
from offizin.formats.hocr.writer import write_hocr

__all__ = ["read_hocr", "write_hocr"]
