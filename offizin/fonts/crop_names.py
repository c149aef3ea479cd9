"""Which character each scanned crop shows, from its file name or from a table beside it."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

import regex
from fontTools.agl import toUnicode

from offizin.errors import InputError
from offizin.fonts.repertoire import LIGATURES, TEXT_CHARACTERS, code_points, is_printable
from offizin.scans.images import is_image_name
from offizin.storage.text_files import read_table

TABLE_NAME = "glyphs.csv"

_CODES = re.compile(r"((?:[ _-]?(?:u\+?|uni|0x)[0-9a-f]{4,6})+)(?:[ _.-]+(.*))?", re.IGNORECASE)
# "a_2", "a-2", "a (2)" and "a.2" are further impressions of a. "A_" spares file systems that ignore case.
_NUMBERING = re.compile(r"(?<=.)(?:_?[ _.-]\(?\d+\)?|_)$")
_USUAL_NAMES = {"long s": "ſ", "round r": "ꝛ", "r rotunda": "ꝛ", "double hyphen": "⸗", "sz": "ß"}


@dataclass
class CropSet:
    """The impressions of one glyph. A sign that has only a name has no text yet."""

    text: str = ""
    name: str = ""
    files: list[Path] = field(default_factory=list)


def find_crops(folder: Path) -> list[CropSet]:
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder. Give a folder with one cropped image for each glyph.")
    files = sorted(
        path
        for path in folder.rglob("*")
        if is_image_name(path) and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
    if not files:
        raise InputError(f"{folder}: holds no image. Put crops such as a.png, U+017F.png or crown.png in it.")
    listed = _read_list(folder, files)
    sets: dict[str, CropSet] = {}
    for path in files:
        text, name = listed.get(path) or _from_path(path, folder)
        crops = sets.setdefault(text or f"name {name}", CropSet(text))
        crops.name = crops.name or name
        crops.files.append(path)
    return list(sets.values())


def _from_path(path: Path, folder: Path) -> tuple[str, str]:
    """Numbered files in a folder of their own are impressions of what the folder names."""
    if path.parent != folder:
        text, name = _parse(path.parent.name, path)
        if text or any(character.isdigit() for character in path.stem):
            return text, name
    return _parse(path.stem, path)


def _parse(label: str, path: Path) -> tuple[str, str]:
    """The text and the name that a label gives; one of them may be empty."""
    label = unicodedata.normalize("NFC", label.strip())
    if match := _CODES.fullmatch(label):
        codes = [int(code, 16) for code in re.findall(r"(?i)(?:u\+?|uni|0x)([0-9a-f]{4,6})", match[1])]
        text = unicodedata.normalize("NFC", "".join(chr(min(code, 0x10FFFF)) for code in codes))
        name = _as_name(match[2] or "")
        return _checked(text, path), "" if name.isdigit() else name
    bare = _NUMBERING.sub("", label)
    if bare in LIGATURES or regex.fullmatch(r"\X", bare):
        return _checked(bare, path), ""
    if text := _named_character(bare):
        return text, ""
    return "", _as_name(label)


def _named_character(label: str) -> str:
    """A common character, given as in a font editor ("comma") or by its Unicode name."""
    words = _as_name(label)
    if (text := _USUAL_NAMES.get(words.lower()) or toUnicode(label)) in (*TEXT_CHARACTERS, *LIGATURES):
        # The glyph list reads "a_crown" as a, ignoring the part that it does not know.
        return text if words.lower() in _USUAL_NAMES or all(map(toUnicode, label.split("_"))) else ""
    return next((c for c in TEXT_CHARACTERS if len(c) == 1 and unicodedata.name(c) == words.upper()), "")


def _as_name(label: str) -> str:
    readable = "".join(character if character.isprintable() else " " for character in label)
    return " ".join(re.split(r"[\s_-]+", readable)).strip()


def _checked(text: str, path: Path) -> str:
    text = unicodedata.normalize("NFKC", text).replace("st", "ſt") if text in "ﬀﬁﬂﬃﬄﬅ" else text
    if not is_printable(text[0]) or not (text in LIGATURES or regex.fullmatch(r"\X", text)):
        raise InputError(f"{path}: {code_points(text)} is not one printed character. Rename the file.")
    return text


def _read_list(folder: Path, files: list[Path]) -> dict[Path, tuple[str, str]]:
    table = folder / TABLE_NAME
    if not table.is_file():
        return {}
    by_name = {unicodedata.normalize("NFC", path.relative_to(folder).as_posix()): path for path in files}
    listed = {}
    for row in read_table(table):
        cells = {key.strip().lower(): value.strip() for key, value in row.items()}
        if "file" not in cells or not (cells.get("character") or cells.get("name")):
            raise InputError(
                f"{table}: each row needs a file, and a character or a name. Use these column names."
            )
        path = by_name.get(cells["file"].replace("\\", "/"))
        if path is None:
            raise InputError(
                f"{table}: lists {cells['file']!r}, which is not an image in {folder}. Correct the row."
            )
        text, name = _parse(cells["character"], table) if cells.get("character") else ("", "")
        if name and not text:
            raise InputError(
                f"{table}: {cells['character']!r} is not one character. Write one, or its code as U+E100."
            )
        listed[path] = text, " ".join(cells.get("name", "").split()) or name
    return listed
