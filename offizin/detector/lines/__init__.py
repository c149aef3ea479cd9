"""Finding a page's text lines in a network's maps or in the ink, and giving each to a region."""

from offizin.detector.lines.assembly import add_lines

__all__ = ["add_lines"]
