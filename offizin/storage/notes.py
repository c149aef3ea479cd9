"""What a reader repaired in a file, and what it left behind."""

import logging
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

logger = logging.getLogger(__name__)


@dataclass
class Notes:
    repairs: Counter[str] = field(default_factory=Counter)
    dropped: Counter[str] = field(default_factory=Counter)
    """Sound content that the page model has no place for, such as glyphs."""

    habits: set[str] = field(default_factory=set)
    """Those of the repairs that are a program's way of writing and no fault, so recur in all its files."""

    def accept(self, habit: str) -> None:
        self.repair(habit)
        self.habits.add(habit)

    def repair(self, what: str, count: int = 1) -> None:
        if count:
            self.repairs[what] += count

    def drop(self, what: str, count: int = 1) -> None:
        if count:
            self.dropped[what] += count

    def report_repairs(self, source: object, known_habits: Collection[str] = ()) -> None:
        news = Counter({what: count for what, count in self.repairs.items() if what not in known_habits})
        if news:
            logger.warning("%s: %s", source, tally(news))


@contextmanager
def reported(source: object, notes: Notes | None) -> Iterator[Notes]:
    """Yield the caller's notes or, without any, new ones whose repairs are logged at the end."""
    used = notes or Notes()
    yield used
    if notes is None:
        used.report_repairs(source)


def tally(counts: Counter[str]) -> str:
    return "; ".join(what if count == 1 else f"{what} ({count})" for what, count in counts.items())


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def first_few(names: Sequence[object], shown: int = 5) -> str:
    more = f" and {len(names) - shown} more" if len(names) > shown else ""
    return ", ".join(map(str, names[:shown])) + more
