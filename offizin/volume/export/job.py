"""What every format's writer is given."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from offizin.errors import InputError
from offizin.outcome import Outcome
from offizin.page import Image
from offizin.scans.inputs import Scan
from offizin.volume.leaves import Leaf
from offizin.volume.scan_finder import ScanFinder


@dataclass
class Job:
    leaves: Iterable[Leaf]
    advance: Callable[[int], None]
    out: Path
    title: str
    scans: ScanFinder
    outcome: Outcome
    reading: bool = False
    base_url: str = ""

    def pages(self) -> Iterator[Leaf]:
        for leaf in self.leaves:
            self.outcome.made += 1
            yield leaf
            self.advance(1)

    def scan_of(self, leaf: Leaf) -> tuple[Scan, Image] | None:
        """A page without its scan is a failure, and is written without a picture."""
        try:
            return self.scans.load(leaf)
        except InputError as error:
            self.outcome.failures.append(str(error))
            return None
