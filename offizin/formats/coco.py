"""COCO: the regions of many pages in one JSON file."""

import json
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from offizin.errors import InputError
from offizin.files import atomic_path
from offizin.formats import coordinates
from offizin.formats.classes import class_code, class_from_code
from offizin.page import Box, Page, Polygon, Region, RegionClass
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source
from offizin.storage.text_files import read_json
from offizin.storage.xml_files import clean_line
from offizin.version import VERSION

_Record = dict[str, Any]


def write_coco(pages: Iterable[Page], path: Path, classes: Sequence[RegionClass] | None = None) -> None:
    """Write the pages one by one. Categories count from 1: `classes`, then any others by name."""
    given = {label.name: label for label in classes or ()}
    seen: dict[str, RegionClass] = {}
    info = {"description": f"Written by Offizin {VERSION}"}
    with (
        atomic_path(path) as partial,
        partial.open("w", encoding="ascii") as out,
        tempfile.TemporaryFile("w+", encoding="ascii", dir=path.parent) as waiting,
    ):
        out.write(f'{{"info": {json.dumps(info)}, "licenses": [], "images": [')
        count = 0
        for image_id, page in enumerate(pages, 1):
            size = {"width": round(page.width), "height": round(page.height)}
            out.write(_list_item({"id": image_id, "file_name": page.image_name, **size}, image_id == 1))
            for region, box in coordinates.region_boxes(page):
                count += 1
                seen.setdefault(region.label.name, region.label)
                record = {"id": count, "image_id": image_id, **_annotation(region, box, page)}
                waiting.write(json.dumps([region.label.name, record]) + "\n")

        labels = given | {name: seen[name] for name in sorted(seen.keys() - given.keys())}
        ids = {name: number for number, name in enumerate(labels, 1)}
        categories = [{"id": ids[n], "name": n, "supercategory": class_code(c)} for n, c in labels.items()]
        out.write(f'\n], "categories": {json.dumps(categories)}, "annotations": [')
        waiting.seek(0)
        for name, record in map(json.loads, waiting):
            out.write(_list_item(record | {"category_id": ids[name]}, record["id"] == 1))
        out.write("\n]}\n")


def _list_item(record: _Record, is_first: bool) -> str:
    return ("\n" if is_first else ",\n") + json.dumps(record)


def _annotation(region: Region, box: Box, page: Page) -> _Record:
    outline = tuple((min(max(x, 0), page.width), min(max(y, 0), page.height)) for x, y in region.polygon)
    if _area(outline) < 1:
        outline = box.polygon
    record = {
        "bbox": [round(float(value), 2) for value in (box.left, box.top, box.width, box.height)],
        "area": round(_area(outline), 2),
        "segmentation": [[round(float(value), 2) for point in outline for value in point]],
        "iscrowd": 0,
    }
    if region.confidence is not None:
        record["score"] = float(coordinates.format_confidence(region.confidence))
    return record


def _area(outline: Polygon) -> float:
    edges = zip(outline, outline[1:] + outline[:1], strict=True)
    return float(abs(sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in edges)) / 2)


def read_coco(path: Source, notes: Notes | None = None) -> list[Page]:
    """One page for each entry of `images`, with its regions in the file's order."""
    with reported(path, notes) as notes:
        content = read_json(path, notes)
        try:
            return _read_pages(content, notes)
        except KeyError as error:
            raise InputError(f"{path}: a COCO entry lacks {error}. Export the file again.") from error
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{path}: this is not valid COCO ({error}). Export the file again.") from error


def _read_pages(content: _Record, notes: Notes) -> list[Page]:
    # Ids are compared as text, because exporters mix 7 and "7".
    classes = {
        str(entry["id"]): class_from_code(_text(entry["name"]), _text(entry.get("supercategory", "")))
        for entry in content.get("categories", [])
    }
    pages = {str(entry["id"]): _read_image(entry) for entry in content["images"]}
    if len(pages) < len(content["images"]):
        raise ValueError("two images share an id")
    for entry in content.get("annotations", []):
        page, outline = pages.get(str(entry["image_id"])), _read_outline(entry, notes)
        if page is None or not outline:
            notes.repair(f"annotation without {'an image' if page is None else 'a box'} skipped")
            continue
        category = str(entry["category_id"])
        notes.repair("unknown category named by its number", category not in classes)
        confidence = coordinates.parse_confidence(entry.get("score"), notes)
        page.regions.append(
            Region(outline, classes.get(category, RegionClass(category)), confidence=confidence)
        )
    return [coordinates.complete_size(page, notes) for page in pages.values()]


def _read_image(entry: _Record) -> Page:
    width, height = (round(coordinates.parse_number(entry.get(key)) or 0) for key in ("width", "height"))
    return Page(width, height, _text(entry["file_name"]))


def _read_outline(entry: _Record, notes: Notes) -> Polygon:
    parts = entry.get("segmentation") or []
    if isinstance(parts, dict):
        notes.repair("run-length mask replaced by its box")
        parts = []
    elif parts and not isinstance(parts[0], list):
        parts = [parts]
    outlines = [coordinates.to_points([float(value) for value in part], notes) for part in parts]
    if len(outlines) == 1 and len(outlines[0]) > 2:
        return outlines[0]
    notes.repair("mask in several parts replaced by its box", len(outlines) > 1)
    if not entry.get("bbox"):
        return coordinates.hull(outlines)
    left, top, width, height = map(float, entry["bbox"])
    return coordinates.box_outline((left, top, left + width, top + height), notes)


def _text(value: object) -> str:
    return clean_line(str(value).encode(errors="replace").decode())  # JSON can hold half a surrogate pair
