"""Finding the image that belongs to a label file."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from offizin.formats.coordinates import file_name
from offizin.scans.by_products import is_by_product
from offizin.scans.images import is_image_name
from offizin.storage.stored_files import StoredFile

LABEL_FOLDERS = ("page", "alto", "hocr", "annotations", "labels")

# What tools put between stem and suffix: page.gt.txt, page.alto.xml, line.bin.png.
_INFIXES = re.compile(r"(?<=.)(\.(gt|page|alto|hocr|bin|nrm))+$", re.IGNORECASE)
_SPLIT_FOLDERS = re.compile(r"(train|val|valid|validation|dev|test)\d*")


def bare_stem(path: Path) -> str:
    return _INFIXES.sub("", path.stem)


def is_transcription(path: Path) -> bool:
    return path.name.lower().endswith(".gt.txt")


class ImageIndex:
    """The images of a data set by stem. Paths stated in label files are never followed, only matched."""

    def __init__(self, files: Iterable[StoredFile]) -> None:
        self._by_stem: dict[str, list[StoredFile]] = defaultdict(list)
        self._by_place: dict[tuple[Path, str], list[StoredFile]] = defaultdict(list)
        self._claimed: set[str] = set()
        for file in files:
            if is_image_name(file.path) and not is_by_product(file.path):
                key = _key(bare_stem(file.path))
                self._by_stem[key].append(file)
                self._by_place[file.path.parent, key].append(file)
        folders = {folder.absolute() for folder in {folder for folder, _ in self._by_place}}
        self._above_images = {above for folder in folders for above in (folder, *folder.parents)}

    def beside(self, label: Path) -> StoredFile | None:
        """The image with the label file's stem, in its folder or else in the one that is clearly nearest."""
        image = self._nearest(label, bare_stem(label))
        if image is None and is_image_name(Path(label.stem)):  # scan.jpg.xml
            return self.named(label.stem, label)
        return image

    def named(self, stated: str, label: Path) -> StoredFile | None:
        """The image that a label file names, whatever its suffix is now."""
        name = Path(file_name(stated))
        stem = bare_stem(name) if is_image_name(name) else name.name
        ending = "/" + stated.replace("\\", "/").removeprefix("./")
        exact = [file for file in self._by_stem.get(_key(stem), []) if f"/{file}".endswith(ending)]
        return self._nearest(label, stem, exact)

    def unclaimed(self) -> list[Path]:
        groups = self._by_place.values()
        return [files[0].path for files in groups if not any(str(file) in self._claimed for file in files)]

    def _nearest(self, label: Path, stem: str, among: list[StoredFile] | None = None) -> StoredFile | None:
        key = _key(stem)
        candidates = among or self._by_place.get((label.parent, key)) or self._within_reach(label, key)
        if not candidates:
            return None
        best = candidates[0]
        if len(candidates) > 1:
            best = max(candidates, key=lambda file: _nearness(file.path, label))
        self._claimed.add(str(best))
        return best

    def _within_reach(self, label: Path, key: str) -> list[StoredFile]:
        """Volumes and splits reuse stems such as 0001, and a label must not borrow the image next door."""
        if key not in self._by_stem:
            return []
        home = next((folder for folder in label.absolute().parents if folder in self._above_images), None)
        return [
            file
            for file in self._by_stem[key]
            if home in file.path.absolute().parents and not _in_different_splits(file.path, label)
        ]


def _in_different_splits(image: Path, label: Path) -> bool:
    own_parts = (
        set(one.parent.parts) - set(other.parent.parts) for one, other in ((image, label), (label, image))
    )
    return all(any(map(_SPLIT_FOLDERS.fullmatch, parts)) for parts in own_parts)


def _key(stem: str) -> str:
    return unicodedata.normalize("NFC", stem)  # macOS stores umlauts in names decomposed


def _nearness(image: Path, label: Path) -> tuple[int, int, bool]:
    shared_start = len(set(image.absolute().parents) & set(label.absolute().parents))
    shared_names = len(set(image.parent.parts) & set(label.parent.parts))
    return shared_start, shared_names, image.stem == bare_stem(label)
