"""What describes a folder of generated pages as a whole: COCO labels, the split and the contact sheet."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image as Pillow

from offizin import files
from offizin.formats.coco import write_coco
from offizin.formats.datasets import SPLIT_VERSION
from offizin.formats.overlay import draw_overlay
from offizin.formats.page_xml import read_page
from offizin.page import Page, RegionClass
from offizin.scans.images import load_image, save_image

PAGES_FOLDER = "pages"
CONTACT_SHEET = "contact-sheet.jpg"
VALIDATION_SHARE = 1 / 6
"""As in the paper, which split its pages 3,126 to 640."""
_CONTACT_COLUMNS, _CONTACT_PAGES, _CONTACT_CELL = 4, 8, (720, 1000)


def write_index(folder: Path, classes: Sequence[RegionClass]) -> None:
    labels = _label_files(folder)
    if not labels:
        return
    class_counts: dict[str, Counter[str]] = {}

    def pages() -> Iterator[Page]:
        for path in labels:
            page = read_page(path, lines=False)
            class_counts[path.stem] = _count_classes(page)
            yield replace(page, image_name=f"{PAGES_FOLDER}/{page.image_name}")

    write_coco(pages(), folder / "coco.json", list({label.name: label for label in classes}.values()))
    _write_split(folder, class_counts)
    write_contact_sheet(labels[:_CONTACT_PAGES], folder / CONTACT_SHEET)


def write_split(folder: Path) -> None:
    """The only part of the index that needs no images."""
    if labels := _label_files(folder):
        _write_split(folder, {path.stem: _count_classes(read_page(path, lines=False)) for path in labels})


def _label_files(folder: Path) -> list[Path]:
    return sorted((folder / PAGES_FOLDER).glob("page_*.xml"))


def _count_classes(page: Page) -> Counter[str]:
    return Counter(region.label.name for region in page.all_regions())


def _write_split(folder: Path, class_counts: Mapping[str, Counter[str]]) -> None:
    validation = choose_validation(class_counts)
    train = [stem for stem in class_counts if stem not in validation]
    split = {"version": SPLIT_VERSION, "train": train, "validation": sorted(validation)}
    files.write_text(folder / "split.json", json.dumps(split, indent=1) + "\n")


def choose_validation(class_counts: Mapping[str, Counter[str]]) -> set[str]:
    """Every sixth page of a list sorted by how many regions of each class a page has, rarest class first."""
    pages_with = Counter(name for counts in class_counts.values() for name in counts)
    names = sorted(pages_with, key=lambda name: (pages_with[name], name))

    def stratum(stem: str) -> tuple[list[bool], list[int]]:
        counts = [class_counts[stem][name] for name in names]
        return [count > 0 for count in counts], counts

    ranked = sorted(class_counts, key=stratum)
    wanted = max(round(len(ranked) * VALIDATION_SHARE), 1) if len(ranked) > 1 else 0
    return {ranked[int((step + 0.5) * len(ranked) / wanted)] for step in range(wanted)}


def write_contact_sheet(labels: Sequence[Path], path: Path) -> None:
    width, height = _CONTACT_CELL
    columns = min(len(labels), _CONTACT_COLUMNS)
    sheet = Pillow.new("RGB", (columns * width, -(-len(labels) // columns) * height), "dimgray")
    for place, label_path in enumerate(labels):
        page = read_page(label_path)
        overlay = Pillow.fromarray(
            draw_overlay(load_image(label_path.with_name(page.image_name)), page, height)
        )
        overlay.thumbnail((width - 8, height - 8))
        row, column = divmod(place, columns)
        sheet.paste(overlay, (column * width + (width - overlay.width) // 2, row * height + 4))
    save_image(path, np.asarray(sheet))
