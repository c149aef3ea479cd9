"""How a page appears in its scan, and the way from there to an upright page of dark print, and back."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from offizin.page import Box, Image, Line, Page, Polygon
from offizin.page.model import Warp
from offizin.page.turns import turned_image
from offizin.scans.loaded_scan import LoadedScan

SLIGHT_SKEW = 4
"""Degrees that all later steps follow by themselves."""
ASPECTS = 0.2, 5
_WHOLE = Box(0, 0, 1, 1).polygon
_POLARITY, _ASPECT, _INK, _BORDER = "polarity", "pixel-aspect", "ink", "border"


class Ink(StrEnum):
    BLACK = "black"
    COLOURED = "coloured"
    STAMPED = "stamped"
    """Coloured, and where the colour lies among black print it is not to be read."""


@dataclass(frozen=True)
class Pose:
    degrees: float = 0.0
    """The turn, clockwise, that makes it upright."""
    aspect: float = 1.0
    """A pixel's height, as a multiple of its width."""
    is_negative: bool = False
    ink: Ink = Ink.BLACK
    border: Polygon = _WHOLE
    """The page's part of the scan, in shares of its width and height."""

    @classmethod
    def of(cls, page: Page) -> "Pose":
        """As the page records it. Other programs may use the same names for other things."""
        stated = page.metadata
        pose = cls(page.orientation or 0, is_negative=stated.get(_POLARITY) == "negative")
        with suppress(KeyError, ValueError):
            pose = replace(pose, ink=Ink(stated[_INK]))
        with suppress(KeyError, ValueError):
            if ASPECTS[0] <= (aspect := float(stated[_ASPECT])) <= ASPECTS[1]:
                pose = replace(pose, aspect=aspect)
        with suppress(KeyError, ValueError):
            border = tuple((float(x), float(y)) for x, y in (p.split(",") for p in stated[_BORDER].split()))
            if all(0 <= share <= 1 for point in border for share in point) and Box.around(border).area:
                pose = replace(pose, border=border)
        return pose.with_skew(pose.skew)

    def record(self, page: Page) -> None:
        page.orientation = within_half_turn(self.degrees) or None
        stated = {
            _POLARITY: self.is_negative and "negative",
            _ASPECT: self.aspect != 1 and f"{self.aspect:.6g}",
            _INK: self.ink is not Ink.BLACK and self.ink.value,
            _BORDER: not self.is_whole and " ".join(f"{x:.4f},{y:.4f}" for x, y in self.border),
        }
        others = {name: value for name, value in page.metadata.items() if name not in stated}
        page.metadata = others | {name: value for name, value in stated.items() if value}

    @property
    def turns(self) -> int:
        return round(self.degrees / 90) % 4

    @property
    def skew(self) -> float:
        return self.degrees - 90 * round(self.degrees / 90)

    @property
    def is_whole(self) -> bool:
        return self.border == _WHOLE

    @property
    def moves_points(self) -> bool:
        return bool(self.degrees % 360) or self.aspect != 1 or not self.is_whole

    def with_skew(self, skew: float) -> "Pose":
        return replace(self, degrees=90 * round(self.degrees / 90) + (skew if abs(skew) > SLIGHT_SKEW else 0))

    def dark_on_light(self, scan: LoadedScan) -> Image:
        """With every pixel still in its place."""
        grey = 255 - scan.grey if self.is_negative else scan.grey
        if self.ink is not Ink.BLACK and scan.load_colour and (colour := scan.load_colour()).ndim == 3:
            from offizin.scans.inks import with_ink_darkened  # OpenCV is slow to import

            return with_ink_darkened(
                grey, 255 - colour if self.is_negative else colour, self.ink is Ink.STAMPED
            )
        return grey

    def upright_image(self, scan: LoadedScan) -> Image:
        return self.moved_image(self.dark_on_light(scan))

    def moved_image(self, image: Image) -> Image:
        if not self.skew and self.aspect == 1 and self.is_whole:
            return turned_image(image, self.turns) if self.turns else image
        import cv2

        height, width = image.shape
        matrix, size = self._frame(width, height)
        # Our coordinates lie on pixel edges, OpenCV's on pixel centres.
        centred = np.column_stack([matrix[:2, :2], matrix[:2] @ (0.5, 0.5, 1) - 0.5])
        moved = cv2.warpAffine(image, centred, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        outline = np.round(_moved(matrix, np.multiply(self.border, (width, height)))).astype(np.int32)
        inside = cv2.fillPoly(np.zeros_like(moved), [outline], (255,))
        return np.asarray(cv2.copyTo(moved, inside, np.full_like(moved, paper_grey(image))))

    def from_scan(self, width: int, height: int) -> Warp:
        """For a scan of this size."""
        matrix = self._frame(width, height)[0]
        return lambda points: _as_polygon(_moved(matrix, points))

    def to_scan(self, width: int, height: int, exactly: bool = False) -> Warp:
        """Onto whole pixels within a scan of this size, unless it is to be done `exactly`."""
        matrix = np.linalg.inv(self._frame(width, height)[0])
        if exactly:
            return lambda points: _as_polygon(_moved(matrix, points))
        return lambda points: _as_polygon(_moved(matrix, points).round().clip(0, (width, height)).astype(int))

    def upright_box(self, around: Box, width: int, height: int) -> Box:
        """The box of the upright image whose corners touch the sides of this box on the scan."""
        matrix = self._frame(width, height)[0]
        size = np.linalg.lstsq(
            np.abs(np.linalg.inv(matrix)[:2, :2]), (around.width, around.height), rcond=None
        )[0]
        centre, half = _moved(matrix, (around.centre,))[0], size.clip(min=1) / 2
        return Box(*(centre - half).tolist(), *(centre + half).tolist())

    def upright_page(self, page: Page) -> Page:
        """From the scan's coordinates to those of the upright image. An upright page is not copied."""
        if self == Pose():
            return page
        upright = page.warped(
            self.from_scan(page.width, page.height), *self._frame(page.width, page.height)[1]
        )
        _add_to_orientations(upright, -self.degrees)
        Pose().record(upright)
        return upright

    def page_on_scan(self, upright: Page, width: int, height: int) -> Page:
        """With this pose recorded."""
        page = replace(upright)
        if self.moves_points:
            page = upright.warped(self.to_scan(width, height), width, height)
            _add_to_orientations(page, self.degrees)
        self.record(page)
        return page

    def _frame(self, width: int, height: int) -> tuple[NDArray, tuple[int, int]]:
        """The map, 3 x 3, from the scan to the upright image, and the size of that."""
        cosine, sine = (round(part(math.radians(self.degrees)), 12) for part in (math.cos, math.sin))
        matrix = np.eye(3)
        matrix[:2, :2] = np.array([[cosine, -sine], [sine, cosine]]) * np.maximum(
            (1 / self.aspect, self.aspect), 1
        )
        corners = _moved(matrix, np.multiply(self.border, (width, height))).round()
        matrix[:2, 2] = -corners.min(axis=0)
        across, down = np.ptp(corners, axis=0).clip(min=1)
        return matrix, (int(across), int(down))


def upright_lines(page: Page) -> Iterator[tuple[Line, Pose]]:
    """Each line as it stands in the upright image of its pose. That of a turned block is not the page's."""
    of_page = Pose.of(page)
    for region in page.all_regions():
        turns = of_page.turns if region.orientation is None else Pose(region.orientation).turns
        # A cut follows a baseline up or down the page, but not backwards.
        pose = (
            replace(of_page, degrees=of_page.degrees + 180) if (turns - of_page.turns) % 4 == 2 else of_page
        )
        warp = pose.from_scan(page.width, page.height) if pose.moves_points else None
        yield from ((line.warped(warp) if warp else line, pose) for line in region.lines)


def within_half_turn(degrees: float) -> float:
    """The same turn as PAGE states it: above -180, and up to 180."""
    return round(180 - (180 - degrees) % 360, 1)


def paper_grey(image: Image) -> int:
    """That of the lighter pixels, however much of a dark bed there is."""
    sample = image[:: len(image) // 100 + 1, :: image.shape[1] // 100 + 1]
    return int(np.median(sample[sample >= sample.mean()]))


def _add_to_orientations(page: Page, degrees: float) -> None:
    for region in page.all_regions():
        if region.orientation is not None:
            region.orientation = within_half_turn(region.orientation + degrees)


def _moved(matrix: NDArray, points: Polygon | NDArray) -> NDArray:
    return np.array(points, float).reshape(-1, 2) @ matrix[:2, :2].T + matrix[:2, 2]


def _as_polygon(points: NDArray) -> Polygon:
    return tuple((x, y) for x, y in points.tolist())
