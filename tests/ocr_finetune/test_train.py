import shutil

import pytest
import torch

from offizin.formats.datasets import open_lines
from offizin.ocr_finetune import suggest_lines, train_recognizer
from offizin.ocr_finetune.starting_models import PRESETS, new_models
from offizin.ocr_finetune.task import LineTask
from offizin.page import TypeStyle
from offizin.recognizer import load_recognizer
from offizin.recognizer.networks import build_network
from offizin.recognizer.shapes import CnnLstmShape, ConvolutionalShape, TesseractShape
from offizin.recognizer.storage import load_line_models
from offizin.recognizer.traineddata import Slot, split_components
from offizin.storage.text_files import read_table
from offizin.tools import tesseract

TINY = {"engine": "lstm", "shape": "16:32:0", "height": 16, "augment": False, "learning_rate": 0.03}


def share_read_right(spec, folder, count=20):
    lines = open_lines(folder)[:count]
    found = load_recognizer(spec).read_lines([line.load_image() for line in lines])
    return sum(line.text == result.text for line, result in zip(lines, found, strict=True)) / len(lines)


@pytest.fixture(scope="module")
def vote(numbers, tmp_path_factory):
    out = tmp_path_factory.mktemp("vote")
    return train_recognizer([numbers], out, **TINY, folds=2, epochs=14, batch_size=6, patience=50).path


def test_the_stock_binary_reads_a_symbol_that_its_model_lacked(cli, write_lines, tmp_path):
    texts = [f"{name} # {number}" for name in ("Wien", "Graz", "Prag") for number in (12, 7)]
    lines = write_lines(tmp_path / "lines", texts, [text.replace("#", "♔") for text in texts])
    (tmp_path / "words.txt").write_text("Wien\nk.k.\nΩmega\n")
    command = ["ocr", "train", lines, "--from", "deu", "--out", tmp_path / "out", "--name", "orders"]
    command += ["--epochs", 30, "--batch-size", 3, "--learning-rate", 0.01, "--no-augment"]
    result = cli(*command, "--words", tmp_path / "words.txt")
    path = tmp_path / "out" / "orders.traineddata"
    assert (result.exit_code, result.stdout) == (0, f"{path}\n")
    assert f"Tesseract {tesseract.version()} reads 6" in result.stderr
    assert "such as Ωmega" in result.stderr
    assert Slot.WORDS in split_components(path.read_bytes())
    assert share_read_right(f"tesseract:{path}", lines) == share_read_right(path.parent, lines) == 1

    integer_size = path.stat().st_size
    assert "this run is finished" in cli(*command, "--float").stderr
    assert path.stat().st_size > 5 * integer_size


def test_lstmtraining_continues_an_installed_integer_model(write_lines, tmp_path):
    lines = write_lines(tmp_path / "lines", ["Wien", "Prag"], ["Wien", "Praǧ"])
    trained = train_recognizer([lines], tmp_path / "out", base="deu", backend="lstmtraining", epochs=6)
    (before,), (after,) = load_line_models(tesseract.find_model("deu")), load_line_models(trained.path.parent)
    assert "ǧ" in after.symbols
    assert 0 < (after.network.column.weight_ih_l0 - before.network.column.weight_ih_l0).abs().max() < 0.1
    assert share_read_right(f"tesseract:{trained.path}", lines, count=1) == 1


def test_folds_learn_from_scratch_and_vote(vote, numbers):
    assert len(load_line_models(vote)) == 2
    assert share_read_right(vote, numbers) >= 0.9


def test_a_convolutional_network_learns_symbols_and_styles(write_lines, tmp_path):
    texts = [f"{number} {letter}" for number in range(4) for letter in "ox"]
    lines = write_lines(tmp_path / "lines", texts)
    for number in range(len(texts)):
        (lines / f"{number}.style").write_text('{"version": 1, "words": [["bold"], []]}')
    options = TINY | {"shape": "convolutional", "learning_rate": 0.004, "batch_size": 8}
    model = train_recognizer([lines], tmp_path / "out", **options, epochs=50).path
    (line,) = load_recognizer(model).read_lines([open_lines(lines)[3].load_image()])
    assert [(word.text, word.style) for word in line.words] == [("1", TypeStyle.BOLD), ("x", TypeStyle(0))]


def test_a_transformer_starts_from_the_shipped_network_and_reads(cli, write_lines, tmp_path):
    lines = write_lines(tmp_path / "lines", ["Prag 12", "Graz # 7"], ["Prag 12", "Graz ♔ 7"])
    command = ["ocr", "train", lines, "--engine", "transformer", "--epochs", 2, "--out", tmp_path / "out"]
    assert "cannot start from an LSTM" in cli(*command, "--from", "deu").stderr
    assert "takes no --shape but" in cli(*command, "--shape", "paper").stderr
    assert cli(*command).exit_code == 0
    assert (
        cli("read", lines / "0.png", "--lines", "--ocr", tmp_path / "out", "--out", tmp_path).exit_code == 0
    )
    assert (tmp_path / "0.txt").read_text().strip() == "Prag 12"
    (line,) = load_recognizer(tmp_path / "out").read_lines([open_lines(lines)[0].load_image()])
    assert line.words[0].box.right < line.words[1].box.left


def test_every_network_trains_under_bf16_autocast():
    for shape in (
        ConvolutionalShape(features=8),
        TesseractShape(states=(8, 8, 8)),
        CnnLstmShape(states=(8,)),
    ):
        network = build_network(shape, 3)
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(torch.rand(2, shape.height, 24), torch.tensor([24, 20]))
        logits.sum().backward()
        assert logits.dtype == network.output.weight.grad.dtype == torch.float32


def test_fine_tuning_enlarges_the_alphabet_from_all_splits(vote, numbers, write_lines, tmp_path):
    validation = write_lines(tmp_path / "validation", ["12 x"])
    out = train_recognizer(
        [numbers], tmp_path / "out", engine="lstm", base=vote, validation=validation, epochs=0.2
    )
    assert set(load_line_models(out.path)[0].symbols) == set(" 0123456789x")


def test_suggestions_are_untranscribed_and_the_hardest_come_first(cli, vote, numbers, write_lines, tmp_path):
    pool = write_lines(tmp_path / "pool", ["Wegweiser am Quai", "Gasthof"])
    (pool / "0.gt.txt").unlink()
    shutil.copy(numbers / "3.png", pool / "easy.png")
    first, second = suggest_lines([pool], vote)
    assert (first.line, second.line) == (str(pool / "0.png"), str(pool / "easy.png"))
    assert first.disagreement > second.disagreement
    result = cli("ocr", "suggest", pool, "--model", vote, "--top", 1, "--out", tmp_path / "next.csv")
    assert result.stdout.split("\t")[2] == first.line
    assert [row["voter 2"] for row in read_table(tmp_path / "next.csv")] == [first.readings[1]]


def test_a_killed_run_resumes(numbers, tmp_path, monkeypatch, caplog):
    class Killed(Exception):
        pass

    steps, loss = [], LineTask.loss

    def counted_loss(task, batch):
        steps.append(batch)
        if len(steps) == 12:
            raise Killed
        return loss(task, batch)

    monkeypatch.setattr(LineTask, "loss", counted_loss)
    caplog.set_level("INFO", "offizin")
    with pytest.raises(Killed):
        train_recognizer([numbers], tmp_path, **TINY, epochs=2, patience=50)
    train_recognizer([numbers], tmp_path, **TINY, epochs=2, patience=50)
    assert "Resuming at step 9" in caplog.text
    assert len(steps) == 12 + 18 - 9


def test_training_stops_when_validation_no_longer_gains(numbers, tmp_path, monkeypatch):
    errors = [0.9, 0.8, 0.7, 0.6, 0.5]
    monkeypatch.setattr(LineTask, "validate", lambda task: errors.pop())
    train_recognizer([numbers], tmp_path, **TINY, epochs=2, patience=2)
    assert errors == [0.9, 0.8]


def test_the_presets_are_the_papers_networks():
    shapes = [new_models(name, None, 1, 0)[0].network.shape for name in PRESETS]
    expected = [((40, 60), (200,)), ((80, 100), (200, 200)), ((128, 128), (600, 600))]
    assert [(shape.filters, shape.states) for shape in shapes] == expected
    assert {shape.dropout for shape in shapes} == {0.5}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--engine", "gpt"], "'lstm' or 'transformer'"),
        (["--shape", "paper"], "Add --engine lstm"),
        (["--engine", "lstm", "--shape", "huge"], "paper-small"),
        (["--engine", "lstm", "--shape", "0:200"], "filters"),
        (["--name", "../up"], "--name cannot be"),
        (["--minutes", "0"], "--minutes cannot be"),
        (["--weight", "1", "--weight", "2"], "once for each data set"),
        (["--backend", "lstmtraining", "--folds", "5"], "one Tesseract model"),
        (["--from", "klingon"], "Installed are"),
    ],
)
def test_bad_options_fail_in_one_line_before_anything_is_written(cli, numbers, tmp_path, options, message):
    result = cli("ocr", "train", numbers, "--out", tmp_path / "out", *options)
    assert result.exit_code in (2, 3)
    assert message in result.stderr
    assert result.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()
