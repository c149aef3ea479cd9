"""What a run over many pages or lines did."""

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

    def add(self, part: Outcome) -> None:
        super().add(part)
        if isinstance(part, Reading):
            self.doubts |= part.doubts
            self.edited_texts += part.edited_texts
