"""`offizin search`: finding words in a volume, however they were printed."""

from offizin.volume.search.command import Findings, search
from offizin.volume.search.hits import Hit

__all__ = ["Findings", "Hit", "search"]
