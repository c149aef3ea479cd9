"""YOLO: one row a region, with a class number and coordinates as fractions of the image."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from offizin.errors import InputError
from offizin.files import write_text
from offizin.formats import coordinates
from offizin.formats.classes import class_named
from offizin.page import Page, Region
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source, StoredFile
from offizin.storage.text_files import read_text

_NAME_LISTS = ("classes.txt", "classes.names", "obj.names", "data.yaml", "dataset.yaml", "data.yml")
_FOLDERS_UP = 3  # from labels/train/ to the data set's root
_LARGEST_FRACTION = 1.5  # boxes may stick out of the image a little


def read_yolo(
    path: Source, size: tuple[int, int] | None, names: Sequence[str] = (), notes: Notes | None = None
) -> Page:
    """Read boxes or polygons, each with or without a confidence after it, for an image of `size`."""
    if size is None:
        raise InputError(f"{path}: YOLO labels need their image for its size. Put it beside the file.")
    page = Page(*size)
    with reported(path, notes) as notes:
        for number, row in enumerate(read_text(path, notes=notes).split("\n"), 1):
            if not (fields := _fields(row)):
                continue
            values = _row_values(fields)
            if values is None:
                raise InputError(
                    f"{path}: line {number} is not a class number and fractions of the image. Mend it."
                )
            index, fractions = int(values[0]), values[1:]
            confidence = coordinates.parse_confidence(fractions.pop(), notes) if len(fractions) % 2 else None
            if len(fractions) == 4:
                x, y, width, height = fractions
                fractions = [x - width / 2, y - height / 2, x + width / 2, y + height / 2]
            # Rounding also keeps a box on the image's edge from becoming negative by a hair.
            pixels = [round(value * size[axis % 2], 1) + 0.0 for axis, value in enumerate(fractions)]
            to_outline = coordinates.box_outline if len(pixels) == 4 else coordinates.to_points
            notes.repair("class missing from classes.txt named by its number", index >= len(names))
            label = class_named(names[index] if index < len(names) else str(index))
            page.regions.append(Region(to_outline(pixels, notes), label, confidence=confidence))
    return page


def looks_like_yolo(text: str) -> bool:
    first = next(filter(None, map(_fields, text.splitlines())), [])
    return _row_values(first) is not None


def _fields(row: str) -> list[str]:
    row = row.partition("#")[0].strip()
    return row.split() if re.search(r"\d,\d*\s+\d", row) and "." not in row else re.findall(r"[^\s,;]+", row)


def _row_values(fields: list[str]) -> list[float] | None:
    values = [value for field in fields if (value := coordinates.parse_number(field)) is not None]
    if len(values) < max(len(fields), 5) or values[0] < 0 or not values[0].is_integer():
        return None
    return values if all(abs(value) <= _LARGEST_FRACTION for value in values[1:]) else None


def find_name_list(label: Path, files: Mapping[Path, StoredFile]) -> StoredFile | None:
    """The nearest list of class names, among `files` or on disk."""
    for folder in [label.parent, *label.absolute().parents[:_FOLDERS_UP], *label.parents[:_FOLDERS_UP]]:
        for path in (folder / name for name in _NAME_LISTS):
            if path in files or path.is_file():
                return files.get(path, StoredFile(path))
    return None


def read_names(file: StoredFile | None) -> list[str]:
    """Class names by number, from one name a row or from the `names` of Ultralytics' YAML."""
    if file is None:
        return []
    text = read_text(file)
    if file.path.suffix.lower() not in (".yaml", ".yml"):
        return [row.strip() for row in text.split("\n") if row.strip()]
    import yaml

    try:
        names = yaml.load(text, yaml.BaseLoader)["names"]  # only strings, so a class "no" stays a name
        if isinstance(names, dict):
            names = [names[str(number)] for number in range(len(names))]
        if not isinstance(names, list):
            raise TypeError(names)
        return [name.strip() for name in names]
    except (yaml.YAMLError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{file}: `names` must list the classes from 0 on, in valid YAML. Mend it."
        ) from error


def write_yolo(page: Page, path: Path, names: Sequence[str]) -> None:
    rows = []
    for region, box in coordinates.region_boxes(page):
        x, y = box.centre
        fractions = x / page.width, y / page.height, box.width / page.width, box.height / page.height
        rows.append(f"{names.index(region.label.name)} {' '.join(f'{value:.6f}' for value in fractions)}\n")
    write_text(path, "".join(rows))


def write_names(folder: Path, names: Sequence[str]) -> None:
    """The class list, for labelImg and Darknet, and again for Ultralytics."""
    write_text(folder / "classes.txt", "".join(f"{name}\n" for name in names))
    listed = "".join(f"  {n}: {json.dumps(name, ensure_ascii=False)}\n" for n, name in enumerate(names))
    write_text(folder / "data.yaml", f"train: .\nval: .\nnames:\n{listed}")
