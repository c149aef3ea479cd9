"""The one data model: Page > Region > Line > Word, in pixels from the image's top left corner."""

from offizin.page.geometry import Box, Image, Point, Polygon
from offizin.page.model import Cell, Kind, Line, Page, Region, RegionClass, TypeStyle, Word

__all__ = [
    "Box",
    "Cell",
    "Image",
    "Kind",
    "Line",
    "Page",
    "Point",
    "Polygon",
    "Region",
    "RegionClass",
    "TypeStyle",
    "Word",
]
