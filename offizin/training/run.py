"""Starting or resuming a training run in Lightning."""

import logging
import math
import signal
import warnings
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import lightning.pytorch as lightning
import numpy as np
import torch
from lightning.pytorch.plugins.environments import LightningEnvironment
from lightning.pytorch.strategies import DDPStrategy

from offizin import files
from offizin.errors import OffizinError
from offizin.progress import progress_bar
from offizin.runtime.devices import choose_device, uses_bf16
from offizin.training import checkpoints
from offizin.training.batch_workers import batches_of, count_batch_workers
from offizin.training.budget import Budget
from offizin.training.checkpoints import RunState
from offizin.training.loop import Loop
from offizin.training.ranks import Ranks
from offizin.training.task import Task

log = logging.getLogger(__name__)


def run_training(
    task: Task,
    out: Path,
    budget: Budget,
    settings: Mapping[str, Any],
    *,
    plan: Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str = "auto",
    precision: str = "auto",
    validations: int = 8,
    validate_first: bool = False,
    patience: int | None = None,
    devices: int = 1,
    nodes: int = 1,
    workers: int | None = None,
) -> RunState:
    """Train until the budget is spent, and leave the best model in `out`.

    A run in `out` with the same `settings` is continued. There are at most `validations`, evenly spread;
    `validate_first` lets the starting weights compete, and `patience` stops after so many without gain.
    `workers` make the batches of each device; by default a GPU has some and a CPU none.
    """
    if budget.steps is None and budget.seconds == math.inf:
        raise ValueError("A budget needs minutes or steps.")
    ranks = Ranks(device, devices, nodes)
    workers = count_batch_workers(workers, ranks)
    bf16 = uses_bf16(choose_device(device), precision)
    state = checkpoints.read_state(out, {**settings, "seed": seed})
    if (out / checkpoints.CHECKPOINT_FILE).exists():
        checkpoints.restore_network(out, task.network)
    if checkpoints.already_done(out, state, budget):
        return state
    files.remove_partial_files(out)
    state.plan = dict(plan or {})
    if state.step:
        log.info("Resuming at step %d, after %.1f minutes.", state.step, state.seconds / 60)
    state.finished_budget = None
    budget.charge(state.seconds)

    def train(rank: int) -> None:
        rng = np.random.default_rng([seed, state.step, *([rank] if rank else [])])
        bar = nullcontext(lambda _: None) if rank else progress_bar("Training", 100)
        with _quiet_lightning(), torch.random.fork_rng([]), bar as advance:
            torch.manual_seed(int(rng.integers(2**63)))
            run = Loop(task, out, budget, state, advance, validations, validate_first, patience)
            with closing(_endless(batches_of(task, rng, workers, ranks.on_gpu))) as batches:
                _fit(_trainer(ranks, bf16, task.gradient_limit), run, batches)

    if ranks.count == 1:
        train(0)
        return state
    ranks.run(train)
    return checkpoints.read_state(out, state.settings)


def _trainer(ranks: Ranks, bf16: bool, gradient_limit: float | None) -> lightning.Trainer:
    place = choose_device(ranks.device)
    return lightning.Trainer(
        accelerator=place.type,
        devices=ranks.devices if place.index is None else [place.index],
        num_nodes=ranks.nodes,
        # A page without regions, or a frozen encoder, leaves some weights without a gradient.
        strategy=DDPStrategy(find_unused_parameters=True) if ranks.count > 1 else "auto",
        use_distributed_sampler=False,
        precision="bf16-mixed" if bf16 else "32-true",
        max_epochs=-1,
        gradient_clip_val=gradient_limit,
        # Without this, Lightning takes a Slurm job's tasks for its own and writes pickles on signals.
        plugins=[LightningEnvironment()],
        barebones=True,
    )


def _fit(trainer: lightning.Trainer, run: Loop, batches: Iterator[Any]) -> None:
    """Lightning answers Ctrl-C and SIGTERM by leaving Python, the latter as if all had gone well."""
    on_interrupt = signal.getsignal(signal.SIGINT)
    try:
        trainer.fit(run.train(), train_dataloaders=batches)
    except SystemExit:
        if run.losses:
            run.checkpoint()
        signal.signal(signal.SIGINT, on_interrupt)
        message = f"{run.out}: stopped at step {run.state.step}. Run the same command again to resume."
        if trainer.received_sigterm:
            raise OffizinError(message) from None
        log.info("%s", message)
        raise KeyboardInterrupt from None


def _endless(batches: Iterable[Any]) -> Generator[Any, None, None]:
    # A generator hides the source's length and workers from Lightning, which would act on them.
    yield from batches
    raise ValueError("The task ran out of batches.")


@contextmanager
def _quiet_lightning() -> Iterator[None]:
    """Lightning's tips and advice are about its own options, which our users do not have."""
    loggers = [logging.getLogger(f"lightning.{part}.utilities.rank_zero") for part in ("pytorch", "fabric")]
    levels = [logger.level for logger in loggers]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="lightning")
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        try:
            yield
        finally:
            for logger, level in zip(loggers, levels, strict=True):
                logger.setLevel(level)
