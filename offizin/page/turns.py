"""Quarter turns of a page and its scan, clockwise."""

import numpy as np

from offizin.page.geometry import Image, Polygon
from offizin.page.model import Page


def quarter_turns(page: Page) -> int:
    """How many make the page upright, from 0 to 3."""
    return round((page.orientation or 0) / 90) % 4


def turned_image(image: Image, turns: int) -> Image:
    return np.ascontiguousarray(np.rot90(image, -turns))


def turned_page(page: Page, turns: int) -> Page:
    for _ in range(turns % 4):
        page = _turned_once(page)
    return page


def _turned_once(page: Page) -> Page:
    def turn(points: Polygon) -> Polygon:
        return tuple((page.height - y, x) for x, y in points)

    turned = page.warped(turn, page.height, page.width)
    if page.orientation is not None:
        turned.orientation = (page.orientation + 90) % 360 - 180 or None
    return turned
