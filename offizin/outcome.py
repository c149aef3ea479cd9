"""What a run over many pages or lines did."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Outcome:
    folder: Path
    made: int = 0
    kept: int = 0
    """Left as an earlier run finished them."""
    failures: list[str] = field(default_factory=list)
    """One line for each input that failed, naming it and the cause. The others were not held up."""

    def add(self, part: "Outcome") -> None:
        self.made += part.made
        self.kept += part.kept
        self.failures += part.failures


@dataclass
class Reading(Outcome):
    doubts: dict[str, list[str]] = field(default_factory=dict)
    """By the name of each page that may be misread, why. Pages kept from an earlier run count too."""
    edited_texts: list[Path] = field(default_factory=list)
    """The text files of kept pages that someone has edited, although only the PAGE files count."""
    treatments: dict[str, list[str]] = field(default_factory=dict)
    """By the name of each page whose scan could not be read as it came, what was done to it."""
    blank: list[str] = field(default_factory=list)
    """The pages without text or pictures."""
    unreadable_lines: dict[str, int] = field(default_factory=dict)
    """By the name of each page that has any, how many lines are in a script that the recogniser lacks."""
    languages: dict[str, float] = field(default_factory=dict)
    """The share of each that was named or found, by its ISO 639-1 code. Empty if there is too little text."""

    def add(self, part: Outcome) -> None:
        super().add(part)
        if isinstance(part, Reading):
            self.doubts |= part.doubts
            self.edited_texts += part.edited_texts
            self.treatments |= part.treatments
            self.blank += part.blank
            self.unreadable_lines |= part.unreadable_lines

    def sort(self, names: Sequence[str]) -> None:
        """Workers finish pages in any order."""
        self.doubts = {name: self.doubts[name] for name in names if name in self.doubts}
        self.treatments = {name: self.treatments[name] for name in names if name in self.treatments}
        self.unreadable_lines = {n: self.unreadable_lines[n] for n in names if n in self.unreadable_lines}
        self.blank = list(filter(set(self.blank).__contains__, names))
