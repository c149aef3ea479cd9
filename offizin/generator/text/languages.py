"""The languages that have names, trades and streets of their own, read from `languages.toml`."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

GERMAN = "de"
_CODE = re.compile(r"[a-z]{2}(?![a-z])")


def language_of(path: Path) -> str:
    """`fr.txt` and `fr-novels.txt` are French. Any other name gets the German lists."""
    code = _CODE.match(path.stem.lower())
    return code[0] if code and code[0] in _table() else GERMAN


def list_languages() -> list[str]:
    return [GERMAN, *(code for code in _table() if code != "common")]


def uses_blackletter(language: str) -> bool:
    return language == GERMAN or bool(_table()[language].get("blackletter"))


def locale_of(language: str) -> str:
    return str(_table()[language]["locale"])


def language_rows(language: str) -> dict[str, str]:
    """Each section of the grammar that the language replaces, as one row."""
    return dict(_table()["common"]["rows"] | _table()[language]["rows"])


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("languages.toml").read_text(encoding="utf-8"))
