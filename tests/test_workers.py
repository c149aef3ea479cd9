import os
import time

import pytest

from offizin.errors import InputError, ToolError
from offizin.runtime import devices
from offizin.workers import run_jobs, worker_number


@pytest.mark.parametrize("workers", [1, 2])
def test_failed_jobs_do_not_stop_the_others(workers):
    def work(job):
        if job == 1:
            raise InputError("one is bad")
        return 6 // job

    results = dict(run_jobs(work, range(4), workers))

    assert (results[2], results[3], str(results[1])) == (3, 2, "one is bad")
    assert "ZeroDivisionError" in str(results[0])


def test_a_dead_worker_costs_only_the_job_that_killed_it():
    results = dict(run_jobs(lambda job: os._exit(9) if job == 2 else job, range(6), workers=2))

    assert isinstance(results.pop(2), ToolError)
    assert results == {0: 0, 1: 1, 3: 3, 4: 4, 5: 5}


def test_workers_take_the_gpus_in_turn(monkeypatch, tmp_path):
    def number(job):
        (tmp_path / str(job)).touch()
        while len(list(tmp_path.iterdir())) < 2:  # so that no worker does both jobs
            time.sleep(0.01)
        return worker_number()

    numbers = {result for _, result in run_jobs(number, range(2), workers=2)}
    monkeypatch.setattr(devices, "count_gpus", lambda: 2)
    assert {devices.device_of_worker("auto", number) for number in numbers} == {"cuda:0", "cuda:1"}
    assert {devices.device_of_worker("cuda:1", number) for number in numbers} == {"cuda:1"}
