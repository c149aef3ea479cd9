"""Two facing pages in one scan: where their fold is, and which regions belong to each."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np
import shapely

from offizin.page import Box, Kind, Page, Region
from offizin.scans.pose import Pose

_NARROWEST_SPREAD = 0.95
"""Of its height."""
_MIDDLE = 0.38, 0.62
_NARROWEST_GUTTER = 1.5
"""In heights of a word."""
_MOST_LEAN = 1.5
"""Degrees between two pages that can be read as one picture."""


def find_fold(page: Page) -> float | None:
    """On a wide upright page, a place near the middle that no word, table, picture or rule crosses."""
    if page.width < _NARROWEST_SPREAD * page.height:
        return None
    boxes = [box for line in page.lines() for box in [word.box for word in line.words] or [line.box]]
    if not boxes:
        return page.width / 2
    gutter, hull = _NARROWEST_GUTTER * median(box.height for box in boxes), Box.hull(boxes)
    boxes += [region.box for region in page.regions if _binds(region, hull, gutter)]
    boxes.sort()
    starts = np.maximum.accumulate([0, *(box.right for box in boxes)])
    ends = np.array([*(box.left for box in boxes), page.width])
    is_near = (ends > _MIDDLE[0] * page.width) & (starts < _MIDDLE[1] * page.width)
    best = int(np.argmax((ends - starts) * is_near))
    if not is_near[best] or ends[best] - starts[best] < gutter:
        return None
    margin = min((ends[best] - starts[best]) / 2, 2 * gutter)
    return float(np.clip(page.width / 2, starts[best] + margin, ends[best] - margin))


def parted(page: Page, fold: float) -> list[Page] | None:
    """The left and the right page, unless the reading has mixed them up or they lean against each other."""
    texts = [region for region in page.regions if any(part.lines for part in region.walk())]
    is_right = [region.box.centre[0] > fold for region in texts]
    halves = [
        replace(page, regions=[r for r in page.regions if (r.box.centre[0] > fold) == side])
        for side in (False, True)
    ]
    slopes = [slope for half in halves if (slope := _slope(half)) is not None]
    is_mixed = is_right != sorted(is_right) or any(r.box.left < fold < r.box.right for r in texts)
    return None if is_mixed or np.ptp(slopes or [0]) > _MOST_LEAN else halves


def half_poses(pose: Pose, fold: float, upright: Page, width: int, height: int) -> list[Pose]:
    """`width` and `height` are the scan's."""
    halves = Box(0, 0, fold, upright.height), Box(fold, 0, upright.width, upright.height)
    to_scan, scan = pose.to_scan(width, height, exactly=True), shapely.box(0, 0, width, height)
    outlines = ((shapely.Polygon(to_scan(half.polygon)) & scan).exterior.coords[:-1] for half in halves)
    return [replace(pose, border=tuple((x / width, y / height) for x, y in own)) for own in outlines]


def joined(pages: Sequence[Page]) -> Page:
    """The first page, with the regions, the articles and the doubts of all."""
    numbers: dict[tuple[int, str], int] = {}
    for index, page in enumerate(pages):
        for region in page.all_regions():
            if region.article:
                region.article = f"a{numbers.setdefault((index, region.article), len(numbers) + 1)}"
    regions = sorted((region for page in pages for region in page.regions), key=lambda r: r.is_noise)
    page = replace(pages[0], regions=regions, metadata={})
    page.add_doubts(*(doubt for part in pages for doubt in part.doubts))
    return page


def _slope(page: Page) -> float | None:
    """Of most of its lines, in degrees clockwise."""
    ends = [(line.baseline[0], line.baseline[-1]) for line in page.lines() if len(line.baseline) > 1]
    longer = sorted(ends, key=lambda pair: math.dist(*pair))[len(ends) // 2 :]
    return (
        median(math.degrees(math.atan2(y1 - y0, x1 - x0)) for (x0, y0), (x1, y1) in longer) if ends else None
    )


def _binds(region: Region, text: Box, gutter: float) -> bool:
    """The fold itself may pass for a rule or a picture, and the edges of the leaves for rules."""
    box = region.box
    is_figure = region.label.kind is not Kind.TEXT and not region.is_noise
    is_among_text = text.top < box.centre[1] < text.bottom
    return is_figure and is_among_text and box.width > max(gutter, box.height / 4)
