"""Short runs of the benchmarks that kill commands, refuse them space and damage their input."""

import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")
@pytest.mark.parametrize(
    ("script", "count", "success"), [("volume_faults.py", 3, "same files"), ("fuzz.py", 25, "error")]
)
def test_a_short_run_finds_no_fault(script, count, success):
    run = subprocess.run([sys.executable, BENCHMARKS / script, str(count)], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout.count(success) >= 6
