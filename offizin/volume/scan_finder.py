"""Finding the scan of a page: among those that the user names, where `read` found it, or beside the page."""

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.datasets import list_data_set
from offizin.formats.pairing import LABEL_FOLDERS, ImageIndex
from offizin.formats.volume_file import ListedPage, listed_pages
from offizin.page import Image
from offizin.scans.inputs import Scan, find_scans, pixel_digest, scan_at
from offizin.storage.stored_files import list_files
from offizin.volume.leaves import Leaf
from offizin.volume.signatures import SCAN_DIGEST

_SAME_SHAPE_TOLERANCE = 0.02

_Key = tuple[str, int | None]


class ScanFinder:
    def __init__(self, root: Path, images: Sequence[Path | str] | Path | str = ()) -> None:
        images = [images] if isinstance(images, Path | str) else images
        scans, problems = find_scans(images, exclude=root) if images else ([], [])
        if images and not scans:
            raise InputError(problems[0])
        self.doubtful: list[str] = []
        """The pages whose given scan has their shape, but not the pixels that were read."""
        self._root = root
        self._by_stem = {scan.stem: scan for scan in scans}
        self._by_key: dict[_Key, list[Scan]] = {}
        for scan in scans:
            self._by_key.setdefault((scan.source.stem, scan.number), []).append(scan)
        self._namesakes: dict[Path, dict[_Key, list[ListedPage]]] = {}

    def elsewhere(self, page_file: Path, stem: str, listed: ListedPage | None) -> Scan | None:
        """Among the given scans, or where `read` found it."""
        given = self._given(page_file.parent, stem, listed)
        return given or (scan_at(listed.scan, listed.number, listed.frame) if listed else None)

    def find(self, leaf: Leaf) -> Scan | None:
        return self.elsewhere(leaf.file.path, leaf.stem, leaf.listed) or self._beside(leaf)

    def missing(self, leaf: Leaf) -> InputError:
        place = f"at {leaf.listed.scan}" if leaf.listed else "in the folder"
        return InputError(f"{leaf.file}: its scan is not {place}. Name the scans with --images.")

    def load(self, leaf: Leaf) -> tuple[Scan, Image]:
        """The scan with its grey pixels, which show whether it is the right one."""
        scan = self.find(leaf)
        if scan is None:
            raise self.missing(leaf)
        image, page = scan.load(), leaf.page
        if abs(page.width * image.shape[0] / (page.height * image.shape[1]) - 1) > _SAME_SHAPE_TOLERANCE:
            raise InputError(f"{leaf.file}: {scan} has another shape. Name the right scans with --images.")
        if SCAN_DIGEST in page.metadata and page.metadata[SCAN_DIGEST] != pixel_digest(image):
            if scan is not self._given(leaf.file.path.parent, leaf.stem, leaf.listed):
                raise InputError(
                    f"{leaf.file}: {scan} is not the picture that was read. Name the scans with --images."
                )
            self.doubtful.append(leaf.name)
        return scan, image

    def _given(self, folder: Path, stem: str, listed: ListedPage | None) -> Scan | None:
        if listed is None or not self._by_stem:
            return self._by_stem.get(stem)
        key = listed.scan.stem, listed.number
        if key not in self._by_key:
            return self._by_stem.get(stem)
        # Two volumes both have a 0001.tif. Each goes to the page whose path is most like its own.
        rivals = self._listed_in(folder).get(key, [])
        own = [
            scan
            for scan in self._by_key[key]
            if all(_likeness(listed, scan) >= _likeness(rival, scan) for rival in rivals)
        ]
        return max(own, key=lambda scan: _likeness(listed, scan), default=None)

    def _listed_in(self, folder: Path) -> dict[_Key, list[ListedPage]]:
        if folder not in self._namesakes:
            groups = self._namesakes[folder] = {}
            for page in listed_pages(folder):
                groups.setdefault((page.scan.stem, page.number), []).append(page)
        return self._namesakes[folder]

    def _beside(self, leaf: Leaf) -> Scan | None:
        path = leaf.file.path
        own = self._own_images.beside(path.with_name(f"{leaf.stem}.xml"))
        file = own or self._own_images.named(leaf.page.image_name, path)
        return Scan(leaf.stem, file) if file else None

    @cached_property
    def _own_images(self) -> ImageIndex:
        if self._root.is_dir() and self._root.name.lower() in LABEL_FOLDERS:  # as Transkribus exports it
            return ImageIndex([*list_files(self._root), *list_files(self._root.parent, recursive=False)])
        return list_data_set(self._root)[1]


def _likeness(listed: ListedPage, scan: Scan) -> tuple[int, bool]:
    """How many folders at the end of the two paths agree, and whether the suffix does."""
    folders = zip(
        reversed(listed.scan.parent.parts), reversed(scan.source.parent.resolve().parts), strict=False
    )
    return len(
        list(takewhile(lambda pair: pair[0] == pair[1], folders))
    ), listed.scan.name == scan.source.name
