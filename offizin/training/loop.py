"""What happens at each step: keeping the budget, the best weights, and a checkpoint to resume from."""

import logging
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lightning.pytorch as lightning
import numpy as np
import torch

from offizin.errors import OffizinError
from offizin.training import checkpoints
from offizin.training.budget import Budget, rate_factor
from offizin.training.checkpoints import RunState
from offizin.training.task import Task

log = logging.getLogger(__name__)

# Validation and checkpoints wait until training has had this many times their own duration.
_WORK_PER_CHORE = 12
_UNTIMED_VALIDATION_SHARE = 0.05
_MOST_BAD_STEPS = 20


class Loop(lightning.LightningModule):
    def __init__(
        self,
        task: Task,
        out: Path,
        budget: Budget,
        state: RunState,
        advance: Callable[[int], None],
        validations: int,
        validate_first: bool,
        patience: int | None,
    ) -> None:
        super().__init__()
        self.network = task.network
        self.task, self.out, self.budget, self.state = task, out, budget, state
        self.advance, self.validations = advance, validations
        self.validate_first, self.patience = validate_first, patience
        self.losses: list[float] = []
        self.progress = self.validated_progress = self.since = 0.0
        self.percent = self.bad_steps = 0
        self.next_validation = self.next_checkpoint = self.checkpoint_seconds = self.step_seconds = 0.0
        self.validation_seconds: float | None = None

    def configure_optimizers(self) -> torch.optim.Optimizer:
        optimizer = self.task.optimizer()
        if self.state.step:
            checkpoints.restore_optimizer(self.out, optimizer)
        self.peak_rates = [group["lr"] for group in optimizer.param_groups]
        return optimizer

    def on_train_start(self) -> None:
        # First of all, so that a bad --out fails at once, and a model here always has its settings.
        self.checkpoint()
        if self.validate_first and not self.state.history and self.trainer.is_global_zero:
            self._validate()
        self.since = 0.0 if self.state.step else self.budget.spent
        self.step_started = self.budget.spent
        self._measure_progress()
        self.validated_progress = self.progress
        self._agree()

    def training_step(self, batch: Any, _index: int) -> torch.Tensor | None:
        factor = rate_factor(self.state.step, self.progress)
        for group, peak in zip(self.trainer.optimizers[0].param_groups, self.peak_rates, strict=True):
            group["lr"] = peak * factor
        self.task.progress = self.progress
        loss = self.task.loss(batch)
        if torch.isfinite(loss):
            self.bad_steps = 0
            self.losses.append(loss.item())
            return loss
        self.bad_steps += 1
        if self.bad_steps >= _MOST_BAD_STEPS:
            raise OffizinError(f"{self.out}: the training diverged. Train again with a lower learning rate.")
        if self.trainer.world_size == 1:
            return None
        # The other processes wait for this one's gradients.
        return 0 * torch.stack([weight.sum() for weight in self.parameters() if weight.requires_grad]).sum()

    def on_train_batch_end(self, *_: Any) -> None:
        self.state.step += 1
        if self.trainer.is_global_zero:
            self._do_chores()
        self._agree()

    def _agree(self) -> None:
        """The first process keeps the clock, or rates would differ and the weights drift apart."""
        if self.trainer.world_size > 1:
            decision = self.progress, self.trainer.should_stop
            self.progress, self.trainer.should_stop = self.trainer.strategy.broadcast(decision)

    def _do_chores(self) -> None:
        self.step_seconds = self.budget.spent - self.step_started
        self._measure_progress()
        due = self.progress - self.validated_progress >= 1 / self.validations
        affordable = self.budget.seconds == math.inf or self.budget.spent >= self.next_validation
        if self.progress >= 1 or (due and affordable and self.progress < 1 - 0.5 / self.validations):
            self._validate()
            if self.progress >= 1 or self._out_of_patience():
                self._finish()
            self.checkpoint()
        elif self.budget.spent >= self.next_checkpoint:
            self.checkpoint()
        self.step_started = self.budget.spent

    def _measure_progress(self) -> None:
        validation = self.validation_seconds
        if validation is None:
            validation = min(self.budget.seconds * _UNTIMED_VALIDATION_SHARE, 60)
        reserve = validation + 2 * self.checkpoint_seconds + self.step_seconds
        reached = self.budget.progress(self.state.step, since=self.since, reserve=reserve)
        self.progress = max(self.progress, reached)
        self.advance(int(self.progress * 100) - self.percent)
        self.percent = int(self.progress * 100)

    def _validate(self) -> None:
        state, started = self.state, self.budget.spent
        self.network.eval()
        with torch.no_grad():
            error = self.task.validate()
        record: dict[str, float] = {"step": state.step, "seconds": round(started, 1)}
        report = []
        if self.losses:
            record["loss"] = float(np.mean(self.losses))
            report.append(f"loss {record['loss']:.3f}")
        if error is not None:
            record["error"] = error
            report.append(f"validation {self.task.error_name} {error:.4f}")
        if error is None or state.best_error is None or error <= state.best_error:
            state.best_error, state.best_step = error, state.step
            self.task.save(self.out)
            report.append("saved")
        self.network.train()
        state.history.append(record)
        log.info("Step %d, %.1f min: %s", state.step, started / 60, ", ".join(report))
        self.losses = []
        self.validated_progress = self.progress
        self.validation_seconds = self.budget.spent - started
        self.next_validation = self.budget.spent + _WORK_PER_CHORE * self.validation_seconds

    def _out_of_patience(self) -> bool:
        without_gain = sum(record["step"] > (self.state.best_step or 0) for record in self.state.history)
        return self.patience is not None and without_gain >= self.patience

    def _finish(self) -> None:
        seconds = None if self.budget.seconds == math.inf else self.budget.seconds
        self.state.finished_budget = [seconds, self.budget.steps]
        self.trainer.should_stop = True

    def checkpoint(self) -> None:
        if not self.trainer.is_global_zero:
            return
        self.state.seconds = started = self.budget.spent
        # The optimizer's moments are two thirds of the file, and of little use to a finished run.
        optimizer = None if self.state.finished_budget else self.trainer.optimizers[0]
        checkpoints.save_checkpoint(self.out, self.state, self.network, optimizer)
        self.checkpoint_seconds = self.budget.spent - started
        pause = min(max(self.budget.spent / 10, 5), 120)
        self.next_checkpoint = self.budget.spent + max(pause, 3 * _WORK_PER_CHORE * self.checkpoint_seconds)
