"""Running jobs on a Dask cluster whose workers see the same files as this machine."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from offizin.errors import InputError, MissingDependencyError, OffizinError, ToolError
from offizin.version import VERSION

log = logging.getLogger(__name__)

Job = TypeVar("Job")
Result = TypeVar("Result")

_SECONDS_TO_CONNECT, _SECONDS_BETWEEN_LOOKS = 10, 10
_JOBS_PER_WORKER, _LEAST_JOBS_SENT = 3, 16
# PyMuPDF and augraphy's seeds are not safe in threads.
_one_job_at_a_time = Lock()


def run_on_cluster(
    function: Callable[[Job], Result], jobs: Iterable[Job], address: str
) -> Iterator[tuple[Job, Result | OffizinError]]:
    """Dask gives a lost worker's jobs to another. Only a few are sent ahead, so that memory stays flat."""
    with _connect(address) as client:
        from distributed import KilledWorker, wait

        waiting, running, is_idle = iter(jobs), dict[Any, Job](), False
        while True:
            try:
                workers = len(client.nthreads())
                if not workers and not is_idle:
                    log.info("%s has no workers. Waiting for some.", address)
                is_idle = not workers
                room = max(_JOBS_PER_WORKER * workers, _LEAST_JOBS_SENT) - len(running)
                for job in islice(waiting, max(room, 0)):
                    running[client.submit(_run, function, _Sealed(job), Path.cwd(), VERSION, pure=False)] = (
                        job
                    )
                if not running:
                    return
                done = wait(list(running), _SECONDS_BETWEEN_LOOKS, "FIRST_COMPLETED").done
            except TimeoutError:
                continue
            except Exception as error:  # Dask's errors of connection and cancellation share no base class
                raise _lost(address, error) from error
            for future in done:
                try:
                    result = future.result()
                except KilledWorker:
                    result = ToolError("each worker that took it died. Give the workers more memory.")
                except OffizinError:
                    raise
                except Exception as error:
                    raise _lost(address, error) from error
                yield running.pop(future), result


class _Sealed:
    """Keeps Dask from looking into a job and rebuilding its parts."""

    def __init__(self, job: Any) -> None:
        self.job = job


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise MissingDependencyError(
            "--cluster needs Dask. In Offizin's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers there ({error}). "
            "Give the address that `dask scheduler` printed."
        ) from None


def _lost(address: str, error: Exception) -> ToolError:
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    return ToolError(f"{address}: the cluster failed ({cause}). Run the same command again to resume.")


def _run(function: Callable[[Any], Result], sealed: _Sealed, folder: Path, version: str) -> Result:
    if version != VERSION:
        raise ToolError(f"A worker has Offizin {VERSION}, and this machine {version}. Install the same.")
    with _one_job_at_a_time:
        try:
            os.chdir(folder)  # so that relative paths mean the same as for the user
        except OSError:
            raise ToolError(f"{folder}: a worker cannot see this folder. Work on a shared disk.") from None
        return function(sealed.job)
