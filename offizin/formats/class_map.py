"""Maps that rename, merge or remove classes of regions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.classes import class_named
from offizin.page import Page, Region, RegionClass
from offizin.storage.text_files import read_json, read_text
from offizin.storage.xml_files import clean_text

_ANY_OTHER = "*"
_FILE_SUFFIXES = (".txt", ".csv", ".tsv", ".json", ".toml", ".yaml", ".yml")
_HEADERS = ("old/new", "from/to", "source/target")
_NAME = r"""\s*(?:"([^"]*)"|'([^']*)'|([^"=,;\t]*?))\s*"""
_RULE = re.compile(rf"{_NAME}(?:->|[=,;\t]|:\s|:$){_NAME}[,;\t]*")


@dataclass(frozen=True)
class ClassMap:
    """New names by old names. An empty new name removes the regions; `*` stands for every other class."""

    names: Mapping[str, str]

    def apply(self, page: Page) -> Page:
        """A copy of the page with its classes mapped. What a removed region holds takes its place."""
        return replace(page, regions=self._mapped(page.regions))

    def unused(self, seen: Iterable[str]) -> list[str]:
        """The old names that are none of those seen, and so may be misspelt."""
        return sorted(self.names.keys() - {*seen, _ANY_OTHER})

    def _mapped(self, regions: list[Region]) -> list[Region]:
        mapped = []
        for region in regions:
            children = self._mapped(region.children)
            name = self.names.get(region.label.name, self.names.get(_ANY_OTHER, region.label.name))
            if name:
                mapped.append(replace(region, label=self._renamed(region.label, name), children=children))
            else:
                mapped += children
        return mapped

    def _renamed(self, label: RegionClass, name: str) -> RegionClass:
        if name == label.name:
            return label
        meaning = class_named(name)
        if meaning != RegionClass(name) or name == "text":
            return meaning
        is_merged = list(self.names.values()).count(name) > 1 or self.names.get(_ANY_OTHER) == name
        return RegionClass(name, label.kind, None if is_merged else label.page_type)


def load_class_map(source: ClassMap | Mapping[str, str] | Path | str) -> ClassMap:
    """From `old=new,old=new`, or from a file: one such rule a row, two columns of CSV, or a JSON object."""
    if isinstance(source, ClassMap):
        return source
    if isinstance(source, Mapping):
        return _checked(source.items(), "the class map")
    if isinstance(source, str) and "=" in source and not source.lower().endswith(_FILE_SUFFIXES):
        return _checked(_parse_rules(re.split("[,;]", source), "the class map", "rule"), "the class map")
    if not Path(source).is_file():
        raise InputError(f"{source}: there is no such class map. Give a file, or rules such as H1=heading.")
    text = read_text(source)
    if text.lstrip().startswith("{"):
        return _checked(read_json(source).items(), source)
    return _checked(_parse_rules(text.split("\n"), source, "line"), source)


def _parse_rules(rows: list[str], source: Path | str, unit: str) -> list[tuple[str, str]]:
    rules = []
    for number, row in enumerate((row.replace("\xa0", " ") for row in rows), 1):
        if not row.strip(" ,;\t") or row.lstrip().startswith(("#", "sep=")):
            continue
        match = _RULE.fullmatch(row)
        if match is None:
            raise InputError(f"{source}: {unit} {number}, {row.strip()!r}, is no rule. Write old=new.")
        parts = match.groups("")
        rules.append(("".join(parts[:3]), "".join(parts[3:])))
    return rules[1:] if rules and "/".join(rules[0]).lower() in _HEADERS else rules


def _checked(rules: Iterable[tuple[str, object]], source: Path | str) -> ClassMap:
    names: dict[str, str] = {}
    for old, new in rules:
        if not old or not isinstance(new, str | None):
            raise InputError(f"{source}: the rule for {old!r} does not map a name to a name. Write old=new.")
        if names.setdefault(clean_text(old), clean_text(new)) != clean_text(new):
            raise InputError(f"{source}: {old!r} is given two new names. Keep one.")
    if not names:
        raise InputError(f"{source}: there are no rules. Write old=new, one a row.")
    return ClassMap(names)
