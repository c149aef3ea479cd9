"""Styles: folders that hold a page template, its settings and its classes."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from offizin import files
from offizin.errors import InputError
from offizin.page import Kind, RegionClass
from offizin.page.tables import CELL
from offizin.storage.text_files import read_text

STYLE_VERSION = 1
TEMPLATES = Path(__file__).parents[1] / "templates"
SETTINGS_FILE = "style.toml"
TEMPLATE_FILE = "page.tex.j2"
HORIZONTAL_RULE = RegionClass("separator_horizontal", Kind.SEPARATOR)
VERTICAL_RULE = RegionClass("separator_vertical", Kind.SEPARATOR)


class _ClassEntry(BaseModel):
    model_config = ConfigDict(extra="forbid")

    kind: Kind = Kind.TEXT
    type: str | None = None


class _StyleFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    version: int = STYLE_VERSION
    description: str = ""
    blackletter: float = Field(0.5, ge=0, le=1)
    weight: float = Field(1, gt=0)
    settings: dict[str, Any] = {}
    classes: dict[str, _ClassEntry]


@dataclass(frozen=True)
class Style:
    name: str
    folder: Path
    description: str
    blackletter: float
    """The share of pages that are set in blackletter."""
    weight: float
    """How often a mix of styles draws this one."""
    settings: dict[str, Any]
    classes: dict[str, RegionClass]

    @property
    def template(self) -> Path:
        return self.folder / TEMPLATE_FILE

    def own_files(self) -> list[Path]:
        return sorted([self.folder / SETTINGS_FILE, *self.folder.glob("*.j2")])


def built_in_styles() -> list[str]:
    return sorted(path.parent.name for path in TEMPLATES.glob(f"[!_]*/{SETTINGS_FILE}"))


def find_styles(choice: str | Path) -> list[Style]:
    """A built-in name, a folder, several of them with commas between, or `all`."""
    if str(choice) == "all":
        return [find_style(name) for name in built_in_styles()]
    if Path(choice).is_dir():
        return [find_style(choice)]
    return [find_style(part.strip()) for part in str(choice).split(",")]


def find_style(choice: str | Path) -> Style:
    if isinstance(choice, str) and choice in built_in_styles():
        return load_style(TEMPLATES / choice)
    if str(choice) and Path(choice).is_dir():
        return load_style(Path(choice))
    raise InputError(
        f"{choice}: no such style or folder. Choose from {', '.join(built_in_styles())} or all, "
        "or start a style with `gen style new DIR`."
    )


def load_style(folder: Path) -> Style:
    path = folder / SETTINGS_FILE
    for needed in (path, folder / TEMPLATE_FILE):
        if not needed.is_file():
            raise InputError(f"{needed}: missing from the style. `gen style new DIR` makes a complete one.")
    stored = _read_style_file(path)
    classes = {name: RegionClass(name, entry.kind, entry.type) for name, entry in stored.classes.items()}
    for name in classes:
        if not re.fullmatch(r"[\w-]+", name):
            raise InputError(f"{path}: “{name}” cannot name a class. Use letters, digits, - and _.")
    implied = [HORIZONTAL_RULE, VERTICAL_RULE, *([CELL] if "table" in classes else [])]
    classes |= {label.name: label for label in implied if label.name not in classes}
    folder = folder.resolve()
    return Style(
        folder.name, folder, stored.description, stored.blackletter, stored.weight, stored.settings, classes
    )


def _read_style_file(path: Path) -> _StyleFile:
    try:
        content = tomllib.loads(read_text(path))
        if str(content.get("version", STYLE_VERSION)) != str(STYLE_VERSION):
            raise InputError(
                f"{path}: has version {content['version']!r}, and this release reads {STYLE_VERSION}. "
                "Upgrade Offizin."
            )
        return _StyleFile.model_validate(content)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}. Correct that line.") from error
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise InputError(f"{path}: {key}: {first['msg']}. See docs/styles.md for the keys.") from error


def new_style(folder: Path, source: str | Path = "book") -> Path:
    """Copy a style into `folder` to start from, and return the template to edit."""
    originals = find_style(source).own_files()
    for original in originals:
        if (folder / original.name).exists():
            raise InputError(f"{folder / original.name}: already exists. Choose a new folder.")
    for original in originals:
        files.write_bytes(folder / original.name, original.read_bytes())
    return folder / TEMPLATE_FILE
