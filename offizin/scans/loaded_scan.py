"""A scan's grey pixels, with what else its file says about them."""

from collections.abc import Callable
from dataclasses import dataclass

from offizin.page import Image

SAMPLE_SIDE = 640


@dataclass(frozen=True)
class LoadedScan:
    grey: Image
    aspect: float = 1.0
    """A pixel's height, as a multiple of its width."""
    colour_sample: Image | None = None
    """A small copy in RGB, if the file may have colour."""
    load_colour: Callable[[], Image] | None = None
