"""Labelled pages, made ready for training once and then kept in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from offizin.detector.lines.shapes import exact_spine, measured_spine, stacked
from offizin.detector.view import Floats, Scale, View, make_view
from offizin.errors import InputError
from offizin.formats.coordinates import line_outline
from offizin.formats.datasets import LabelledPage
from offizin.page import Box, Image, Kind, Page, Region, RegionClass
from offizin.page.roles import TEXT_KINDS
from offizin.storage.notes import Notes
from offizin.training.labelling import Labelling

ZOOM = 1.2
"""Samples are larger than the network's scale, so that augmentation can enlarge them without blur."""

_JPEG_QUALITY = 90


@dataclass(frozen=True)
class Outline:
    points: Floats
    label: RegionClass
    vague: bool = False
    holds_others: bool = False
    lacks_lines: bool = False
    """Whether it holds text whose lines are not marked."""

    @cached_property
    def box(self) -> Box:
        return Box(*self.points.min(axis=0).tolist(), *self.points.max(axis=0).tolist())


@dataclass(frozen=True)
class Sample:
    data_set: Path
    style: str
    jpeg: bytes
    """Compressed, so that 5,000 pages take one gigabyte and not six."""
    outlines: Sequence[Outline]
    names_in_file: frozenset[str]
    """The classes before the class map."""
    spines: Floats = field(default_factory=lambda: stacked([]))
    opens: Floats = field(default_factory=lambda: np.zeros(0, np.float32))
    """For each spine, 1 if it is its region's first line, 0 if not, and NaN if the labels cannot tell."""
    is_coarse: bool = False
    """Whether the outlines are missing, or no example of how regions should be drawn."""

    def image(self) -> Image:
        return np.asarray(cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_GRAYSCALE))

    def showing(self, image: Image) -> "Sample":
        return replace(self, jpeg=_compressed(image))


def load_sample(
    item: LabelledPage, data_set: Path, labelling: Labelling, scale: Scale, notes: Notes
) -> Sample:
    page, scan = item.load_upright(notes)
    view = make_view(scan, scale, ZOOM)
    # Noise is background: the structure model tells it from text.
    regions = [r for r in labelling.class_map.apply(page).all_regions() if not r.is_noise]
    outlines = []
    for region in regions:
        if _is_on_page(region, page) and not region.cell:
            vague = region.label.name in labelling.vague
            points = view.from_scan(np.clip(region.polygon, 0, (page.width, page.height)))
            outlines.append(Outline(points, region.label, vague, bool(region.children), _lacks_lines(region)))
    has_no_outlines = bool(page.regions) and not any(region.polygon for region in page.all_regions())
    is_coarse, style = labelling.coarse or has_no_outlines, page.metadata.get("style", "")
    spines, opens = _spines(regions, view, bool(style), [] if is_coarse else labelling.vague)
    if has_no_outlines and not len(spines):
        raise InputError(f"{item.source}: its regions have no outlines. Draw them, or remove the page.")
    image = view.image
    if labelling.partial or has_no_outlines:
        lines = [view.from_scan(np.array(line_outline(line))) for r in regions for line in r.lines]
        image = _only_labelled(image, [*(outline.points for outline in outlines), *filter(len, lines)])
    names = frozenset(region.label.name for region in page.all_regions())
    opens = np.full_like(opens, np.nan) if is_coarse else opens
    return Sample(data_set, style, _compressed(image), outlines, names, spines, opens, is_coarse)


def _compressed(image: Image) -> bytes:
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])[1].tobytes()


def _spines(
    regions: Sequence[Region], view: View, is_generated: bool, vague: Sequence[str]
) -> tuple[Floats, Floats]:
    spines, opens = [], []
    for region in (region for region in regions if not (region.cell and region.orientation)):
        first = min(region.lines, key=lambda line: line.box.centre[1], default=None)
        for line in region.lines:
            outline = view.from_scan(np.array(line_outline(line)))
            if len(outline) < 3 or (len(line.text) > 3 and line.box.height > 1.5 * line.box.width):
                continue
            if is_generated and len(line.baseline) > 1:
                spine = exact_spine(outline, view.from_scan(np.array(line.baseline)))
            elif (measured := measured_spine(outline, view.image)) is not None:
                spine = measured
            else:
                continue
            spines.append(spine)
            is_known = region.label.name not in vague and region.label.kind is Kind.TEXT
            opens.append(line is first if is_known else np.nan)
    return stacked(spines), np.array(opens, np.float32)


def _lacks_lines(region: Region) -> bool:
    holds_text = region.label.kind in TEXT_KINDS
    return holds_text and not any(len(line_outline(line)) > 2 for r in region.walk() for line in r.lines)


def _is_on_page(region: Region, page: Page) -> bool:
    """A box without height is a rule drawn as a line, and stays. A mere point does not."""
    box = region.box
    inside = box.right >= 0 and box.bottom >= 0 and box.left < page.width and box.top < page.height
    return inside and max(box.width, box.height) >= 2


def _only_labelled(image: Image, outlines: Sequence[Floats]) -> Image:
    """Paints the rest as paper, so that unlabelled print is not taught as background."""
    kept = np.full_like(image, 255)
    for points in outlines:
        left, top = (points.min(axis=0) - 3).clip(0).astype(int)
        right, bottom = (points.max(axis=0) + 4).clip(0).astype(int)
        kept[top:bottom, left:right] = image[top:bottom, left:right]
    return kept
