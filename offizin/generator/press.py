"""Working through an order in batches, on several cores or machines."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from uuid import uuid4

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.generator.order import Order, fonts_digest
from offizin.generator.printable_corpus import forget_corpus
from offizin.generator.type_case import reopen_type_case
from offizin.outcome import Outcome
from offizin.progress import progress_bar
from offizin.workers import run_jobs


@dataclass(frozen=True)
class Batch:
    """One lualatex run. It always sets all its `items`, so that resuming changes no pixel."""

    order: Order
    folder: Path
    items: range
    missing: frozenset[int]


def run_press(
    order: Order,
    folder: Path,
    count: int,
    *,
    batch_size: int,
    is_done: Callable[[int], bool],
    print_batch: Callable[[Batch], list[str]],
    workers: int | None,
    cluster: str | None = None,
) -> Outcome:
    """`print_batch` writes a batch's missing items and returns a line for each one that failed."""
    ranges = (range(start, min(start + batch_size, count)) for start in range(0, count, batch_size))
    batches = [Batch(order, folder, items, frozenset(i for i in items if not is_done(i))) for items in ranges]
    batches = [batch for batch in batches if batch.missing]
    outcome = Outcome(folder, kept=count - sum(len(batch.missing) for batch in batches))
    work = partial(_on_a_cluster, print_batch, uuid4().hex, fonts_digest()) if cluster else print_batch
    with progress_bar(order.product.capitalize(), count, outcome.kept) as advance:
        for batch, result in run_jobs(work, batches, workers, cluster):
            if isinstance(result, OffizinError):
                # A broken template or a full disk fails every batch alike; a crashed tool does not.
                if not outcome.made or type(result) is OffizinError:
                    raise result
                outcome.failures.append(
                    f"{order.product} {batch.items[0] + 1} to {batch.items[-1] + 1}: {result}"
                )
            else:
                outcome.failures += result
                outcome.made += sum(map(is_done, batch.missing))
            advance(len(batch.missing))
    files.remove_partial_files(folder)  # of workers that died
    return outcome


def _on_a_cluster(print_batch: Callable[[Batch], list[str]], run: str, fonts: str, batch: Batch) -> list[str]:
    _begin(run, fonts)
    return print_batch(batch)


@lru_cache(maxsize=1)
def _begin(_run: str, fonts: str) -> None:
    """A cluster's worker outlives a run, and may have other fonts, which would give other pages."""
    reopen_type_case()
    forget_corpus()
    if fonts_digest() != fonts:
        raise OffizinError("A worker has other fonts than this machine. Run `offizin doctor` on it.")


def check_count(count: int) -> None:
    if count < 1:
        raise InputError(f"--n is {count}. Give 1 or more.")
