"""A page of HTML that shows each hit in its scan."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image as Pillow
from PIL import ImageDraw

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.tokens import tokens_of
from offizin.page import Box, Image
from offizin.page.hyphens import Row, ends_in_hyphen, rows_of
from offizin.scans.images import encode_image
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import Pose
from offizin.version import VERSION
from offizin.volume.leaves import Volume
from offizin.volume.page_files import page_files
from offizin.volume.scan_finder import ScanFinder
from offizin.volume.search.hits import Hit
from offizin.volume.search.terms import terms_of

MOST_PICTURES = 500
_LARGEST = (1100, 300)
_MARK = (255, 200, 0, 80)


@dataclass
class _View:
    hit: Hit
    words: list[tuple[str, bool]]
    """Each with whether it was found."""
    picture: str = ""


def write_hits(
    folder: Path, words: str, hits: list[Hit], path: Path, images: Sequence[Path | str] | Path | str
) -> list[str]:
    """Returns a line for each page whose scan cannot be shown."""
    views = [_View(hit, [(word, _is_found(word, hit)) for word in hit.text.split()]) for hit in hits]
    failures = _illustrate(views[:MOST_PICTURES], folder, ScanFinder(folder, images))
    environment = Environment(
        loader=PackageLoader(__package__, ""), autoescape=True, undefined=StrictUndefined
    )
    html = environment.get_template("hits.html").render(
        words=words, volume=folder.resolve().name, views=views, most=MOST_PICTURES, version=VERSION
    )
    write_bytes(path, html.encode(errors="replace"))
    return failures


def _illustrate(views: list[_View], folder: Path, scans: ScanFinder) -> list[str]:
    by_page: dict[str, list[_View]] = {}
    for view in views:
        by_page.setdefault(view.hit.page, []).append(view)
    # A file of many pages gives each its name and a number.
    names = {*by_page, *(name.rpartition("_")[0] for name in by_page)}
    failures = []
    for leaf in Volume(folder).leaves(source for source in page_files(folder) if source.name in names):
        try:
            image = scans.load(leaf)[1] if leaf.name in by_page else None
        except InputError as error:
            failures.append(str(error))
            continue
        if image is not None:
            pose = Pose.of(leaf.page)
            rows = rows_of(pose.upright_page(leaf.page.scaled(image.shape[1], image.shape[0])))
            image = pose.upright_image(LoadedScan(image))
            for view in by_page[leaf.name]:
                view.picture = _picture(image, rows[view.hit.line - 1], view.hit)
    return failures


def _is_found(word: str, hit: Hit) -> bool:
    terms = terms_of(word)
    is_broken = bool(terms) and ends_in_hyphen(word) and hit.text.endswith(word)
    return any(found in terms or (is_broken and found.startswith(terms[-1])) for found in hit.terms)


def _picture(image: Image, row: Row, hit: Hit) -> str:
    """The line, with a glimpse of those above and below it."""
    box = Box.around((row.line and line_outline(row.line)) or region_outline(row.region))
    rows, columns = box.padded(min(box.height, box.width) * 0.6).slices()
    if not image[rows, columns].size:
        return ""
    picture = Pillow.fromarray(image[rows, columns]).convert("RGB")
    words = tokens_of(row.line) if row.line else []
    for left, top, right, bottom in [word.box for word in words if _is_found(word.text, hit)] or [box]:
        corners = left - columns.start, top - rows.start, right - columns.start, bottom - rows.start
        ImageDraw.Draw(picture, "RGBA").rectangle(corners, _MARK)
    picture.thumbnail(_LARGEST)
    return (
        "data:image/jpeg;base64," + base64.b64encode(encode_image(np.asarray(picture), ".jpg", 75)).decode()
    )
