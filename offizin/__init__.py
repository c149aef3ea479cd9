"""Typeset period pages, train layout and text models on them, and transcribe historical volumes."""

from offizin.version import VERSION as __version__

__all__ = ["__version__"]
