"""How much of each class's area a reading got right."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageDraw

from offizin.evaluation.average_precision import canvas_size
from offizin.evaluation.matching import Agreement, outlined_regions, share
from offizin.page import Kind, Page, Region

GROUPS = {
    "text": {Kind.TEXT, Kind.TABLE},
    "separator": {Kind.SEPARATOR},
    "graphic": {Kind.GRAPHIC, Kind.IMAGE},
}
"""The coarse classes on which most data sets agree."""

CELL = 4
"""The groups are compared on a grid of this many pixels, which forgives a thin rule a slight shift."""

_MOST_CELLS = 8000  # along a side, whatever size a file claims


@dataclass
class PixelScores:
    classes: defaultdict[str, Agreement] = field(default_factory=lambda: defaultdict(Agreement))
    groups: defaultdict[str, Agreement] = field(default_factory=lambda: defaultdict(Agreement))
    area: float = 0.0
    wrong_area: float = 0.0

    def add(self, truth: Page, output: Page) -> None:
        width, height = canvas_size([truth, output])
        sides = outlined_regions(truth), outlined_regions(output)
        sheet = shapely.box(0, 0, width, height)
        mistakes = []
        for name in {region.label.name for regions in sides for region in regions}:
            true, found = (_cover(r for r in regions if r.label.name == name) & sheet for regions in sides)
            self.classes[name] += Agreement((true & found).area, true.area, found.area)
            mistakes.append(true ^ found)
        self.area += sheet.area
        self.wrong_area += shapely.union_all(mistakes).area
        for name, kinds in GROUPS.items():
            true, found = (
                _grid([r for r in regions if r.label.kind in kinds], width, height) for regions in sides
            )
            self.groups[name] += Agreement(
                *(int(np.count_nonzero(cells)) for cells in (true & found, true, found))
            )

    def figures(self) -> dict[str, Any]:
        jaccards = [scores.jaccard or 0 for scores in self.classes.values()]
        return {
            "accuracy": share(self.area - self.wrong_area, self.area),
            "mean_jaccard": fmean(jaccards) if jaccards else None,
            "per_class": {name: _area_figures(self.classes[name]) for name in sorted(self.classes)},
            "per_group": {name: _area_figures(self.groups[name]) for name in GROUPS},
        }


def _area_figures(scores: Agreement) -> dict[str, float | None]:
    figures = {name: getattr(scores, name) for name in ("precision", "recall", "f1", "jaccard")}
    return figures | {"csi": scores.jaccard}


def _cover(regions: Iterable[Region]) -> shapely.Geometry:
    """The area under the regions. Outlines drawn by hand often cross themselves, and are mended."""
    mended = [shapely.make_valid(shapely.Polygon(region.polygon)) for region in regions]
    # Mending leaves stray lines and points, which a buffer of no width drops.
    return shapely.union_all([shape.buffer(0) for shape in mended]) if mended else shapely.Polygon()


def _grid(regions: list[Region], width: int, height: int) -> np.ndarray:
    cell = max(CELL, max(width, height) / _MOST_CELLS)
    canvas = Image.new("1", (int(width / cell) + 1, int(height / cell) + 1))
    pen = ImageDraw.Draw(canvas)
    for region in regions:
        pen.polygon([(x / cell, y / cell) for x, y in region.polygon], fill=1)
    return np.asarray(canvas)
