"""Where the scan of a page under review lies."""

from collections.abc import Sequence
from pathlib import Path

from offizin import files
from offizin.formats.coordinates import file_name
from offizin.formats.volume_file import ListedPage
from offizin.review.document import Document
from offizin.scans.images import is_image_name, save_image
from offizin.scans.inputs import Scan
from offizin.storage.stored_files import StoredFile
from offizin.volume.scan_finder import ScanFinder


class PageScans:
    def __init__(self, root: Path, images: Sequence[Path | str]) -> None:
        self._root, self._finder = root, ScanFinder(root, images)

    def find(self, page: Path, listed: ListedPage | None) -> Scan | None:
        own = self._own(page)
        if own and own.path.stem == page.stem:
            return Scan(page.stem, own)
        # The name that a listed page states may be that of another volume's scan.
        by_name = Scan(page.stem, own) if own and (listed is None or listed.scan == own.path) else None
        return by_name or self._finder.elsewhere(page, page.stem, listed)

    def beside(self, page: Path, scan: Scan) -> Path:
        """The scan as a file in the folder, copied there if need be."""
        if not scan.number and scan.file.content is None and scan.file == self._own(page):
            return scan.source
        own = page.with_name(page.stem + Path(scan.image_name).suffix)
        if scan.number:
            save_image(own, scan.load(), dpi=scan.dpi)
        else:
            files.write_bytes(own, scan.file.read(2**32))
        return own

    def _own(self, page: Path) -> StoredFile | None:
        """Beside the page or, as Transkribus exports it, one folder up."""
        folders = [folder for folder in (page.parent, page.parent.parent) if self._is_inside(folder)]
        scans = [path for folder in folders for path in sorted(folder.iterdir()) if is_image_name(path)]
        named = [path for path in scans if path.stem == page.stem]
        if scans and not named:
            stated = file_name(Document(StoredFile(page)).page().image_name)
            named = [path for path in scans if path.name == stated]
        return next(map(StoredFile, filter(self._is_inside, named)), None)

    def _is_inside(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self._root)
