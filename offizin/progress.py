"""Progress bars, on standard error so that standard output stays free for results."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from datetime import timedelta

Advance = Callable[[int], None]

_is_hidden = ContextVar("is_hidden", default=False)


@contextmanager
def hidden_bars() -> Iterator[None]:
    token = _is_hidden.set(True)
    try:
        yield
    finally:
        _is_hidden.reset(token)


def progress_bar(description: str, total: int | None, done: int = 0) -> AbstractContextManager[Advance]:
    """Yield a function that advances the bar by a number of steps. Without a `total`, it only counts."""
    is_for_a_log = not sys.stderr.isatty() and "ipykernel" not in sys.modules
    return (_summary if is_for_a_log else _moving_bar)(description, total, done)


@contextmanager
def _summary(description: str, total: int | None, done: int) -> Iterator[Advance]:
    """One line at the end, for which Rich need not be imported."""
    started, count = time.monotonic(), done

    def advance(steps: int) -> None:
        nonlocal count
        count += steps

    try:
        yield advance
    finally:
        if count > done and not _is_hidden.get():
            spent = timedelta(seconds=round(time.monotonic() - started))
            print(f"{description} {count}/{total or count} {spent}", file=sys.stderr)


@contextmanager
def _moving_bar(description: str, total: int | None, done: int) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    with Progress(
        *columns, console=Console(stderr=True), refresh_per_second=2, disable=_is_hidden.get()
    ) as progress:
        task = progress.add_task(description, total=total, completed=done)
        try:
            yield lambda steps: progress.advance(task, steps)
            if total is None:
                progress.update(task, total=progress.tasks[0].completed)
        except Exception:
            # An error before the first step stands alone.
            if progress.tasks[0].completed == done:
                progress.live.transient = True
                progress.console.quiet = not progress.console.is_interactive
            raise
