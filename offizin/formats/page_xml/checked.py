"""What a person has checked in `offizin review`. The marks are `custom` tags, which PAGE 2013 has too."""

from dataclasses import dataclass

from offizin.errors import InputError
from offizin.formats.page_xml.custom import parse_custom, set_tag
from offizin.storage.notes import Notes
from offizin.storage.stored_files import Source, StoredFile
from offizin.storage.xml_files import Element, parse_xml

_TAG = "offizinReview"
_VERSION = "1"
_CHECKED = "checked"


@dataclass(frozen=True)
class Checked:
    line_ids: frozenset[str]
    """The lines whose text was checked."""
    layout: bool
    """Whether the page's regions, their classes and their order were checked."""


def checked_parts(source: Source) -> Checked | None:
    """None for a PAGE file that review never saved."""
    file = StoredFile.of(source)
    return marks_in(parse_xml(file, Notes()), file)


def marks_in(root: Element, source: object) -> Checked | None:
    page = root.find("{*}Page")
    if page is None:
        return None
    of_page = _mark(page)
    line_ids = frozenset(
        line.get("id") for line in page.iter("{*}TextLine") if _mark(line).get("text") == _CHECKED
    )
    if not of_page and not line_ids:  # another editor may have dropped the page's tag and kept the lines'
        return None
    if (version := of_page.get("version", _VERSION)) != _VERSION:
        raise InputError(
            f"{source}: its review marks have version {version}, not {_VERSION}. Update Offizin."
        )
    return Checked(line_ids - {None}, of_page.get("layout") == _CHECKED)


def mark_page(page: Element, layout_checked: bool) -> None:
    set_tag(page, _TAG, {"version": _VERSION, "layout": _CHECKED if layout_checked else "unchecked"})


def mark_line(line: Element, checked: bool) -> None:
    set_tag(line, _TAG, {"text": _CHECKED} if checked else None)


def _mark(element: Element) -> dict[str, str]:
    return parse_custom(element.get("custom")).get(_TAG, {})
