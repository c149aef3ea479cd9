"""The page images that a METS file lists, if they lie in its own folder."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import unquote

from offizin.errors import InputError
from offizin.scans.images import is_image_name
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile
from offizin.storage.xml_files import Element, parse_xml

log = logging.getLogger(__name__)

# The DFG Viewer's and OCR-D's names for file groups, best first. Other names rank at the gap.
_GROUPS = ("MASTER", "ORIGINAL", "OCR-D-IMG", "MAX", "PRESENTATION", "DEFAULT", "", "MIN", "THUMBS")


class OnlyThumbnailsError(InputError):
    def __init__(self, message: str, thumbnails: tuple[StoredFile, ...] = ()) -> None:
        super().__init__(message)
        self.thumbnails = thumbnails


def read_mets(file: StoredFile, find: Callable[[Path], StoredFile | None]) -> list[StoredFile | str]:
    """For each page in order, its image or the reason why there is none. `find` looks up a path."""
    root = parse_xml(file, Notes())
    groups = [(group, _image_addresses(group)) for group in root.iter("{*}fileGrp")]
    volumes = [
        (_rank(group), [_locate(addresses[name], file, find) for name in _in_page_order(addresses, root)])
        for group, addresses in groups
    ]
    local = [(rank, pages) for rank, pages in volumes if any(isinstance(page, StoredFile) for page in pages)]
    if not local:
        raise InputError(f"{file}: none of its images lies in its folder. Download them and link them there.")
    rank, pages = min(local, key=lambda volume: volume[0])
    if _GROUPS[rank] == "THUMBS":
        raise OnlyThumbnailsError(
            f"{file}: only its thumbnails lie in its folder. Download the scans and link them there.",
            tuple(page for page in pages if isinstance(page, StoredFile)),
        )
    if _GROUPS[rank] == "MIN":
        log.warning("%s: only its smallest images (MIN) lie in its folder. Larger ones read better.", file)
    return pages


def _rank(group: Element) -> int:
    use = "".join(group.xpath("(ancestor-or-self::*/@USE)[last()]")).upper()
    return _GROUPS.index(use if use in _GROUPS else "THUMBS" if "THUMB" in use else "")


def _image_addresses(group: Element) -> dict[str, list[str]]:
    addresses = {}
    for number, entry in enumerate(group.iterchildren("{*}file")):
        locations = entry.iterchildren("{*}FLocat")
        links = [value for place in locations for key, value in place.items() if key.endswith("href")]
        is_image = entry.get("MIMETYPE", "").startswith("image/") or any(
            is_image_name(Path(x)) for x in links
        )
        if links and is_image:
            addresses[entry.get("ID", str(number))] = links
    return addresses


def _in_page_order(addresses: dict[str, list[str]], root: Element) -> list[str]:
    maps = sorted(root.iter("{*}structMap"), key=lambda map_: map_.get("TYPE", "").upper() != "PHYSICAL")
    pages = _divisions(maps[0]) if maps else ()
    pointers = (part for div in pages for pointer in div.iterchildren("{*}fptr") for part in pointer.iter())
    listed = [pointer.get("FILEID") for pointer in pointers]
    return [name for name in dict.fromkeys([*listed, *addresses]) if name in addresses]


def _divisions(parent: Element) -> Iterator[Element]:
    """ORDER counts among the children of one parent. Where one of them lacks it, the file's order holds."""
    children = list(parent.iterchildren("{*}div"))
    if all(re.fullmatch(r"\s*[0-9]{1,18}\s*", child.get("ORDER", "")) for child in children):
        children.sort(key=lambda child: int(child.get("ORDER")))
    for child in children:
        yield from _divisions(child)
        yield child  # after its pages, since it may point at one of them as its title picture


def _locate(
    links: list[str], mets: StoredFile, find: Callable[[Path], StoredFile | None]
) -> StoredFile | str:
    folder = mets.path.parent
    for link in links:
        local = link.removeprefix("file://").removeprefix("file:").replace("\\", "/")
        for spelling in (local, unquote(local)):
            inside = Path(os.path.relpath(folder / spelling, folder))
            if "://" not in spelling and ".." not in inside.parts and (found := find(folder / inside)):
                return found
    return f"{mets}: {links[0]} is not a file in its folder. Put the image there and link it."
