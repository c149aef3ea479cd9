"""Parsing XML that nobody vouches for, and the pieces that every XML writer needs."""

import re
import unicodedata
from collections.abc import Iterable
from typing import TypeAlias

from lxml import etree

from offizin.errors import InputError
from offizin.page import Page
from offizin.storage import decoding, limits
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile

Element: TypeAlias = etree._Element

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

_HEAD_BYTES = 16_384
_PROLOGUE = re.compile(r"<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>", re.DOTALL | re.IGNORECASE)
_ROOT = re.compile(r"\s*<(?:[\w.-]+:)?([\w.-]+)")
_DECLARED_ENCODING = re.compile(rb"""(?:encoding|charset)\s*=\s*["']?([\w-]+)""")
_FORBIDDEN_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NEEDS_ESCAPE = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_LINE_BREAK = re.compile(r"(?<!\s)[^\S\r\n]*+[\r\n]\s*")
_VALID_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_TOO_DEEP = etree.XPath(f"boolean({'/*' * (limits.MAX_NESTING + 1)})")


def parse_xml(file: StoredFile, notes: Notes, html: bool = False, keep_comments: bool = False) -> Element:
    """The root element. Nothing outside the file is ever loaded."""
    text = _read_markup(file, notes)
    if html:
        # An HTML parser takes XHTML's <span/> for an opening tag.
        text = re.sub(r"<(span|div|p|title)\b([^<>]*)/>", r"<\1\2></\1>", text)
        parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True)
    else:
        parser = etree.XMLParser(
            encoding="utf-8",
            resolve_entities=False,
            no_network=True,
            remove_comments=not keep_comments,
            remove_pis=not keep_comments,
        )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg:
            raise _too_deep(file) from error
        cause = " ".join(error.msg.split())
        raise InputError(f"{file}: the XML is broken ({cause}). Mend it or export it again.") from error
    if root is None:
        raise InputError(f"{file}: the file holds no elements. Export it again.")
    if _TOO_DEEP(root):
        raise _too_deep(file)
    if root.prefix:
        notes.accept("namespace prefix accepted")
    return root


def _read_markup(file: StoredFile, notes: Notes) -> str:
    content = file.read(limits.MAX_XML_BYTES)
    declared = _DECLARED_ENCODING.search(content, 0, 1000)
    text = decoding.decode(content, file.path, notes, declared[1].decode() if declared else None).strip()
    if not text:
        raise InputError(f"{file}: the file is empty. Export it again.")
    if re.search(r"<!DOCTYPE[^\[>]*\[.*?<!ENTITY", text, re.DOTALL):
        raise InputError(f"{file}: the XML declares entities, which are not loaded. Remove its DOCTYPE.")
    if marked := decoding.marked_encoding(content):
        notes.accept("byte-order mark skipped" if marked == "UTF-8" else f"read as {marked}")
    if "\r\n" in text:
        notes.accept("CRLF line ends accepted")
    text, count = _FORBIDDEN_CHARACTERS.subn("", text)
    notes.repair("control character removed", count)
    return text


def _too_deep(file: StoredFile) -> InputError:
    return InputError(f"{file}: the XML is nested past the limit of {limits.MAX_NESTING} levels. Flatten it.")


def root_name(file: StoredFile, head: str | None = None) -> str | None:
    """The name of an XML file's root element, in lower case and without its prefix."""
    root = _ROOT.match(_PROLOGUE.sub("", read_head(file) if head is None else head))
    return root[1].lower() if root else None


def read_head(file: StoredFile) -> str:
    head = file.head(_HEAD_BYTES)
    return head.decode(decoding.marked_encoding(head) or "latin-1", "replace").lstrip("\ufeff")


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def clean_text(text: str | None) -> str:
    """NFC, which keeps long s and ligatures as they are, without byte-order marks or outer spaces."""
    return unicodedata.normalize("NFC", text.replace("\ufeff", "")).strip() if text else ""


def clean_line(text: str | None) -> str:
    """Like `clean_text`, for text that must stay on one row."""
    return _LINE_BREAK.sub(" ", clean_text(text))


def software_metadata(stated: str | None) -> dict[str, str]:
    """The program that a file names as its maker. Our own files state their models instead."""
    name = clean_line(stated)
    return {"software": name} if name and not name.startswith("Offizin") else {}


def escape(text: str) -> str:
    """Safe as content and inside double quotes. What XML cannot hold becomes U+FFFD."""
    if not _NEEDS_ESCAPE.search(text):
        return text
    return without_forbidden(text).translate(_ESCAPES)


def without_forbidden(text: str) -> str:
    return _FORBIDDEN_CHARACTERS.sub("\ufffd", text)


class Identifiers:
    """Hands out the XML ids of one document, keeping each given id that is valid and not yet used."""

    def __init__(self, given: Iterable[str | None]) -> None:
        self._reserved = {name for name in given if name and _VALID_ID.fullmatch(name)}
        self._used: set[str] = set()

    @classmethod
    def of_page(cls, page: Page) -> "Identifiers":
        return cls(part.id for parts in (page.all_regions(), page.lines(), page.words()) for part in parts)

    def claim(self, given: str | None, fallback: str) -> str:
        if given in self._reserved and given not in self._used:
            name = given
        else:
            name = fallback
            while name in self._used or name in self._reserved:
                name += "_"
        self._used.add(name)
        return name
