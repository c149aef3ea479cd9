"""ALTO: versions 2 to 4 are read, in all three units, and 4 is written."""

from offizin.formats.alto.reader import read_alto
from offizin.formats.alto.writer import write_alto

__all__ = ["read_alto", "write_alto"]
