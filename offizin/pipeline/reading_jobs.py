"""What `offizin read` tells its workers, and what they answer."""

from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from offizin.errors import OffizinError
from offizin.outcome import Reading

NO_DETECTOR = "none"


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
    run: str = field(default_factory=lambda: uuid4().hex)
    """A cluster's workers outlive a run, and a model may be trained anew under the same name."""


@dataclass(frozen=True)
class Report:
    outcome: Reading
    models: dict[str, str] = field(default_factory=dict)
    fatal: OffizinError | None = None
    """Why the models cannot be loaded, which is one error and not one a page."""
