"""What a trainer hands to the run."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import torch


class Task(ABC):
    """A network with its data. The run moves `network` and the batches to the device."""

    network: torch.nn.Module
    error_name = "error"
    """What `validate` measures, for messages."""
    gradient_limit: float | None = None
    """Gradients are clipped to this norm. Fused optimizers in mixed precision do not allow it."""
    progress = 0.0
    """How far the run has come, from 0 to 1."""

    @abstractmethod
    def batches(self, rng: np.random.Generator) -> Iterable[Any]:
        """Training batches without end: tensors, or lists, tuples and dicts of them.

        This may run in a worker, which sees the task as it was at the start.
        """

    @abstractmethod
    def loss(self, batch: Any) -> torch.Tensor:
        """Called in training mode, under autocast."""

    @abstractmethod
    def optimizer(self) -> torch.optim.Optimizer:
        """With the peak learning rates, which the run scales to fit its budget."""

    @abstractmethod
    def validate(self) -> float | None:
        """Lower is better; None without validation data, which keeps the latest weights.

        Called in evaluation mode, without gradients or autocast.
        """

    @abstractmethod
    def save(self, folder: Path) -> None:
        """Write the usable model. Called whenever the network is the best so far."""
