"""What `offizin read` tells its workers, and what they answer."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from uuid import uuid4

from offizin.errors import OffizinError
from offizin.language.vocabulary import Evidence
from offizin.outcome import Reading
from offizin.page import Page

NO_DETECTOR = "none"
SKIPPED_STEPS = "skipped-steps"


@dataclass(frozen=True)
class Steps:
    """What may be done to a scan, where it needs it."""

    turn: bool = True
    deskew: bool = True
    invert: bool = True
    stretch: bool = True
    colour: bool = True
    spreads: bool = True

    @classmethod
    def of(cls, page: Page) -> "Steps":
        """Those with which the page was read."""
        skipped = page.metadata.get(SKIPPED_STEPS, "").split()
        return cls(**{step.name: step.name not in skipped for step in fields(cls)})

    @property
    def recorded(self) -> dict[str, str]:
        skipped = " ".join(name for name, is_on in vars(self).items() if not is_on)
        return {SKIPPED_STEPS: skipped} if skipped else {}


@dataclass(frozen=True)
class Settings:
    out: Path
    detector: str | None
    ocr: str | None
    words: Path | None
    device: str
    precision: str
    formats: tuple[str, ...]
    overwrite: bool
    lines: bool
    steps: Steps = field(default_factory=Steps)
    split_spreads: bool = False
    other_pages: frozenset[str] = frozenset()
    """The names of scans that the half of a spread would have too."""
    run: str = field(default_factory=lambda: uuid4().hex)
    """A cluster's workers outlive a run, and a model may be trained anew under the same name."""


@dataclass(frozen=True)
class Report:
    outcome: Reading
    models: dict[str, str] = field(default_factory=dict)
    fatal: OffizinError | None = None
    """Why the models cannot be loaded, which is one error and not one a page."""
    evidence: dict[str, Evidence] = field(default_factory=dict)
    """By the name of each page that was read or kept."""
