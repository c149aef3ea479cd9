"""Adam for biases, filters and the output layer; Muon (Jordan et al. 2024) for the inner matrices.

PyTorch has both, but as two optimizers, and its Muon is very slow on processors without bf16.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.9
_QUINTIC = (3.4445, -4.7750, 2.0315)
_ITERATIONS = 4
_ADAM_STEP_SIZE = 0.2  # the usual size of Adam's steps, in learning rates


class MuonAdam(torch.optim.Adam):
    """Groups with `"muon": True` take orthogonalised steps, so that rare directions are learnt as fast."""

    def __init__(self, groups: Iterable[dict[str, Any]], dtype: torch.dtype) -> None:
        super().__init__(groups, betas=(_MOMENTUM, 0.99))
        self._dtype = dtype

    def step(self, closure: Any = None) -> Any:
        loss = closure() if closure else None
        with torch.no_grad():
            for group in self.param_groups:
                for matrix in group["params"] if group.get("muon") else ():
                    if matrix.grad is not None:
                        matrix.sub_(self._direction(matrix, matrix.grad), alpha=group["lr"])
                        matrix.grad = None  # which makes Adam pass it over
        super().step()
        return loss

    def _direction(self, matrix: Tensor, gradient: Tensor) -> Tensor:
        # Adam expects a step count in every state that it loads.
        state = self.state[matrix]
        if not state:
            state.update(step=torch.zeros(()), momentum=torch.zeros_like(matrix))
        ahead = gradient.lerp(state["momentum"].lerp_(gradient, 1 - _MOMENTUM), _MOMENTUM)
        ahead = ahead.flatten(1)
        tall = len(ahead) > ahead.shape[1]
        update = ((ahead.T if tall else ahead) / (ahead.norm() + 1e-12)).to(self._dtype)
        a, b, c = _QUINTIC
        for _ in range(_ITERATIONS):
            gram = update @ update.T
            update = torch.addmm(update, torch.addmm(gram, gram, gram, beta=b, alpha=c), update, beta=a)
        update = (update.T if tall else update).float().reshape(matrix.shape)
        return update * (_ADAM_STEP_SIZE * update.numel() ** 0.5 / (update.norm() + 1e-12))
