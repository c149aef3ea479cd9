"""Quarter turns of a page and its scan, clockwise."""

import numpy as np

from offizin.page.geometry import Image
from offizin.page.model import Page


def quarter_turns(page: Page) -> int:
    """How many make the page upright, from 0 to 3."""
    return round((page.orientation or 0) / 90) % 4


def turned_image(image: Image, turns: int) -> Image:
    return np.ascontiguousarray(np.rot90(image, -turns))
