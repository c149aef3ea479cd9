"""Finding the pages to read in images, PDFs, folders, archives, METS files and IIIF manifests."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from offizin.errors import InputError
from offizin.files import digest
from offizin.page import Image
from offizin.scans import iiif, images
from offizin.scans.by_products import is_by_product, without_generator_extras
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.mets import OnlyThumbnailsError, read_mets
from offizin.storage.stored_files import (
    StoredFile,
    find_file,
    is_archive,
    list_files,
    stem_choices,
    unique_stems,
)
from offizin.storage.xml_files import root_name

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass(frozen=True, slots=True)
class Scan:
    """One page to read. It is picklable, and holds no pixels."""

    stem: str
    """Unique among the scans found together."""
    file: StoredFile
    number: int | None = None
    """The page's number, from 1, in a PDF or in a TIFF of several pages."""
    frame: int = 0
    is_pdf: bool = False
    volume: Path | None = None
    """The PDF, TIFF or METS file of which this is one page, or the cache folder of its manifest."""
    place: int | None = None
    """Its position in that volume, from 1. None in a PDF of one page, which is as good as an image."""
    urls: tuple[str, ...] = ()
    """Where `file` is to be fetched from."""
    label: str = ""
    title: str = ""
    """What a manifest calls the page, and the volume."""

    def __str__(self) -> str:
        if self.urls:
            return self.urls[0]
        return f"{self.file}, page {self.number}" if self.number else str(self.file)

    @property
    def source(self) -> Path:
        return self.file.path

    @property
    def image_name(self) -> str:
        """What label files call the image. A page of a PDF or TIFF has the name it is exported under."""
        if self.urls:
            return self.stem + self.source.suffix
        return f"{self.stem}.png" if self.number else self.source.name

    @property
    def stems(self) -> list[str]:
        """What its results may be called, the plainest first."""
        if self.urls:
            return [self.stem]
        stems = stem_choices(self.source.stem, self.source)
        return [f"{stem}_{self.number:04d}" for stem in stems] if self.number else stems

    @property
    def dpi(self) -> float | None:
        """The resolution, if the file states a believable one."""
        if not self.is_pdf:
            return images.image_info(self.file, self.frame).dpi
        from offizin.scans import pdf

        return pdf.page_dpi(self.file, self.frame)

    def load(self, colour: bool = False) -> Image:
        if not self.is_pdf:
            return images.load_image(self.file, self.frame, colour)
        from offizin.scans import pdf

        return pdf.render_page(self.file, self.frame, colour=colour)

    def load_for_reading(self) -> LoadedScan:
        if not self.is_pdf:
            return images.load_scan(self.file, self.frame)
        from offizin.scans import pdf

        return pdf.load_scan(self.file, self.frame)


def find_scans(
    inputs: Iterable[Path | str], pages: str | None = None, exclude: Path | None = None
) -> tuple[list[Scan], list[str]]:
    """The scans in order, and one line for each input that cannot be used.

    `pages`, such as "1,10-20,300-", picks from each PDF, TIFF, METS file and manifest or, if there is none,
    from the single images. The folder `exclude` is passed over where it lies inside an input.
    """
    is_wanted = _parse_page_ranges(pages) if pages is not None else None
    search = _Search(exclude)
    for source in inputs:
        search.add_input(source)
    stems = unique_stems([scan.stems for scan in search.scans])
    scans = [replace(scan, stem=stem) for scan, stem in zip(search.scans, stems, strict=True)]
    if is_wanted is None:
        return scans, search.problems
    volumes: dict[Path | None, list[Scan]] = {}
    for scan in scans:
        volumes.setdefault(scan.volume, []).append(scan)
    picked = []
    for volume, members in volumes.items():
        if volume is None and len(volumes) > 1:
            picked += members
        elif chosen := [s for n, s in enumerate(members, 1) if is_wanted(s.place or n)]:
            picked += chosen
        else:
            place = volume or members[0].source.parent
            search.problems.append(
                f"{place}: --pages {pages} picks none of its pages. Choose from 1-{len(members)}."
            )
    return picked, search.problems


class _Search:
    def __init__(self, exclude: Path | None) -> None:
        self.scans: list[Scan] = []
        self.problems: list[str] = []
        self._exclude = exclude
        self._thumbnails: dict[StoredFile, InputError] = {}
        self._seen: set[Path] = set()

    def add_input(self, source: Path | str) -> None:
        try:
            if iiif.is_url(source):
                self._add_manifest(iiif.fetch_manifest(str(source)))
                return
            path = Path(source)
            files = list_files(path, exclude=self._exclude)
            if path.is_dir() or is_archive(path):
                self._add_collection(path, files)
            elif root_name(files[0]) == "mets":
                self._add_mets(files[0], find_file)
            elif path.suffix.lower() == ".json" or iiif.is_manifest(files[0]):
                self._add_manifest(iiif.read_manifest(files[0]))
            else:
                self._add_file(files[0])
        except InputError as error:
            self.problems.append(str(error))

    def _add_manifest(self, manifest: iiif.Manifest) -> None:
        if manifest.folder in self._seen:
            return
        self._seen.add(manifest.folder)
        for place, canvas in enumerate(manifest.canvases, 1):
            stem = f"{manifest.name}_{place:04d}"
            if not canvas.urls:
                self.problems.append(f"{stem}: the manifest gives no image on the web. Tell the library.")
                continue
            own = Path(canvas.urls[0])
            suffix = own.suffix if images.is_image_name(own) else ".jpg"
            name = f"{place:04d}.{digest(canvas.urls[0].encode())}{suffix}"
            scan = Scan(stem, StoredFile(manifest.folder / name), volume=manifest.folder, place=place)
            self.scans.append(replace(scan, urls=canvas.urls, label=canvas.label, title=manifest.title))

    def _add_collection(self, path: Path, files: list[StoredFile]) -> None:
        by_path = {file.path: file for file in files}
        described = {file.path.parent for file in files if self._add_mets_if_usable(file, by_path)}
        candidates = [
            file
            for file in without_generator_extras(files)
            if (images.is_image_name(file.path) or file.path.suffix.lower() == ".pdf")
            and not is_by_product(file.path)
            and described.isdisjoint(file.path.parents)
            and file not in self._thumbnails
        ]
        if not candidates and not described:
            raise next(iter(self._thumbnails.values()), None) or InputError(
                f"{path}: there are no scans in it. Give PNG, JPEG, TIFF, JPEG 2000 or PDF files."
            )
        for file in candidates:
            self._add_file(file)

    def _add_mets_if_usable(self, file: StoredFile, by_path: dict[Path, StoredFile]) -> bool:
        """A METS file in a folder gives the order, and keeps thumbnails and other copies out."""
        if not file.path.name.lower().endswith("mets.xml"):
            return False
        try:
            self._add_mets(file, by_path.get)
        except OnlyThumbnailsError as error:
            self._thumbnails |= dict.fromkeys(error.thumbnails, error)
            return False
        except InputError:  # it links to a server, as in exports from Transkribus: the images beside it count
            return False
        return True

    def _add_mets(self, file: StoredFile, find: Callable[[Path], StoredFile | None]) -> None:
        for number, page in enumerate(read_mets(file, find), 1):
            if isinstance(page, str):
                self.problems.append(page)
            else:
                self._add_file(page, file.path, number)

    def _add_file(self, file: StoredFile, volume: Path | None = None, place: int | None = None) -> None:
        identity = file.path.parent.resolve() / file.path.name
        if identity not in self._seen:
            self._seen.add(identity)
            try:
                self.scans += _scans_in(file, volume, place)
            except InputError as error:
                self.problems.append(str(error))


def scan_at(path: Path, number: int | None, frame: int) -> Scan | None:
    """The scan that was found at this place before, if its file is still there."""
    file = find_file(path)
    return Scan(path.stem, file, number, frame, _is_pdf(file)) if file else None


def pixel_digest(image: Image) -> str:
    """What a PAGE file records of its scan, whatever the file is called or wherever it lies."""
    return digest(np.ascontiguousarray(image).data)


def _is_pdf(file: StoredFile) -> bool:
    return file.head(4) == b"%PDF" or file.path.suffix.lower() == ".pdf"


def _scans_in(file: StoredFile, volume: Path | None, place: int | None) -> list[Scan]:
    head, stem, is_pdf = file.head(8), file.path.stem, _is_pdf(file)
    if is_pdf:
        from offizin.scans import pdf

        frames = list(range(pdf.count_pages(file)))
    else:
        frames = images.page_frames(file) if head.startswith(_TIFF_SIGNATURES) else [0]
    if len(frames) == 1 and not is_pdf:
        images.check_size(file, frames[0])
        return [Scan(stem, file, frame=frames[0], volume=volume, place=place)]
    return [
        Scan(stem, file, n, frame, is_pdf, volume or file.path, place or (n if len(frames) > 1 else None))
        for n, frame in enumerate(frames, 1)
    ]


def _parse_page_ranges(pages: str) -> Callable[[int], bool]:
    ranges = []
    for part in pages.replace("–", "-").split(","):
        match = re.fullmatch(r"\s*+(\d{1,9})?\s*+(-)?\s*+(\d{1,9})?\s*+", part)
        first, dash, last = match.groups() if match else (None, None, None)
        start = int(first or 1)
        end = int(last or 10**9) if dash else start
        if not (first or last) or (last and not dash) or not 1 <= start <= end:
            raise InputError(f"--pages {pages!r} cannot be read. Count from 1, as in 10-20 or 1,5,30-.")
        ranges.append(range(start, end + 1))
    return lambda number: any(number in wanted for wanted in ranges)
