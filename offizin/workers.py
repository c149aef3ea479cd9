"""Running independent jobs on several cores, so that one failure does not stop the rest."""

import os
import signal
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, as_completed, wait
from contextlib import contextmanager
from functools import partial
from multiprocessing import current_process
from pathlib import Path
from typing import Any, TypeVar

from offizin.cluster import run_on_cluster
from offizin.errors import InputError, OffizinError, ToolError

Job = TypeVar("Job")
Result = TypeVar("Result")

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")


def available_cores() -> int:
    from loky import cpu_count  # a single page is read without it, and sooner

    return int(cpu_count())


def worker_number() -> int:
    """The workers of one pool have consecutive numbers. Any other process has 0."""
    ordinal = current_process().name.rpartition("-")[2]
    return int(ordinal) if ordinal.isdecimal() else 0


def run_jobs(
    function: Callable[[Job], Result],
    jobs: Iterable[Job],
    workers: int | None = None,
    cluster: str | None = None,
) -> Iterator[tuple[Job, Result | OffizinError]]:
    """Yield each job with its result or its error, as they finish. `workers` defaults to all cores.

    With `cluster`, the address of a Dask scheduler, its workers take the place of ours.
    """
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more.")
    if cluster:
        yield from run_on_cluster(partial(_attempt, function), jobs, cluster)
        return
    waiting = deque(jobs)
    workers = min(workers or available_cores(), len(waiting)) if len(waiting) > 1 else 1
    if workers <= 1:
        yield from ((job, _attempt(function, job)) for job in waiting)
        return
    while waiting:
        suspects: list[Job] = []
        yield from _run_until_a_worker_dies(function, waiting, workers, suspects)
        # A dead worker takes the pool down with it. Alone, each job shows whether it was the cause.
        for job in suspects:
            culprit: list[Job] = []
            yield from _run_until_a_worker_dies(function, deque([job]), 1, culprit)
            if culprit:
                yield job, ToolError("the worker process died. Check the free memory, or lower --workers.")


def run_together(function: Callable[[Job], None], jobs: Sequence[Job]) -> None:
    """For jobs that wait for each other: all run at once, and the first failure ends them all."""
    with _pool(len(jobs)) as pool:
        for future in as_completed([pool.submit(_attempt, function, job) for job in jobs]):
            if isinstance(future.exception(), BrokenExecutor):
                raise ToolError(
                    "a worker process died. Check the free memory, and run the same command again."
                )
            if isinstance(error := future.result(), OffizinError):
                raise error


def _run_until_a_worker_dies(
    function: Callable[[Job], Result], waiting: deque[Job], workers: int, suspects: list[Job]
) -> Iterator[tuple[Job, Result | OffizinError]]:
    running: dict[Future[Result | OffizinError], Job] = {}
    with _pool(workers) as pool:
        while running or (waiting and not suspects):
            try:
                while waiting and not suspects and len(running) < workers:
                    running[pool.submit(_attempt, function, waiting[0])] = waiting[0]
                    waiting.popleft()
            except BrokenExecutor:
                suspects.append(waiting.popleft())
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                if isinstance(future.exception(), BrokenExecutor):
                    suspects.append(job)
                else:
                    yield job, future.result()


@contextmanager
def _pool(workers: int) -> Iterator[Any]:
    # Unlike the standard pool, loky's neither forks PyTorch's threads nor runs the user's script again.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),), env=ONE_THREAD)
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """An orphan would go on writing into a folder that the next run is about to resume."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _attempt(function: Callable[[Job], Result], job: Job) -> Result | OffizinError:
    try:
        return function(job)
    except OffizinError as error:
        return error
    except MemoryError:
        return ToolError("ran out of memory. Lower --workers.")
    except Exception as error:  # noqa: BLE001 (a fault on one page must not cost a volume)
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        return ToolError(
            f"failed in {Path(place.filename).name}, line {place.lineno} ({cause}). Please report it."
        )
