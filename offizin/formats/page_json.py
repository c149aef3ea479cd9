"""The page model as JSON, field for field."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.formats import coordinates
from offizin.formats.type_styles import NAMES, names_of, style_named
from offizin.page import Page, TypeStyle
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source
from offizin.storage.text_files import read_json
from offizin.version import VERSION

if TYPE_CHECKING:
    from pydantic import TypeAdapter

FORMAT_NAME = "offizin-page"
FORMAT_VERSION = 1


def write_page_json(page: Page, path: Path) -> None:
    rounded = page.warped(
        lambda points: tuple((round(float(x), 2), round(float(y), 2)) for x, y in points),
        page.width,
        page.height,
    )
    content = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "written_by": f"offizin {VERSION}",
        "text": page.text,
        **asdict(rounded),
    }
    text = json.dumps(content, ensure_ascii=False, default=_plain_value)
    write_bytes(path, text.encode(errors="replace") + b"\n")


def _plain_value(value: Any) -> list[str] | float:
    return names_of(value) if isinstance(value, TypeStyle) else float(value)


def read_page_json(path: Source, notes: Notes | None = None) -> Page:
    from pydantic import ValidationError

    with reported(path, notes) as used:
        content = read_json(path, used)
        if not isinstance(content, dict) or content.get("version") != FORMAT_VERSION:
            raise InputError(f"{path}: this is not a page of version {FORMAT_VERSION}. Update Offizin.")
        _parse_styles(content.get("regions"))
        try:
            page = _page_validator().validate_python(content)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(map(str, fault["loc"][:12]))
            raise InputError(f"{path}: {place} is wrong ({fault['msg']}). Mend it.") from error
        page = page.warped(
            lambda points: coordinates.to_points([value for point in points for value in point], used),
            page.width,
            page.height,
        )
        return coordinates.complete_size(page, used)


def _parse_styles(parts: object) -> None:
    """Turn each list of known names into a style. Anything else is left for the validator to refuse."""
    for part in parts if isinstance(parts, list) else ():
        if isinstance(part, dict):
            names = part.get("style")
            if isinstance(names, list) and all(name in NAMES.values() for name in names):
                part["style"] = style_named(names)
            for key in ("children", "lines", "words"):
                _parse_styles(part.get(key))


@cache
def _page_validator() -> "TypeAdapter[Page]":
    from pydantic import TypeAdapter  # slow to import, and needed for this format alone

    return TypeAdapter(Page)
