"""Progress bars, on standard error so that standard output stays free for results."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

_is_hidden = ContextVar("is_hidden", default=False)


@contextmanager
def hidden_bars() -> Iterator[None]:
    token = _is_hidden.set(True)
    try:
        yield
    finally:
        _is_hidden.reset(token)


@contextmanager
def progress_bar(description: str, total: int | None, done: int = 0) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances the bar by a number of steps. Without a `total`, it only counts."""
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
