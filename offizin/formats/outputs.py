"""Writing a page that has been read, in the formats that the user chose."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from offizin.errors import InputError
from offizin.files import write_text
from offizin.formats.alto import write_alto
from offizin.formats.coordinates import numbered_regions
from offizin.formats.hocr import write_hocr
from offizin.formats.page_json import write_page_json
from offizin.formats.page_xml import write_page
from offizin.formats.volume_file import half_names
from offizin.page import Image, Page
from offizin.scans.images import save_image
from offizin.scans.inputs import Scan
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import Pose
from offizin.storage.stored_files import StoredFile, stem_choices, unique_stems

_SUFFIXES = {  # in the order of writing
    "image": ".png",
    "crops": ".crops",
    "overlay": ".overlay.jpg",
    "pdf": ".pdf",
    "json": ".json",
    "hocr": ".hocr",
    "alto": ".alto.xml",
    "text": ".txt",
    "page": ".xml",
}
FORMATS = tuple(reversed(_SUFFIXES))
PICTURE_FORMATS = ("image", "crops", "overlay", "pdf")
_COPIES = [name for name in FORMATS if name not in ("page", "text", "image")]
_MAKER = re.compile(rb'<softwareName>Offizin|"ocr-system" content="Offizin|"written_by": "offizin')


def parse_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """Check names such as "page,text" before any work is done."""
    listed = formats if isinstance(formats, str) else ",".join(formats)
    names = [name.strip().lower() for name in listed.split(",") if name.strip()]
    names = ["text" if name == "txt" else name for name in names]
    for name in names or [""]:
        if name not in FORMATS:
            raise InputError(f"there is no output format {name!r}. Choose from {', '.join(FORMATS)}.")
    return tuple(dict.fromkeys(names))


def output_path(out_dir: Path, stem: str, format_name: str) -> Path:
    return out_dir / (stem + _SUFFIXES[format_name])


def write_outputs(
    page: Page, image: Image, out_dir: Path, stem: str, formats: str | Iterable[str], dpi: float | None = None
) -> None:
    """Write each format to its `output_path`. The PAGE file comes last, so it marks a finished page."""
    chosen = parse_formats(formats)
    for name in _SUFFIXES:
        if name in chosen:
            _write(name, page, image, output_path(out_dir, stem, name), dpi)


def bind_volumes(scans: Sequence[Scan], out_dir: Path) -> list[Path]:
    """Join the PDF pages written for each PDF, TIFF, METS or IIIF input into `<name>.searchable.pdf`."""
    from offizin.scans import pdf

    volumes: dict[Path, list[Path]] = {}
    names: dict[Path, str] = {}
    for scan in scans:
        whole, *halves = (output_path(out_dir, name, "pdf") for name in (scan.stem, *half_names(scan.stem)))
        if scan.volume and (own := [whole] if whole.is_file() else list(filter(Path.is_file, halves))):
            volumes.setdefault(scan.volume, []).extend(own)
            names[scan.volume] = scan.stem.rpartition("_")[0] if scan.urls else scan.volume.stem
    stems = unique_stems([stem_choices(names[volume], volume) for volume in volumes])
    paths = [out_dir / f"{stem}.searchable.pdf" for stem in stems]
    for parts, path in zip(volumes.values(), paths, strict=True):
        pdf.join_pages(parts, path)
    return paths


def copies_beside(page_file: Path) -> list[str]:
    """The formats in which Offizin has repeated this PAGE file, other than text."""
    paths = {name: output_path(page_file.parent, page_file.stem, name) for name in _COPIES}
    return [name for name, path in paths.items() if path.exists() and is_our_copy(path, name)]


def is_our_copy(path: Path, format_name: str) -> bool:
    """A file of the same name may be the scan itself, or another tool's reading."""
    if format_name == "pdf":
        from offizin.scans import pdf

        return pdf.creator_of(path).startswith("Offizin")
    return format_name in ("overlay", "crops") or bool(_MAKER.search(StoredFile(path).head(4096)))


def write_page_text(page: Page, path: Path) -> None:
    write_text(path, page.text + "\n" if page.text else "")


def _write(name: str, page: Page, image: Image, path: Path, dpi: float | None) -> None:
    match name:
        case "page":
            write_page(page, path)
        case "text":
            write_page_text(page, path)
        case "alto":
            write_alto(page, path)
        case "hocr":
            write_hocr(page, path)
        case "json":
            write_page_json(page, path)
        case "pdf":
            from offizin.formats.searchable_pdf import write_searchable_pdf

            write_searchable_pdf(page, image, path, dpi)
        case "overlay":
            from offizin.formats.overlay import draw_overlay

            save_image(path, draw_overlay(image, page))
        case "crops":
            _write_crops(page, image, path, dpi)
        case "image" if not path.exists():  # it may be the user's own scan
            save_image(path, image, dpi=dpi)


def _write_crops(page: Page, image: Image, folder: Path, dpi: float | None) -> None:
    from offizin.formats.crops import cut_region

    for stale in folder.glob("[0-9][0-9][0-9][0-9]_*.png"):
        stale.unlink()
    pose = Pose.of(page)
    image = pose.upright_image(LoadedScan(image))
    for number, region in numbered_regions(pose.upright_page(page)):
        class_name = re.sub(r"[^\w-]+", "-", region.label.name)[:50]
        save_image(folder / f"{number:04d}_{class_name}.png", cut_region(image, region), dpi=dpi)
