"""Labelled pages, made ready for training once and then kept in memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from offizin.detector.labelling import Labelling
from offizin.detector.view import Floats, Scale, make_view
from offizin.errors import InputError
from offizin.formats.datasets import LabelledPage
from offizin.formats.notes import Notes
from offizin.page import Image, Page, Region, RegionClass

ZOOM = 1.2
"""Samples are larger than the network's scale, so that augmentation can enlarge them without blur."""

_JPEG_QUALITY = 90


@dataclass(frozen=True)
class Outline:
    points: Floats
    label: RegionClass
    vague: bool = False
    holds_others: bool = False


@dataclass(frozen=True)
class Sample:
    data_set: Path
    style: str
    jpeg: bytes
    """Compressed, so that 5,000 pages take one gigabyte and not six."""
    outlines: Sequence[Outline]
    names_in_file: frozenset[str]
    """The classes before the class map."""

    def image(self) -> Image:
        return np.asarray(cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_GRAYSCALE))


def load_sample(
    item: LabelledPage, data_set: Path, labelling: Labelling, scale: Scale, notes: Notes
) -> Sample:
    page, scan = item.load_page(notes), item.load_image()
    view = make_view(scan, scale, ZOOM)
    outlines = []
    for region in labelling.class_map.apply(page).all_regions():
        if _is_on_page(region, page):
            vague = region.label.name in labelling.vague
            points = view.from_scan(np.clip(region.polygon, 0, (page.width, page.height)))
            outlines.append(Outline(points, region.label, vague, bool(region.children)))
    if not outlines and page.regions and not any(region.polygon for region in page.all_regions()):
        raise InputError(f"{item.source}: its regions have no outlines. Draw them, or remove the page.")
    image = _only_labelled(view.image, outlines) if labelling.partial else view.image
    jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])[1].tobytes()
    names = frozenset(region.label.name for region in page.all_regions())
    return Sample(data_set, page.metadata.get("style", ""), jpeg, outlines, names)


def _is_on_page(region: Region, page: Page) -> bool:
    """A box without height is a rule drawn as a line, and stays. A mere point does not."""
    box = region.box
    inside = box.right >= 0 and box.bottom >= 0 and box.left < page.width and box.top < page.height
    return inside and max(box.width, box.height) >= 2


def _only_labelled(image: Image, outlines: Sequence[Outline]) -> Image:
    """Paints the rest as paper, so that unlabelled print is not taught as background."""
    kept = np.full_like(image, 255)
    for outline in outlines:
        left, top = (outline.points.min(axis=0) - 3).clip(0).astype(int)
        right, bottom = (outline.points.max(axis=0) + 4).astype(int)
        kept[top:bottom, left:right] = image[top:bottom, left:right]
    return kept
