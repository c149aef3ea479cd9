"""The pages that a IIIF manifest lists, in Presentation 2 and 3."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from offizin import files
from offizin.errors import InputError
from offizin.storage import limits
from offizin.storage.stored_files import StoredFile
from offizin.storage.text_files import read_json

log = logging.getLogger(__name__)

_URL = re.compile(r"https?://", re.IGNORECASE)
_GENERIC_NAMES = {"manifest", "manifests", "iiif", "presentation", "v2", "v3", "2", "3"}


@dataclass(frozen=True)
class Canvas:
    label: str
    urls: tuple[str, ...]
    """Of its image, the best first. Empty if it has none."""


@dataclass(frozen=True)
class Manifest:
    name: str
    """Safe as the stem of files."""
    title: str
    folder: Path
    """Where its images are cached."""
    canvases: list[Canvas]


def is_url(text: object) -> bool:
    return isinstance(text, str) and bool(_URL.match(text))


def is_manifest(file: StoredFile) -> bool:
    return file.head(4096).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def fetch_manifest(url: str) -> Manifest:
    """The copy from an earlier run serves while the server is away."""
    from offizin.scans.downloads import Downloader, ServerError

    copy = _cached(url).with_suffix(".json")
    try:
        with Downloader() as server:
            content = server.download(url, limits.MAX_XML_BYTES)
    except ServerError as error:
        if not copy.is_file():
            raise
        log.warning("%s Going by the copy of an earlier run.", error)
        content = copy.read_bytes()
    if not is_manifest(file := StoredFile(copy, content)):
        raise InputError(
            f"{url}: this is not a IIIF manifest. Give the manifest's address, not the viewer's."
        )
    try:
        manifest = read_manifest(file, url)
    except InputError as error:
        raise InputError(str(error).replace(str(copy), url)) from error
    files.write_bytes(copy, content)
    return manifest


def read_manifest(file: StoredFile, url: str | None = None) -> Manifest:
    root = _first(read_json(file))
    kind = _text(root.get("type") or root.get("@type"))
    if kind.endswith("Collection"):
        raise InputError(f"{file}: this is a IIIF collection. Give the manifests that it lists.")
    listed = _first(root.get("sequences")).get("canvases") or root.get("items")
    if not kind.endswith("Manifest") or not _all(listed):
        raise InputError(f"{file}: this is not a IIIF manifest with pages. Give one of Presentation 2 or 3.")
    canvases = [_canvas(canvas, f"{file}, page {number}") for number, canvas in enumerate(_all(listed), 1)]
    origin = _id(root) or url or str(file.path.resolve())
    return Manifest(_name(url or file.path.name, origin), _text(root.get("label")), _cached(origin), canvases)


def _cached(origin: str) -> Path:
    return files.cache_dir() / "iiif" / files.digest(origin.encode(errors="replace"))


def _name(*addresses: str) -> str:
    """The last part of an address that says more than "manifest"."""
    for address in addresses:
        parts = re.split("[?#]", _URL.sub("", address))[0].split("/")
        for part in reversed(parts):
            name = re.sub(r"[^\w-]+", "_", re.sub(r"\.json(ld)?$", "", part), flags=re.ASCII).strip("_")
            if name and name.lower() not in _GENERIC_NAMES:
                return name[:80]
    return "manifest"


def _canvas(canvas: dict[str, Any], place: str) -> Canvas:
    paintings = _all(canvas.get("images")) or [
        a for page in _all(canvas.get("items")) for a in _all(page.get("items"))
    ]
    if len(paintings) > 1:
        log.warning("%s: is made of %d images, and only the first is read.", place, len(paintings))
    painting = _first(paintings)
    image = _first(painting.get("resource") or painting.get("body"))
    # A choice among several pictures, or a part of one.
    image = _first(
        image.get("default") or image.get("items") or image.get("source") or image.get("full") or image
    )
    urls = [*map(_full_size, _all(image.get("service"))), _id(image)]
    return Canvas(_text(canvas.get("label")), tuple(dict.fromkeys(filter(is_url, urls))))


def _full_size(service: dict[str, Any]) -> str:
    """The image's own address often gives a smaller copy than its service has."""
    stated = " ".join(str(service.get(key)) for key in ("type", "@type", "@context", "profile"))
    base = _id(service).removesuffix("/info.json").rstrip("/")
    if re.search("ImageService3|image/3", stated):
        return f"{base}/full/max/0/default.jpg"
    if re.search("ImageService1|image/1|image-api", stated):
        return f"{base}/full/full/0/native.jpg"
    return "" if re.search("auth", stated, re.IGNORECASE) else f"{base}/full/full/0/default.jpg"


def _all(value: object) -> list[dict[str, Any]]:
    """JSON-LD may leave out the brackets around a single item."""
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, dict)]


def _first(value: object) -> dict[str, Any]:
    return next(iter(_all(value)), {})


def _id(resource: dict[str, Any]) -> str:
    return _text(resource.get("id") or resource.get("@id"))


def _text(value: object) -> str:
    """Of a text in several languages, the first."""
    while value and isinstance(value, list | dict):
        value = value[0] if isinstance(value, list) else value.get("@value", next(iter(value.values())))
    return (
        " ".join(str(value).split()).encode(errors="replace").decode() if isinstance(value, str | int) else ""
    )
