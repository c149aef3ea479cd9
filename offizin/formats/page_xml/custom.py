"""PAGE's `custom` attribute in the syntax of Transkribus: `tag {key:value;} tag {...}`."""

import re
from collections.abc import Mapping

from offizin.storage.xml_files import Element

_TAG = re.compile(r"(?<![\w-])([\w-]++)\s*+\{([^{}]*+)\}")
_RESERVED = re.compile(r"[\s;:{}\\]")
_ESCAPED = re.compile(r"\\u([0-9a-fA-F]{4})")


def parse_custom(custom: str | None) -> dict[str, dict[str, str]]:
    tags: dict[str, dict[str, str]] = {}
    for tag, body in _TAG.findall(custom or ""):
        pairs = (pair.partition(":") for pair in body.split(";"))
        tags.setdefault(tag, {key.strip(): _unescape(value.strip()) for key, _, value in pairs if value})
    return tags


def format_tag(tag: str, **values: object) -> str:
    body = " ".join(f"{key}:{_escape(str(value))};" for key, value in values.items())
    return f"{tag} {{{body}}}"


def set_tag(element: Element, tag: str, values: Mapping[str, object] | None) -> None:
    """Write one tag or, with None, remove it. The rest of the attribute stays as it is."""
    custom = element.get("custom", "")
    written = "" if values is None else format_tag(tag, **values)
    found = next((match for match in _TAG.finditer(custom) if match[1] == tag), None)
    before, after = (custom[: found.start()], custom[found.end() :]) if found else (custom, "")
    if joined := " ".join(filter(None, (before.strip(), written, after.strip()))):
        element.set("custom", joined)
    else:
        element.attrib.pop("custom", None)


def _escape(value: str) -> str:
    return _RESERVED.sub(lambda match: f"\\u{ord(match[0]):04x}", value)


def _unescape(value: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
