import json

import pytest
import torch

from offizin.errors import InputError, MissingDependencyError
from offizin.runtime.devices import uses_bf16
from offizin.runtime.model_folder import load_weights, model_identity, read_description, save_model


@pytest.fixture
def folder(tmp_path):
    save_model(tmp_path, "toy", 1, {"alphabet": "ſ"}, torch.nn.Linear(2, 1))
    return tmp_path


def test_half_precision_spares_numbers_that_it_cannot_hold(tmp_path):
    saved, loaded = torch.nn.Linear(2, 1), torch.nn.Linear(2, 1)
    torch.nn.init.constant_(saved.bias, 1e6)
    save_model(tmp_path, "toy", 1, {}, saved, half=True)
    load_weights(tmp_path, loaded)
    assert torch.equal(loaded.weight, saved.weight.half().float())
    assert loaded.bias.item() == 1e6


def test_the_identity_follows_the_weights(folder):
    before = model_identity(folder)
    save_model(folder, "toy", 1, {"alphabet": "ſ"}, torch.nn.Linear(2, 1))
    assert read_description(folder, "toy", 1) == {"alphabet": "ſ"}
    assert model_identity(folder) != before


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("{", "not valid JSON"),
        ("[]", "no model of Offizin's"),
        (json.dumps({"kind": "recognizer", "version": 1}), "describes a recognizer"),
        (json.dumps({"kind": "toy", "version": 2}), "format version 2"),
    ],
)
def test_a_wrong_description_is_named(folder, content, cause):
    (folder / "model.json").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_description(folder, "toy", 1)


def test_missing_mismatched_and_pickled_weights_are_refused(folder):
    with pytest.raises(MissingDependencyError, match="is not a folder"):
        read_description(folder / "absent", "toy", 1)
    with pytest.raises(InputError, match="does not fit"):
        load_weights(folder, torch.nn.Linear(3, 1))
    torch.save(torch.nn.Linear(2, 1).state_dict(), folder / "weights.safetensors")
    with pytest.raises(InputError, match="cannot be read"):
        load_weights(folder, torch.nn.Linear(2, 1))


@pytest.mark.parametrize("native", [True, False])
def test_bf16_is_used_only_where_the_processor_has_it(monkeypatch, native):
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: native)
    assert uses_bf16(torch.device("cpu")) is native
    assert not uses_bf16(torch.device("cpu"), "fp32")
