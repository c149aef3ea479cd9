"""The page model as JSON, field for field."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.formats import coordinates
from offizin.page import Page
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
    write_bytes(path, json.dumps(content, ensure_ascii=False, default=float).encode(errors="replace") + b"\n")


def read_page_json(path: Source, notes: Notes | None = None) -> Page:
    from pydantic import ValidationError

    with reported(path, notes) as used:
        content = read_json(path, used)
        if not isinstance(content, dict) or content.get("version") != FORMAT_VERSION:
            raise InputError(f"{path}: this is not a page of version {FORMAT_VERSION}. Update Offizin.")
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


@cache
def _page_validator() -> "TypeAdapter[Page]":
    from pydantic import TypeAdapter  # slow to import, and needed for this format alone

    return TypeAdapter(Page)
