"""`<stem>.style`, beside a line's image: which of its words are bold, italic or letter-spaced."""

import json
from pathlib import Path

from offizin import files
from offizin.errors import InputError
from offizin.formats.type_styles import NAMES, names_of, style_named
from offizin.page import Line, TypeStyle
from offizin.storage.stored_files import StoredFile
from offizin.storage.text_files import read_json

SUFFIX = ".style"
_VERSION = 1


def styles_of(line: Line) -> tuple[TypeStyle, ...]:
    """Of the words that hold a letter or figure, since transcribers space punctuation as they like."""
    styles = [word.style for word in line.words if any(map(str.isalnum, word.text))]
    known = tuple(style for style in styles if style is not None)
    return known if len(known) == len(styles) else ()


def write_styles(path: Path, line: Line) -> None:
    words = [names_of(style) for style in styles_of(line)]
    files.write_text(path, json.dumps({"version": _VERSION, "words": words}) + "\n")


def read_styles(file: StoredFile) -> tuple[TypeStyle, ...]:
    content = read_json(file)
    try:
        if content["version"] == _VERSION and all(
            {*names} <= {*NAMES.values()} for names in content["words"]
        ):
            return tuple(map(style_named, content["words"]))
    except (KeyError, TypeError):
        pass
    raise InputError(
        f"{file}: does not hold type styles of version {_VERSION}. Delete it, or update Offizin."
    )
