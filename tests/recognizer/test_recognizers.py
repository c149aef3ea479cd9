import json
import shutil

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from offizin.errors import InputError, MissingDependencyError
from offizin.evaluation.text import total_error_rates
from offizin.fonts import list_signs
from offizin.formats.datasets import open_lines
from offizin.generator.lines import generate_lines
from offizin.page import Box
from offizin.recognizer import load_recognizer, storage
from offizin.recognizer.inference import Crop
from offizin.recognizer.line_network import stack_lines
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.networks import build_network
from offizin.recognizer.onnx_network import OnnxNetwork
from offizin.recognizer.shapes import CnnLstmShape, ConvolutionalShape, TesseractShape
from offizin.tools import tesseract

TEXT = "Johann Berger, Hofrath in Prag"
SMALL_SHAPES = [
    ConvolutionalShape(filters=(4, 6, 8), features=16, blocks=2),
    TesseractShape(states=(8, 8, 8)),
    CnnLstmShape(filters=(4, 4, 4), states=(8, 8)),
]


@pytest.mark.parametrize("spec", [None, "frk", "tesseract:deu", "tesseract:default"])
def test_every_kind_gives_words_with_boxes_and_confidences(spec, draw_line):
    image = draw_line(TEXT)
    blank, line = load_recognizer(spec).read_lines([np.full((40, 300), 230, np.uint8), image])
    assert (blank.text, blank.words) == ("", [])
    assert [word.text for word in line.words] == line.text.split() == TEXT.split()
    assert all(0.3 < word.confidence <= 1 for word in line.words)
    assert all(Box(0, 0, *image.shape[::-1]).intersection(word.box) == word.box for word in line.words)


def test_word_boxes_fit_the_ink(shipped, draw_line):
    image, boxes = np.full((90, 700), 255, np.uint8), []
    for word in ("Berger", "Kaplan", "Prag"):
        ink = draw_line(word, margin=(0, 0))
        left = boxes[-1].right + 14 if boxes else 150
        boxes.append(Box(left, 30, left + ink.shape[1], 30 + len(ink)))
        image[boxes[-1].slices()] = ink
    (line,) = shipped.read_lines([image])
    assert min(word.box.iou(box) for word, box in zip(line.words, boxes, strict=True)) > 0.85


def test_margins_scale_contrast_and_neighbours_do_not_matter(shipped, draw_line):
    line = draw_line(TEXT)
    crowded = np.vstack([np.roll(line, 40, axis=1)[-16:], line, np.roll(line, 90, axis=1)[:16]])
    variants = [
        draw_line(TEXT, margin=(200, 45)),
        draw_line(TEXT, size=150),
        line // 4 + 120,
        255 - line,
        crowded,
    ]
    assert [found.text for found in shipped.read_lines(variants)] == [TEXT] * len(variants)


@pytest.mark.parametrize("shape", SMALL_SHAPES)
@settings(max_examples=6)
@given(widths=st.lists(st.integers(12, 500), min_size=2, max_size=4))
def test_no_network_lets_other_lines_reach_a_line(shape, widths):
    network = build_network(shape, 5).eval()
    rng = np.random.default_rng(0)
    lines = [rng.uniform(-1, 1, (shape.height, width)).astype(np.float32) for width in widths]
    frames = widths[1] // shape.stride
    with torch.no_grad():
        together, alone = network(*stack_lines(lines)), network(*stack_lines(lines[1:2]))
    torch.testing.assert_close(together[:frames, 1], alone[:frames, 0])


@pytest.mark.parametrize("shape", SMALL_SHAPES)
@pytest.mark.parametrize(("in_integers", "tolerance"), [(False, 1e-4), (True, 0.2)])
def test_onnx_runtime_computes_what_pytorch_does(tmp_path, shape, in_integers, tolerance):
    torch.manual_seed(0)
    line = np.random.default_rng(0).uniform(-1, 1, (shape.height, 203)).astype(np.float32)
    network = build_network(shape, 3)
    with torch.no_grad():
        network(*stack_lines([line]))  # moves the batch statistics off their starting values
        features = network.eval().encode(*stack_lines([line]))[: 203 // shape.stride, 0]
        wanted = [head(features).numpy() for head in network.heads]
    arrays = {name: values.numpy() for name, values in network.state_dict().items()}
    found = OnnxNetwork(LineWeights(tmp_path, shape, arrays, ("a", "b")), in_integers)(line)
    np.testing.assert_allclose(np.array(found), np.array(wanted), atol=tolerance)


@settings(max_examples=15)
@given(height=st.integers(0, 70), width=st.integers(0, 300), seed=st.integers(0, 9))
def test_any_image_gives_a_line_whose_words_lie_within_it(shipped, height, width, seed):
    (line,) = shipped.read_lines([np.random.default_rng(seed).integers(0, 256, (height, width), np.uint8)])
    assert all(
        Box(0, 0, width, height).intersection(word.box).area == word.box.area > 0 for word in line.words
    )


@pytest.fixture(scope="module")
def real_lines(shared_data):
    lines = open_lines(shared_data / "lines-fraktur19/dev/lines.tar.gz")[::16]
    return [line.text for line in lines], [line.load_image() for line in lines]


@pytest.mark.parametrize("spec", [None, "tesseract:default"])
def test_the_shipped_model_reads_real_fraktur(real_lines, spec):
    texts, images = real_lines
    found = [line.text for line in load_recognizer(spec).read_lines(images)]
    assert total_error_rates(zip(texts, found, strict=True)).cer < 0.015


def test_real_lines_read_the_same_alone_and_in_a_batch(shipped, real_lines):
    images = real_lines[1][:16]
    for image, together in zip(images, shipped.read_lines(images), strict=True):
        (alone,) = shipped.read_lines([image])
        assert alone.text == together.text
        assert alone.confidence == pytest.approx(together.confidence, abs=1e-4)


def test_the_shipped_traineddata_works_in_page_mode(draw_line):
    page = np.full((400, 800), 255, np.uint8)
    for top in (100, 150, 200):
        line = draw_line(TEXT)
        page[top : top + len(line), 100 : 100 + line.shape[1]] = line
    assert (
        tesseract.read_page(page, storage.SHIPPED_MODEL / "offizin.traineddata").text.split("\n")
        == [TEXT] * 3
    )


def test_the_binary_reads_every_order_sign(tmp_path):
    signs = [sign.character for sign in list_signs()]
    corpus = tmp_path / "corpus.txt"
    corpus.write_text(" ".join(f"Rath {sign}" for sign in signs), "utf-8")
    generate_lines(30, tmp_path / "lines", corpus=corpus, face="old-standard", clean=True, workers=1)
    images = [line.load_image() for line in open_lines(tmp_path / "lines")]
    text = "".join(line.text for line in load_recognizer("tesseract:default").read_lines(images))
    assert [sign for sign in signs if sign not in text] == []


def test_a_line_in_another_script_is_unreadable_and_its_latin_neighbour_is_not(shipped, tmp_path):
    for name, text in {"ru": "Въ началѣ было слово у него", "la": "In principio erat verbum apud"}.items():
        (corpus := tmp_path / f"{name}.txt").write_text(text, "utf-8")
        generate_lines(3, tmp_path / name, corpus=corpus, face="old-standard", clean=True, workers=1)
        lines = shipped.read_lines([line.load_image() for line in open_lines(tmp_path / name)])
        assert {line.is_unreadable for line in lines} == {name == "ru"}


def test_the_identity_changes_with_the_word_list(shipped, tmp_path):
    (tmp_path / "words.txt").write_text("Hofrath")
    assert shipped.identity.startswith("default@")
    assert load_recognizer(words=tmp_path / "words.txt").identity != shipped.identity


def test_unknown_models_are_refused_with_the_choices(tmp_path):
    with pytest.raises(MissingDependencyError, match=r"Installed are: .*frk"):
        load_recognizer("klingon")
    with pytest.raises(InputError, match=r"holds no model\.json"):
        load_recognizer(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "format version 3"),
        ({"symbols": ["a"]}, "does not fit"),
        ({"shape": {"kind": "oracle"}}, "'shape' is wrong"),
    ],
)
def test_a_damaged_model_folder_is_refused(tmp_path, change, message):
    shutil.copytree(storage.SHIPPED_MODEL, tmp_path / "model")
    path = tmp_path / "model" / "model.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_recognizer(path.parent)


def test_a_lone_letter_is_not_cut_down_to_its_serifs():
    image = np.full((50, 60), 230, np.uint8)
    image[10:13, 12:44] = image[10:20, 12:15] = image[10:20, 41:44] = image[10:40, 25:31] = 20
    rows = Crop.of(image).rows
    assert rows.start <= 10
    assert rows.stop >= 40
