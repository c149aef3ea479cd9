"""How long a run may last, and the learning rate that fits into that length."""

import math
import time

from offizin.errors import InputError

_WARM_UP_STEPS = 100
_WARM_UP_SHARE = 0.05
_FINAL_RATE = 0.02


class Budget:
    """Minutes, steps or both: whichever runs out first ends the run.

    The clock starts here, so make the budget before loading data. Resumed runs share one budget.
    """

    def __init__(self, minutes: float | None = None, steps: int | None = None) -> None:
        if minutes is not None and not 0 < minutes < math.inf:
            raise InputError(f"--minutes is {minutes:g}. Give a number above 0.")
        if steps is not None and steps < 1:
            raise InputError(f"The number of steps is {steps}. Give a number above 0.")
        self.seconds = math.inf if minutes is None else minutes * 60
        self.steps = steps
        self._started = time.monotonic()

    @property
    def spent(self) -> float:
        """Seconds, those of earlier sittings included."""
        return time.monotonic() - self._started

    def charge(self, seconds: float) -> None:
        self._started -= seconds

    def progress(self, step: int, *, since: float = 0.0, reserve: float = 0.0) -> float:
        """From 0 at `since` seconds to 1 when the steps are done or only `reserve` seconds are left."""
        available = self.seconds - reserve - since
        by_time = (self.spent - since) / available if available > 0 else 1.0
        return min(max(by_time, step / self.steps if self.steps else 0.0), 1.0)


def rate_factor(step: int, progress: float) -> float:
    """A short warm-up, then half a cosine, so that a run of any length ends with settled weights."""
    warm_up = min(max((step + 1) / _WARM_UP_STEPS, progress / _WARM_UP_SHARE), 1.0)
    return warm_up * (_FINAL_RATE + (1 - _FINAL_RATE) * (1 + math.cos(math.pi * progress)) / 2)
