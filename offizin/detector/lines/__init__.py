"""Finding a page's text lines from its ink, and giving each to a region."""

from offizin.detector.lines.assembly import add_lines

__all__ = ["add_lines"]
