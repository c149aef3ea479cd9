"""The networks that read without PyTorch must see what those that were trained see."""

import numpy as np
import pytest
import torch

from offizin.detector.cpu.network import CpuNetwork
from offizin.detector.description import SHIPPED_MODEL, read_description, save_detector
from offizin.detector.networks import build_network, load_network
from offizin.errors import InputError
from offizin.page import Box
from offizin.runtime.model_folder import read_weights


def both_forms(folder):
    description = read_description(folder)
    return load_network(folder, description), CpuNetwork(folder, description)


def test_floats_give_what_pytorch_gives_and_integers_nearly(drawn_page):
    view = drawn_page(pitch=14, width=330, height=440)[0]
    trained, light = both_forms(SHIPPED_MODEL)
    wanted, exact, rounded = trained.run(view, "fp32"), light.run(view, "fp32"), light.run(view)
    assert (wanted.scores > 0.5).sum() >= 2
    for part in ("boxes", "scores", "classes", "maps"):
        assert np.allclose(getattr(exact, part), getattr(wanted, part), atol=0.02), part
    assert ((rounded.maps[0] > 0) != (wanted.maps[0] > 0)).mean() < 0.005
    for box in wanted.boxes[wanted.scores > 0.7]:
        assert max(Box(*box).iou(Box(*other)) for other in rounded.boxes) > 0.9


def test_masks_are_those_of_pytorch(tmp_path, drawn_page):
    description = read_description(SHIPPED_MODEL).model_copy(update={"arch": "mask-rcnn"})
    torch.manual_seed(0)
    network = build_network(description)
    network.load_state_dict(read_weights(SHIPPED_MODEL), strict=False)
    save_detector(tmp_path, description, network)
    view = drawn_page(pitch=14, width=250, height=310)[0]
    wanted, found = (form.run(view, "fp32").outlines for form in both_forms(tmp_path))
    assert np.allclose(np.vstack(found), np.vstack(wanted), atol=0.05)


def test_a_blank_page_has_maps():
    output = CpuNetwork(SHIPPED_MODEL, read_description(SHIPPED_MODEL)).run(np.full((5, 70), 255, np.uint8))
    assert np.isfinite(output.maps).all() and len(output.boxes) == len(output.classes)


@pytest.mark.parametrize("change", [{"arch": "mask-rcnn"}, {"finds_lines": False}, {"classes": []}])
def test_weights_of_another_network_are_refused(change):
    with pytest.raises(InputError, match="does not fit"):
        CpuNetwork(SHIPPED_MODEL, read_description(SHIPPED_MODEL).model_copy(update=change))
