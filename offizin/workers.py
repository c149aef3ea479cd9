"""Running independent jobs on several cores, so that one failure does not stop the rest."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import TypeVar

from offizin.errors import InputError, OffizinError, ToolError

Job = TypeVar("Job")
Result = TypeVar("Result")

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    function: Callable[[Job], Result], jobs: Iterable[Job], workers: int | None = None
) -> Iterator[tuple[Job, Result | OffizinError]]:
    """Yield each job with its result or its error, as they finish. `workers` defaults to all cores."""
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more.")
    waiting = deque(jobs)
    workers = min(workers or available_cores(), len(waiting))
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
            except BrokenProcessPool:
                suspects.append(waiting.popleft())
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    suspects.append(job)
                else:
                    yield job, future.result()


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    # A forked child would inherit the locks and thread pools of PyTorch and OpenCV.
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, mp_context=context, initializer=_start_worker) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _start_worker() -> None:
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """An orphan would go on writing into a folder that the next run is about to resume."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt(function: Callable[[Job], Result], job: Job) -> Result | OffizinError:
    try:
        return function(job)
    except OffizinError as error:
        return error
    except MemoryError:
        return ToolError("ran out of memory. Lower --workers.")
