"""How each data set's labels are to be taken, for sets with other names, a coarser grain or gaps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from offizin.errors import InputError
from offizin.formats.class_map import ClassMap, load_class_map


@dataclass(frozen=True)
class Labelling:
    class_map: ClassMap = field(default_factory=lambda: ClassMap({}))
    vague: Sequence[str] = ()
    """Classes, as the map leaves them, that the set uses for any region of their kind."""
    partial: bool = False
    """Whether the pages hold print that is not labelled."""
    coarse: bool = False
    """Whether the regions are drawn at another grain, so that only lines, rules and areas are learnt."""


def labellings_of(
    data: Sequence[Path | str] | Path | str,
    class_map: Mapping[str, str] | Path | str | None,
    vague: Sequence[str],
    partial: Sequence[str],
    coarse: Sequence[str] = (),
) -> dict[Path, Labelling]:
    """A class may be written SET:CLASS, where SET is the data set's path or one of its folders' names."""
    paths = [Path(data)] if isinstance(data, Path | str) else [Path(path) for path in data]
    if not paths:
        raise InputError("No data was given. Name a folder of labelled pages.")
    renamed = load_class_map(class_map).names if class_map else {}
    for name in (*partial, *coarse, *(entry.rpartition(":")[0] for entry in vague)):
        if name and not any(_is_named(path, name) for path in paths):
            raise InputError(f"'{name}' names none of the data sets. Give its path or its folder's name.")
    return {
        path: Labelling(
            ClassMap({name: renamed[rule] for rule, name in _classes_of(path, sorted(renamed, key=len))}),
            [name for _, name in _classes_of(path, vague)],
            any(_is_named(path, name) for name in partial),
            any(_is_named(path, name) for name in coarse),
        )
        for path in paths
    }


def _classes_of(path: Path, entries: Sequence[str]) -> list[tuple[str, str]]:
    """Each entry with the class that it means in this set. Class names may hold colons themselves."""
    parts = [(entry, *entry.rpartition(":")[::2]) for entry in entries]
    return [(entry, name if _is_named(path, prefix) else entry) for entry, prefix, name in parts]


def _is_named(path: Path, name: str) -> bool:
    return bool(name) and (name in path.resolve().parts or Path(name).resolve() == path.resolve())
