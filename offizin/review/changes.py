"""Merging what one window changed into a page that another may have changed too.

A change names each part as it was and as it is to be. Sent twice, it has the effect of once.
"""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, Field

from offizin.page import Kind
from offizin.review.edits import Edit, LineEdit, RegionEdit, RegionFields
from offizin.storage.xml_files import clean_line

# What is merged on its own, with the fields that go along with it.
_LINE_FIELDS = {
    "text": ("words", "confidence"),
    "polygon": ("baseline",),
    "checked": (),
    "words": ("confidence",),
}
_REGION_FIELDS = ("parent", "label", "polygon", "cell")
_UNSEEN_FIELDS = ("checked", "words")


class TangleError(Exception):
    """Both have rebuilt the same regions, and no merged layout holds each line once."""


class RegionState(RegionFields):
    lines: list[str]


class Parts(BaseModel):
    regions: list[RegionState] = []
    lines: list[LineEdit] = []
    order: list[str] | None = None
    layout_checked: bool | None = None


class Change(BaseModel):
    before: Parts
    after: Parts
    """A part that only `before` has is deleted."""


class Retyping(BaseModel):
    """A change to a line's text alone, by someone who has not opened its page."""

    line: str
    before: str
    after: str = Field(max_length=10_000)


class Changes(BaseModel):
    reading: str
    version: str = ""
    changes: list[Change] = []
    texts: list[Retyping] = []
    overwrite: bool = False
    """Whether these win where both changed the same thing."""


class Clash(BaseModel):
    part: str
    sent: str | None = None
    found: str | None = None
    """The two texts, if it is about a line's text."""


def merge(page: Edit, changes: Changes, overwrite: bool) -> tuple[Edit, list[Clash]]:
    merger = _Merger(page, overwrite)
    for change in changes.changes:
        merger.apply(change.before, change.after)
    for retyping in changes.texts:
        merger.retype(retyping)
    return merger.result(), list(merger.clashes.values())


class _Merger:
    def __init__(self, page: Edit, overwrite: bool) -> None:
        self.clashes: dict[tuple[str, str], Clash] = {}
        self._overwrite, self._layout_checked = overwrite, page.layout_checked
        self._order = [region.id for region in page.regions]
        self._lines = {line.id: line for region in page.regions for line in region.lines}
        self._regions = {
            region.id: RegionState.model_validate(dict(region) | {"lines": [n.id for n in region.lines]})
            for region in page.regions
        }

    def apply(self, before: Parts, after: Parts) -> None:
        old_lines, old_regions = {n.id: n for n in before.lines}, {r.id: r for r in before.regions}
        # A file keeps no place for noise, so only the sender knows where it belongs.
        noise = {region.id for region in self._regions.values() if region.label.kind is Kind.NOISE}
        for line in after.lines:
            self._merge_line(old_lines.pop(line.id, None), line)
        for region in after.regions:
            self._merge_region(old_regions.pop(region.id, None), region)
        for line in old_lines.values():
            if (found := self._lines.pop(line.id, None)) and found.text != clean_line(line.text):
                if not self._overwrite:
                    raise TangleError
                self.clashes[line.id, "text"] = Clash(part=line.id, sent="", found=found.text)
        for name in old_regions:
            self._regions.pop(name, None)
        if after.order is not None:
            base, found_order = (
                [name for name in names if name not in noise] for names in (before.order or [], self._order)
            )
            self._order = self._merge_lists("order", base, after.order, found_order)
        if after.layout_checked is not None:
            self._layout_checked = after.layout_checked

    def retype(self, retyping: Retyping) -> None:
        if line := self._lines.get(retyping.line):
            old, new = (line.model_copy(update={"text": text}) for text in (retyping.before, retyping.after))
            self._merge_line(old, new)
        else:
            self.clashes[retyping.line, "text"] = Clash(part=retyping.line, sent=retyping.after, found="")

    def _merge_line(self, old: LineEdit | None, new: LineEdit) -> None:
        old, new = old and _cleaned(old), _cleaned(new)
        found = self._lines.setdefault(new.id, new)
        taken = [field for field in _LINE_FIELDS if self._takes(field, old, new, found)]
        fields = [name for field in taken for name in (field, *_LINE_FIELDS[field])]
        self._lines[new.id] = found.model_copy(update={name: getattr(new, name) for name in fields})

    def _merge_region(self, old: RegionState | None, new: RegionState) -> None:
        found = self._regions.setdefault(new.id, new)
        update = {f: getattr(new, f) for f in _REGION_FIELDS if self._takes(f, old, new, found)}
        if found is not new:
            update["lines"] = self._merge_lists(new.id, old.lines if old else [], new.lines, found.lines)
        self._regions[new.id] = found.model_copy(update=update)

    def _takes(self, field: str, old: Any, new: Any, found: Any) -> bool:
        was, wanted, present = getattr(old, field, None), getattr(new, field), getattr(found, field)
        if wanted == was:
            return False
        self.clashes.pop((new.id, field), None)
        if present in (was, wanted) or field in _UNSEEN_FIELDS:
            return bool(present != wanted)
        texts = {"sent": wanted, "found": present} if field == "text" else {}
        self.clashes[new.id, field] = Clash(part=new.id, **texts)
        return self._overwrite

    def _merge_lists(self, part: str, base: list[str], mine: list[str], theirs: list[str]) -> list[str]:
        """The order of whoever changed it, with the additions and removals of both."""
        common = set(base) & set(mine) & set(theirs)
        was, wanted, present = ([name for name in names if name in common] for names in (base, mine, theirs))
        leads = wanted != was
        if leads and present not in (was, wanted):
            self.clashes[part, "order"], leads = Clash(part=part), self._overwrite
        first, second = (mine, theirs) if leads else (theirs, mine)
        removed = set(base) - common
        merged = [name for name in first if name not in removed]
        present_names, previous = set(merged), None
        for name in (name for name in second if name not in removed):
            if name not in present_names:
                merged.insert(0 if previous is None else merged.index(previous) + 1, name)
            previous = name
        return merged

    def result(self) -> Edit:
        children: dict[str | None, list[RegionState]] = {}
        for name in dict.fromkeys([*self._order, *self._regions]):
            if region := self._regions.get(name):
                children.setdefault(region.parent, []).append(region)

        def walk(parent: str | None) -> Iterator[RegionEdit]:
            for region in children.get(parent, []):
                lines = [self._lines[name] for name in region.lines if name in self._lines]
                yield RegionEdit.model_validate(dict(region) | {"lines": lines})
                yield from walk(region.id)

        regions = list(walk(None))
        placed = sorted(line.id for region in regions for line in region.lines)
        if placed != sorted(self._lines) or len(regions) != len(self._regions):
            raise TangleError
        return Edit(version="", regions=regions, layout_checked=self._layout_checked)


def _cleaned(line: LineEdit) -> LineEdit:
    return line.model_copy(update={"text": clean_line(line.text)})
