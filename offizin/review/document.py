"""A PAGE file that is changed only where the user changed it, so that what we do not model stays."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from lxml import etree

from offizin.errors import InputError
from offizin.formats.coordinates import line_outline, region_outline
from offizin.formats.page_xml import elements
from offizin.formats.page_xml.checked import mark_line, mark_page, marks_in
from offizin.formats.page_xml.reader import page_in
from offizin.page import Kind, Page
from offizin.review.edits import Edit, LineEdit, RegionEdit
from offizin.storage.notes import Notes
from offizin.storage.stored_files import StoredFile
from offizin.storage.xml_files import Element, clean_line, parse_xml


class Document:
    def __init__(self, file: StoredFile) -> None:
        self._file = file
        self._root = parse_xml(file, Notes(), keep_comments=True)
        self._by_id = elements.with_unique_ids(self._root)
        self.checked = marks_in(self._root, file)

    def page(self) -> Page:
        return page_in(self._root, self._file, Notes())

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
        mark_page(page, edit.layout_checked)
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
        if old is None or line_outline(old) != line.polygon:
            elements.set_outline(element, line.polygon)
        if (text := clean_line(line.text)) != (old.text if old else ""):
            elements.set_line_text(element, text)
        mark_line(element, line.checked)

    def _sum_up(self, region: RegionEdit) -> None:
        """A region repeats the text of its lines."""
        old = self._regions.get(region.id)
        texts: Sequence[str] = [clean_line(line.text) for line in region.lines]
        is_retyped = old and texts and old.label.kind is not region.label.kind
        if is_retyped or texts != ([line.text for line in old.lines] if old else []):
            elements.set_text(elements.line_holder(self._by_id[region.id]), "\n".join(filter(None, texts)))
