"""Training budgets in CPU time, so that other work on the machine does not shorten a compared run."""

import logging
import time
from types import SimpleNamespace

from offizin.training import budget


def count_cpu_time_only() -> None:
    """And show the progress, as these runs are long."""
    budget.time = SimpleNamespace(monotonic=time.process_time)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("offizin.training").setLevel(logging.INFO)
