import numpy as np
import pytest
import torch

from offizin.errors import InputError
from offizin.runtime.model_folder import read_arrays
from offizin.structure.description import SHIPPED_MODEL, read_description, save_structure
from offizin.structure.features import LINE_FEATURES, PAIR_FEATURES
from offizin.structure.inference import TrainedNetwork
from offizin.structure.model import load_structure
from offizin.structure.neighbours import NONE, SLOTS
from offizin.structure.network import StructureNetwork
from offizin.structure.order_features import ORDER_FEATURES


@pytest.mark.parametrize("lines", [1, 2, 37])
def test_numpy_gives_what_pytorch_gives(lines):
    random, weights = np.random.default_rng(lines), read_arrays(SHIPPED_MODEL)
    classes = len(weights["class_head.bias"])
    taught, trained = StructureNetwork(classes).requires_grad_(False), TrainedNetwork(weights)
    taught.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})
    graph = (
        random.random((lines, LINE_FEATURES), np.float32),
        random.integers(NONE, lines, (lines, SLOTS)),
        random.random((lines, SLOTS, PAIR_FEATURES), np.float32),
        random.random((lines, classes), np.float32),
    )
    judged = trained(*graph)
    for found, wanted in zip(judged, taught(*map(torch.from_numpy, graph)), strict=True):
        np.testing.assert_allclose(found, wanted, atol=2e-3, rtol=1e-4)
    pairs = (
        judged.states,
        *random.integers(lines, size=(2, 9)),
        random.random((9, ORDER_FEATURES), np.float32),
    )
    wanted = taught.precedence(*map(torch.from_numpy, pairs))
    np.testing.assert_allclose(trained.precedence(*pairs), wanted, atol=2e-3)


@pytest.mark.parametrize("network", [torch.nn.Linear(1, 1), StructureNetwork(3)])
def test_weights_of_another_model_are_refused(tmp_path, network):
    save_structure(tmp_path, read_description(SHIPPED_MODEL), network)
    with pytest.raises(InputError, match="does not fit"):
        load_structure(tmp_path)
