import os
import signal
import threading
import time

import pytest
from distributed import LocalCluster

from offizin import generate_pages, read
from offizin.errors import InputError, ToolError
from offizin.formats.page_xml import read_page
from offizin.generator import pages as pages_module
from offizin.workers import run_jobs


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, worker_dashboard_address="127.0.0.1:0", **options) as cluster:
        yield cluster


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_cluster_makes_what_local_workers_do_although_one_is_killed(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pages_module, "PAGES_PER_RUN", 2)
    options = {"style": "book", "dpi": 110, "seed": 3}
    generate_pages(6, "here", workers=1, **options)
    generate_pages(6, "there", cluster=cluster.scheduler_address, **options)
    assert contents(tmp_path / "here") == contents(tmp_path / "there")

    def kill_a_worker():
        while not any(tmp_path.glob("text-there/*.xml")):
            time.sleep(0.02)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)

    killer = threading.Thread(target=kill_a_worker, daemon=True)
    killer.start()
    outcome = read("there/pages", "text-there", cluster=cluster.scheduler_address)
    read("here/pages", "text-here", workers=1)
    assert (outcome.made + outcome.kept, outcome.failures, killer.is_alive()) == (6, [], False)
    for path in (tmp_path / "text-here").glob("*.xml"):
        assert read_page(path) == read_page(tmp_path / "text-there" / path.name)


def test_a_job_that_kills_every_worker_fails_alone(cluster):
    def double(number):
        return os._exit(1) if number == 2 else 2 * number

    results = dict(run_jobs(double, [1, 2], cluster=cluster.scheduler_address))
    assert results[1] == 2
    assert isinstance(results[2], ToolError)


def test_a_wrong_address_is_named():
    with pytest.raises(InputError, match="--cluster nonsense://"):
        list(run_jobs(abs, [1], cluster="nonsense://127.0.0.1"))
