"""Print that runs another way than the rest of its page, such as a sideways table under a running head."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.orientation.model import OrientationModel
from offizin.orientation.patches import busy_places
from offizin.orientation.votes import Votes, take_votes
from offizin.page import Box, Image, Kind, Page, Polygon, Region
from offizin.pipeline.legibility import is_legible, legible_letters, legible_share
from offizin.pipeline.spreads import joined
from offizin.scans.pose import Pose, paper_grey, within_half_turn

_MASK_SIDE = 192
_PAINT_MARGIN = 3


def unread_print(model: OrientationModel, image: Image, page: Page) -> Votes:
    """What the orientation model sees in the places of which the reading has made nothing."""
    places, scale = busy_places(image, calm_too=False), _MASK_SIDE / max(image.shape)
    is_read = np.zeros((_MASK_SIDE + 1, _MASK_SIDE + 1), np.uint8)
    for outline in _read_parts(page):
        is_read[Box(*(edge * scale for edge in Box.around(outline))).padded(2).slices()] = 1
    columns, rows = (places * scale).astype(int).T
    return take_votes(model, image, places[is_read[rows, columns] == 0], rounds=1)


def with_turned_blocks(read: Callable[[Image], Page], image: Image, page: Page, turns: int) -> Page:
    """With whatever is legible after so many turns. It comes first if it stands above the rest."""
    pose = Pose(90 * turns)
    turned = read(pose.moved_image(_painted_out(image, _read_parts(page))))
    blocks = [region for region in turned.regions if _is_legible(region)]
    if not blocks:
        return page
    blocks = [block.warped(pose.to_scan(page.width, page.height)) for block in blocks]
    for part in (part for block in blocks for part in block.walk()):
        part.orientation = within_half_turn((part.orientation or 0) + pose.degrees)
    rest = read(_painted_out(image, (block.box.polygon for block in blocks)))
    is_above = Box.hull(block.box for block in blocks).centre[1] < min(
        (line.box.top for line in rest.lines() if is_legible(line)), default=0
    )
    own = replace(rest, regions=blocks, metadata={})
    whole = joined([own, rest] if is_above else [rest, own])
    return whole if legible_letters(whole.lines()) > legible_letters(page.lines()) else page


def _read_parts(page: Page) -> list[Polygon]:
    tables = [region for region in page.regions if region.label.kind is Kind.TABLE and _is_legible(region)]
    return [
        *(table.polygon for table in tables),
        *(line.polygon for line in page.lines() if is_legible(line)),
    ]


def _is_legible(region: Region) -> bool:
    return legible_share(line for part in region.walk() for line in part.lines) > 0.5


def _painted_out(image: Image, outlines: Iterable[Polygon]) -> Image:
    painted, paper = image.copy(), (paper_grey(image),)
    for outline in filter(None, outlines):
        points: list[NDArray] = [np.round(outline).astype(np.int32)]
        cv2.polylines(cv2.fillPoly(painted, points, paper), points, True, paper, 2 * _PAINT_MARGIN)
    return painted
