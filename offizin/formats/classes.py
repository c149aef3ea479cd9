"""Region classes: what a bare name means in PAGE's terms, and maps that rename or merge classes."""

import re

from offizin.page import Kind, RegionClass

PAGE_TYPES = {
    Kind.TEXT: (
        *("paragraph", "heading", "caption", "header", "footer", "page-number", "drop-capital", "credit"),
        *("floating", "signature-mark", "catch-word", "marginalia", "footnote", "footnote-continued"),
        *("endnote", "TOC-entry", "list-label", "other"),
    ),
    Kind.GRAPHIC: (
        *("logo", "letterhead", "decoration", "frame", "handwritten-annotation", "stamp", "signature"),
        *("barcode", "paper-grow", "punch-hole", "other"),
    ),
    Kind.CHART: ("bar", "line", "pie", "scatter", "surface", "other"),
}
"""The values that the 2019 schema allows for `type`."""

# Names from PubLayNet, DocLayNet and SegmOnto.
_SYNONYMS = {
    **dict.fromkeys(("figure", "picture", "illustration", "photo", "photograph"), "image"),
    **dict.fromkeys(("title", "headline", "sectionheader"), "heading"),
    **dict.fromkeys(("pageheader", "runningtitle"), "header"),
    "pagefooter": "footer",
    "formula": "maths",
    "advertisement": "advert",
    "main": "paragraph",
    "margintext": "marginalia",
    "numbering": "page-number",
    "quiremarks": "signature-mark",
}


def _key(name: str) -> str:
    return re.sub(r"(region|zone)$", "", re.sub(r"[\W_]", "", name.lower()))


_MEANINGS: dict[str, tuple[Kind, str | None]] = {
    **{_key(name): (kind, name) for kind in (Kind.GRAPHIC, Kind.TEXT) for name in PAGE_TYPES[kind]},
    **{_key(kind): (kind, None) for kind in Kind},
}


def class_named(name: str, kind: Kind | None = None) -> RegionClass:
    """The class for a format that stores only a name. Unless `kind` is known, unknown names are text."""
    key = _key(name)
    usual_kind, page_type = _MEANINGS.get(_key(_SYNONYMS.get(key, key)), (Kind.TEXT, None))
    if kind in (None, usual_kind):
        return RegionClass(name, usual_kind, page_type)
    return RegionClass(name, kind)


def class_code(label: RegionClass) -> str:
    """Kind and PAGE type in one word, such as `text:heading`, for formats with one spare field."""
    return f"{label.kind}:{label.page_type}" if label.page_type else str(label.kind)


def class_from_code(name: str, code: str | None, kind: Kind | None = None) -> RegionClass:
    """Undo `class_code`. Where another program filled the field, go by the name."""
    stated_kind, _, page_type = (code or "").partition(":")
    if stated_kind in list(Kind):
        return RegionClass(name, Kind(stated_kind), page_type or None)
    return class_named(name, kind)
