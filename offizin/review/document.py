"""A PAGE file that is changed only where the user changed it, so that what we do not model stays."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from lxml import etree

from offizin import files
from offizin.errors import InputError
from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.page_xml import elements
from offizin.formats.page_xml.checked import mark_line, mark_page, marks_in
from offizin.formats.page_xml.custom import set_tag
from offizin.formats.page_xml.reader import page_in
from offizin.page import Kind, Line, Page, Word
from offizin.page.respelling import respelt_words
from offizin.review.edits import Edit, LineEdit, RegionEdit
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile
from offizin.storage.xml_files import Element, clean_line, parse_xml, without_forbidden
from offizin.volume.signatures import CONTENT_DIGEST

_FIRST_SCHEMA_WITH_TURNS = "2019"


class Document:
    def __init__(self, file: StoredFile, page: Page | None = None) -> None:
        """`page` is what the file holds, if that is known already."""
        self._file = file
        self._root = parse_xml(file, Notes(), keep_comments=True)
        self._by_id = elements.with_unique_ids(self._root)
        self.checked = marks_in(self._root, file)
        self._page = page

    def page(self) -> Page:
        self._page = self._page or page_in(self._root, self._file, Notes())
        return self._page

    @property
    def reading(self) -> str:
        """Stays through all corrections. Another reading of the scan gives the same ids to other lines."""
        created = self._root.findtext("{*}Metadata/{*}Created")
        return files.digest(
            ascii((self._file.path, created, self.page().metadata.get(CONTENT_DIGEST))).encode()
        )

    def turn(self, degrees: int) -> None:
        if (etree.QName(self._root).namespace or "").rpartition("/")[2] < _FIRST_SCHEMA_WITH_TURNS:
            raise InputError(
                f"{self._file}: PAGE before 2019 cannot state a turn. Renew it with `offizin convert`."
            )
        turned = ((self.page().orientation or 0) + degrees) % 360
        page = self._root.find("{*}Page")
        page.set("orientation", f"{turned - 360 * (turned > 180):g}")
        self._mark(page, bool(self.checked and self.checked.layout))

    def content(self) -> bytes:
        return bytes(etree.tostring(self._root.getroottree(), xml_declaration=True, encoding="UTF-8")) + b"\n"

    def apply(self, edit: Edit) -> None:
        before, page = self.page(), self._root.find("{*}Page")
        self._regions = {region.id: region for region in before.all_regions()}
        self._lines = {line.id: line for line in before.lines()}
        self._parents = {child.id: region.id for region in before.all_regions() for child in region.children}
        self._check(edit)
        for region in edit.regions:
            self._place_region(region, self._by_id[region.parent] if region.parent else page)
        for region in edit.regions:
            self._place_lines(region)
        kept = {part.id for region in edit.regions for part in (region, *region.lines)}
        for name in (self._regions.keys() | self._lines.keys()) - kept:
            elements.remove(self._by_id[str(name)], page)
        for region in edit.regions:
            self._sum_up(region)
        order = [region.id for region in edit.regions if region.label.kind is not Kind.NOISE]
        if order != [name for name, region in self._regions.items() if not region.is_noise]:
            elements.set_reading_order(page, [self._by_id[name] for name in order])
        self._mark(page, edit.layout_checked)

    def _mark(self, page: Element, layout_checked: bool) -> None:
        self._page = None
        mark_page(page, layout_checked)
        if (stamp := self._root.find("{*}Metadata/{*}LastChange")) is not None:
            stamp.text = datetime.now(UTC).isoformat(timespec="seconds")

    def _check(self, edit: Edit) -> None:
        seen: dict[str, bool] = {}
        for region in edit.regions:
            if region.parent and not seen.get(region.parent):
                raise InputError(
                    f"{self._file}: the edit puts {region.id} before its parent. Reload the page."
                )
            for part in (region, *region.lines):
                is_new = part.id not in self._by_id and re.fullmatch(r"[A-Za-z_][\w.-]*", part.id, re.ASCII)
                is_known = part.id in (self._regions if part is region else self._lines)
                if part.id in seen or not (is_known or (is_new and len(part.polygon) > 2)):
                    raise InputError(
                        f"{self._file}: the edit's part {part.id!r} does not fit. Reload the page."
                    )
                seen[part.id] = part is region

    def _place_region(self, region: RegionEdit, parent: Element) -> None:
        old = self._regions.get(region.id)
        if old is None:
            self._by_id[region.id] = elements.new(parent, "TextRegion", id=region.id)
        element = self._by_id[region.id]
        if old and self._parents.get(region.id) != region.parent:
            elements.insert(parent, element)
        if old is None or region_outline(old) != region.polygon:
            elements.set_outline(element, region.polygon)
        if old is None or old.label != region.label:
            elements.set_label(element, region.label)
        if "cell" in region.model_fields_set and region.place != (old and old.cell):
            elements.set_cell(element, region.place)
        if old is None and region.article:
            set_tag(element, "article", {"id": without_forbidden(region.article)})
        if old is None and region.unsegmented_text:
            elements.set_text(elements.line_holder(element), region.unsegmented_text)

    def _place_lines(self, region: RegionEdit) -> None:
        old = self._regions.get(region.id)
        is_same = old and old.label.kind is region.label.kind
        is_same = is_same and old and [line.id for line in old.lines] == [line.id for line in region.lines]
        for index, line in enumerate(region.lines):
            if not is_same:
                holder = elements.line_holder(self._by_id[region.id])
                if line.id not in self._by_id:
                    self._by_id[line.id] = elements.new(holder, "TextLine", id=line.id)
                elements.insert(holder, self._by_id[line.id], index)
            self._change_line(line)

    def _change_line(self, line: LineEdit) -> None:
        old, element = self._lines.get(line.id), self._by_id[line.id]
        has_moved = old is None or line_outline(old) != line.polygon
        if has_moved:
            elements.set_outline(element, line.polygon)
        if line.baseline is not None and line.baseline != (old.baseline if old else ()):
            elements.set_baseline(element, line.baseline)
        _change_words(element, old or Line(()), line)
        mark_line(element, line.checked)

    def _sum_up(self, region: RegionEdit) -> None:
        """A region repeats the text of its lines."""
        old = self._regions.get(region.id)
        texts: Sequence[str] = [clean_line(line.text) for line in region.lines]
        is_retyped = old and texts and old.label.kind is not region.label.kind
        if not any(texts) and region.unsegmented_text and not (old and any(n.text for n in old.lines)):
            return
        if is_retyped or texts != ([line.text for line in old.lines] if old else []):
            elements.set_text(elements.line_holder(self._by_id[region.id]), "\n".join(filter(None, texts)))


def _change_words(element: Element, old: Line, edit: LineEdit) -> None:
    """The words that were sent may be those of an earlier text: the web page leaves them alone on typing."""
    text, sent = clean_line(edit.text), [word.word for word in edit.words]
    is_retyped, line = text != old.text, Line(edit.polygon, text, edit.baseline or old.baseline)
    line.words = sent or old.words
    if not is_retyped and _looks(line.words) == _looks(old.words):
        return
    is_read = bool(sent) and [word.text for word in sent] == text.split()
    words = sent if is_read else respelt_words(line)
    if words and (is_read or _looks(words) != _looks(old.words)):
        elements.set_words(element, words)
        elements.set_text(element, text, edit.confidence if is_read else None)
    elif is_retyped:
        elements.set_line_text(element, text)


def _looks(words: list[Word]) -> list[object]:
    return [(word.polygon, word.style) for word in words]
