"""Making batches in processes of their own, so that a GPU need not wait for them."""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import cv2
import numpy as np
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from offizin.errors import InputError
from offizin.training.ranks import Ranks
from offizin.training.task import Task
from offizin.workers import available_cores

_BATCHES_AHEAD = 2
_MOST_WORKERS = 16


def count_batch_workers(wanted: int | None, ranks: Ranks) -> int:
    """For each device. On a CPU, workers would only take their cores from the training."""
    if wanted is not None and wanted < 0:
        raise InputError(f"--workers is {wanted}. Give 0 or more.")
    if sys.platform != "linux":  # only there is it safe to fork, which lets the workers share the pages
        return 0
    if wanted is not None:
        return wanted
    return min(max(available_cores() // ranks.devices - 1, 1), _MOST_WORKERS) if ranks.on_gpu else 0


def batches_of(task: Task, rng: np.random.Generator, workers: int, pinned: bool = False) -> Iterable[Any]:
    """The same `rng` and number of workers give the same batches. A GPU copies `pinned` ones faster."""
    if not workers:
        return task.batches(rng)
    return DataLoader(
        _Batches(task, rng.spawn(workers)),
        batch_size=None,
        collate_fn=lambda batch: batch,
        num_workers=workers,
        prefetch_factor=_BATCHES_AHEAD,
        pin_memory=pinned,
        multiprocessing_context="fork",
    )


class _Batches(IterableDataset):
    def __init__(self, task: Task, rngs: list[np.random.Generator]) -> None:
        self._task, self._rngs = task, rngs

    def __iter__(self) -> Iterator[Any]:
        cv2.setNumThreads(0)
        worker = get_worker_info()
        return iter(self._task.batches(self._rngs[worker.id if worker else 0]))
