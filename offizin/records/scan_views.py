"""Web pages beside a workbook, one for each scan, which show where its rows stand."""

import html
import logging
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import quote

from offizin import files
from offizin.errors import InputError
from offizin.page import Box
from offizin.scans.images import save_image
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import Pose
from offizin.storage.notes import first_few
from offizin.volume.leaves import Leaf
from offizin.volume.scan_finder import ScanFinder

log = logging.getLogger(__name__)

_SHOWN_BY_BROWSERS = (".jpg", ".jpeg", ".png", ".webp")
_STYLE = """
main { position: relative; max-width: 90em; margin: 0 3em } img { display: block; width: 100% }
a { position: absolute; outline: 1px solid #06c4; color: #06c; font: 11px sans-serif; scroll-margin: 40vh }
a b { position: absolute; right: 100%; background: #fffc }
a:target { outline: 3px solid #e60; background: #fc03 }
"""


@dataclass
class _View:
    file: Path
    image: Path
    width: int
    height: int
    upright_box: Callable[[Box], Box]
    marks: list[str] = field(default_factory=list)


class ScanViews:
    def __init__(self, root: Path, workbook: Path) -> None:
        self._finder, self._folder = ScanFinder(root), workbook.with_name(f"{_linkable(workbook.stem)}-scans")
        self._views: dict[str, _View] = {}
        self._without_scan: list[str] = []

    def add_page(self, leaf: Leaf) -> None:
        file = self._folder / f"{_linkable(leaf.name)}-{files.digest(os.fsencode(leaf.name))[:4]}.html"
        pose, page = Pose.of(leaf.page), leaf.page
        try:
            image = self._image(leaf, pose, file.with_suffix(".jpg"))
        except InputError:
            self._without_scan.append(leaf.name)
        else:
            self._views[leaf.name] = _View(
                file,
                image,
                max(leaf.upright.width, 1),
                max(leaf.upright.height, 1),
                partial(pose.upright_box, width=page.width, height=page.height),
            )

    def _image(self, leaf: Leaf, pose: Pose, copy: Path) -> Path:
        scan = None if pose.moves_points or pose.is_negative else self._finder.find(leaf)
        if scan and scan.source.suffix.lower() in _SHOWN_BY_BROWSERS and scan.source.is_file():
            return scan.source
        save_image(copy, pose.upright_image(LoadedScan(self._finder.load(leaf)[1])), quality=70)
        return copy

    def link(self, page: str, box: Box, row: int) -> str | None:
        """Relative to the workbook. The box shows its row, since some programs drop a link's fragment."""
        view = self._views.get(page)
        if view is None:
            return None
        box = view.upright_box(box)
        place = (
            f"left:{box.left / view.width:.2%};top:{box.top / view.height:.2%};"
            f"width:{box.width / view.width:.2%};height:{box.height / view.height:.2%}"
        )
        view.marks.append(f'<a id="row{row}" style="{place}"><b>{row}</b></a>')
        return f"{self._folder.name}/{view.file.name}#row{row}"

    def write(self) -> None:
        for name, view in self._views.items():
            source = quote(os.fsencode(os.path.relpath(view.image.resolve(), self._folder.resolve())))
            head = f'<!doctype html><meta charset="utf-8"><title>{html.escape(name)}</title>'
            head += f"<style>{_STYLE}</style>"
            body = "\n".join(
                [f'<main><img src="{source}" alt="The scan has moved.">', *view.marks, "</main>\n"]
            )
            files.write_bytes(view.file, (head + body).encode(errors="replace"))
        if self._without_scan:
            log.warning(
                "The rows of %s have no link, because the scans were not found. Put them beside the pages, "
                "or run `offizin read` again.",
                first_few(self._without_scan),
            )


def _linkable(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)
