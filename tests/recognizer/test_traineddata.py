import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.recognizer.tesseract_layers import read_layers
from offizin.recognizer.tesseract_model import read_traineddata, to_components
from offizin.recognizer.traineddata import FormatError, Slot, join_components, split_components
from offizin.tools import tesseract


@pytest.fixture(scope="module")
def deu():
    return tesseract.find_model("deu")


def matrices(components):
    return [matrix for layer in read_layers(components[Slot.NETWORK])[0].walk() for matrix in layer.matrices]


def test_the_container_survives_byte_for_byte(deu):
    assert join_components(split_components(deu.read_bytes())) == deu.read_bytes()


@pytest.mark.parametrize(
    ("name", "height", "states", "outputs"),
    [("deu", 36, 192, 115), ("frk", 48, 384, 99), ("Fraktur", 48, 384, 167)],
)
def test_installed_models_load(name, height, states, outputs):
    model = read_traineddata(tesseract.find_model(name))
    assert (model.network.shape.height, model.network.shape.states[-1]) == (height, states)
    assert len(model.symbols) + 1 == outputs
    assert model.symbols[0] == " "


@pytest.mark.parametrize("integer", [True, False])
def test_weights_survive_the_way_through_pytorch(deu, integer):
    written = to_components(read_traineddata(deu), integer=integer)
    for before, after in zip(matrices(split_components(deu.read_bytes())), matrices(written), strict=True):
        np.testing.assert_allclose(after, before, rtol=1e-5)


@pytest.mark.parametrize("integer", [True, False])
def test_the_binary_reads_a_model_with_a_larger_alphabet(deu, draw_line, tmp_path, integer):
    model = read_traineddata(deu).extended(["ſ⸗ uͤber Pečka \ue001"])
    path = tmp_path / "a+b.traineddata"
    path.write_bytes(join_components(to_components(model, integer=integer)))
    assert {"ſ", "⸗", "uͤ", "č", "\ue001"} <= set(read_traineddata(path).symbols)
    assert tesseract.read_lines([draw_line("Hofrath in Prag")], path)[0].text == "Hofrath in Prag"


def test_a_larger_alphabet_keeps_the_old_outputs(deu):
    model = read_traineddata(deu)
    old, new = model.network.output.weight, model.extended(["ſ"]).network.output.weight
    assert len(new) == len(old) + 1
    assert torch.equal(new[:-2], old[:-1])
    assert torch.equal(new[-1], old[-1])


def test_a_mark_that_the_alphabet_has_alone_stays_apart(deu):
    model = read_traineddata(deu)
    assert model.split("uͤb") == ["uͤ", "b"]
    assert model.extended(["\u0364"]).split("uͤb") == ["u", "\u0364", "b"]


@pytest.mark.parametrize("length", [0, 3, 100, 5000, 400_000])
def test_a_file_that_is_cut_short_is_refused_by_name(deu, tmp_path, length):
    path = tmp_path / "short.traineddata"
    path.write_bytes(deu.read_bytes()[:length])
    with pytest.raises(InputError, match=r"short\.traineddata: cannot be loaded"):
        read_traineddata(path)


@given(position=st.integers(0, 330), value=st.integers(0, 255))
def test_a_damaged_network_raises_nothing_but_format_errors(deu, position, value):
    network = bytearray(split_components(deu.read_bytes())[Slot.NETWORK])
    network[position] = value
    try:
        root, _ = read_layers(bytes(network))
    except FormatError:
        return
    assert root.kind == "Series"
