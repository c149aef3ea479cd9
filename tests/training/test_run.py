import multiprocessing
import signal
import sys
from itertools import islice

import numpy as np
import pytest
import torch

from offizin.errors import InputError, OffizinError
from offizin.runtime.model_folder import read_weights, save_model
from offizin.training import budget as budget_module
from offizin.training.batch_workers import batches_of
from offizin.training.budget import Budget, rate_factor
from offizin.training.checkpoints import CHECKPOINT_FILE
from offizin.training.run import run_training
from offizin.training.task import Task


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(budget_module, "time", clock)
    return clock


class Doubling(Task):
    """Learns y = 2x. On the clock, a step takes one second and a validation three."""

    def __init__(self, clock=None, errors=None, dies_at=None):
        self.network = torch.nn.Linear(1, 1, bias=False)
        torch.nn.init.zeros_(self.network.weight)
        self.clock, self.errors, self.dies_at = clock or Clock(), errors, dies_at
        self.rates, self.validated = [], []

    def batches(self, rng):
        while True:
            yield torch.tensor(rng.normal(size=(8, 1)), dtype=torch.float32)

    def loss(self, batch):
        if len(self.rates) == self.dies_at:
            raise MemoryError
        self.clock.now += 1
        self.rates.append(self.adam.param_groups[0]["lr"])
        return (self.network(batch) - 2 * batch).square().mean()

    def optimizer(self):
        self.adam = torch.optim.Adam(self.network.parameters(), 0.2)
        return self.adam

    def validate(self):
        self.clock.now += 3
        self.validated.append(self.network.weight.item())
        return self.errors.pop(0) if self.errors else abs(self.validated[-1] - 2)

    def save(self, folder):
        save_model(folder, "toy", 1, {}, self.network)


def test_a_run_learns_and_writes_nothing_but_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state = run_training(Doubling(), tmp_path / "out", Budget(steps=80), {})
    assert state.step == 80
    assert read_weights(tmp_path / "out")["weight"].item() == pytest.approx(2, abs=0.05)
    written = {path.name for path in tmp_path.rglob("*")}
    assert written == {"out", "model.json", "weights.safetensors", CHECKPOINT_FILE}


def test_the_minutes_cover_loading_and_validation_and_the_rate_fits_them(tmp_path, clock):
    budget, task = Budget(minutes=2), Doubling(clock)
    clock.now += 20
    run_training(task, tmp_path, budget, {})
    assert 115 <= clock.now <= 120
    assert task.rates[0] < 0.02
    assert max(task.rates) > 0.19
    assert task.rates[-1] < 0.01


def test_a_budget_that_loading_used_up_still_gives_a_model(tmp_path, clock):
    budget = Budget(minutes=0.1)
    clock.now += 20
    assert run_training(Doubling(clock), tmp_path, budget, {}).step == 1
    assert "weight" in read_weights(tmp_path)


def test_the_best_weights_are_kept_and_not_the_last(tmp_path):
    task = Doubling(errors=[0.5, 0.1, 0.3, 0.4])
    state = run_training(task, tmp_path, Budget(steps=16), {}, validations=4)
    assert (state.best_step, state.best_error) == (8, 0.1)
    assert read_weights(tmp_path)["weight"].item() == task.validated[1]


def test_patience_stops_a_run_that_never_beats_its_start(tmp_path):
    task = Doubling(errors=[0.1, 0.2, 0.3])
    state = run_training(task, tmp_path, Budget(steps=16), {}, validate_first=True, patience=2)
    assert (state.step, state.best_step) == (4, 0)


def test_a_dead_run_resumes_with_its_weights_moments_and_clock(tmp_path, clock):
    with pytest.raises(MemoryError):
        run_training(Doubling(clock, dies_at=60), tmp_path, Budget(minutes=2), {})
    task = Doubling(clock)
    state = run_training(task, tmp_path, Budget(minutes=2), {})
    assert 50 <= state.step - len(task.rates) <= 60
    assert clock.now <= 130
    assert task.adam.state[task.network.weight]["step"] == state.step
    assert task.validated[0] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("number", "error"), [(signal.SIGTERM, OffizinError), (signal.SIGINT, KeyboardInterrupt)]
)
def test_a_signal_ends_the_run_as_a_failure_and_loses_no_step(tmp_path, number, error):
    class Signalled(Doubling):
        def loss(self, batch):
            if len(self.rates) == 5:
                signal.raise_signal(number)
            return super().loss(batch)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(error):
        run_training(Signalled(), tmp_path, Budget(steps=80), {})
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    task = Doubling()
    run_training(task, tmp_path, Budget(steps=80), {})
    assert len(task.rates) in (74, 75)


def test_a_finished_run_goes_on_only_with_a_larger_budget(tmp_path):
    run_training(Doubling(), tmp_path, Budget(steps=10), {})
    again, longer = Doubling(), Doubling()
    run_training(again, tmp_path, Budget(steps=10), {})
    run_training(longer, tmp_path, Budget(steps=15), {})
    assert (len(again.rates), len(longer.rates)) == (0, 5)


def test_other_settings_a_foreign_model_and_a_damaged_checkpoint_are_refused(tmp_path):
    run_training(Doubling(), tmp_path, Budget(steps=2), {"data": "a"})
    with pytest.raises(InputError, match=r"other settings \(data\)"):
        run_training(Doubling(), tmp_path, Budget(steps=2), {"data": "b"})
    (tmp_path / CHECKPOINT_FILE).write_bytes(b"rubbish")
    with pytest.raises(InputError, match="damaged"):
        run_training(Doubling(), tmp_path, Budget(steps=2), {"data": "a"})
    (tmp_path / CHECKPOINT_FILE).unlink()
    with pytest.raises(InputError, match="already holds a model"):
        run_training(Doubling(), tmp_path, Budget(steps=2), {"data": "a"})


def test_divergence_is_reported(tmp_path):
    task = Doubling()
    torch.nn.init.constant_(task.network.weight, torch.nan)
    with pytest.raises(OffizinError, match="diverged"):
        run_training(task, tmp_path, Budget(steps=500), {})


@pytest.mark.parametrize("minutes", [0, -1, float("nan"), float("inf")])
def test_senseless_minutes_are_refused(minutes):
    with pytest.raises(InputError, match="--minutes"):
        Budget(minutes)


def test_a_long_run_is_warm_after_a_hundred_steps():
    assert rate_factor(100, 0.001) == pytest.approx(1, abs=0.001)


def test_two_processes_learn_one_network_from_different_batches(tmp_path):
    class Sharing(Task):
        """The mean of the two processes' targets is 2."""

        network = torch.nn.Linear(1, 1, bias=False)

        def batches(self, rng):
            (tmp_path / f"drew-{rng.integers(10**9)}").touch()
            while True:
                yield torch.ones(1, 1)

        def loss(self, batch):
            return (self.network(batch) - 1 - 2 * torch.distributed.get_rank()).square().mean()

        def optimizer(self):
            return torch.optim.SGD(self.network.parameters(), 0.3)

        def validate(self):
            return None

        def save(self, folder):
            save_model(folder, "toy", 1, {}, self.network)

    state = run_training(Sharing(), tmp_path / "out", Budget(steps=40), {}, device="cpu", devices=2)
    assert state.step == 40
    assert read_weights(tmp_path / "out")["weight"].item() == pytest.approx(2, abs=0.01)
    assert len(list(tmp_path.glob("drew-*"))) == 2


@pytest.mark.filterwarnings("ignore:This DataLoader will create")
@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked")
def test_workers_make_other_batches_than_each_other_and_the_same_again(tmp_path):
    def first_batches():
        return torch.stack(list(islice(batches_of(Doubling(), np.random.default_rng(1), workers=2), 4)))

    assert len(first_batches().unique()) == 4 * 8
    assert torch.equal(first_batches(), first_batches())
    run_training(task := Doubling(), tmp_path, Budget(steps=40), {}, workers=2)
    assert task.network.weight.item() == pytest.approx(2, abs=0.3)
    assert not [child for child in multiprocessing.active_children() if "Loky" not in child.name]
