import json
import socket

import numpy as np
import pytest
import torch

from offizin.detector import load_detector, train_detector
from offizin.detector.description import SHIPPED_MODEL, read_description
from offizin.errors import InputError, MissingDependencyError
from offizin.evaluation.average_precision import average_precision
from offizin.formats.page_xml import write_page
from offizin.page import Box, Page, Region
from offizin.runtime.model_folder import read_weights
from offizin.scans.images import save_image


@pytest.fixture(autouse=True)
def _no_network(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a connection was opened"))


def test_fine_tuning_teaches_the_shipped_model_other_classes(data_set, drawn_page, tmp_path):
    out = train_detector(data_set(count=3), tmp_path / "model", from_model="default", steps=12)
    assert read_description(out).names == ["body", "rule", "title"]
    image, truth = drawn_page(seed=9)
    found = Page(truth.width, truth.height, regions=load_detector(out).detect(image))
    scores = average_precision([truth], [found]).per_class
    assert min(scores["body"].ap50, scores["title"].ap50) > 0.7


def test_fine_tuning_on_regions_alone_keeps_the_lines(data_set, drawn_page, tmp_path):
    out = train_detector(
        data_set(count=2),
        tmp_path / "model",
        from_model="default",
        steps=10,
        learning_rate=1e-3,
        only="detector",
    )
    image, _ = drawn_page(seed=9)
    before, after = (sum(len(r.lines) for r in load_detector(model).layout(image)) for model in (None, out))
    assert after == pytest.approx(before, abs=2)


def test_a_set_without_regions_teaches_lines_and_leaves_the_regions_alone(shared_data, tmp_path):
    page = next((shared_data / "catalogues-turnus/train").glob("*.xml"))
    old, new = map(
        read_weights,
        (SHIPPED_MODEL, train_detector(page, tmp_path, from_model="default", steps=2, only="detector")),
    )
    assert {name.split(".")[0] for name in old if not torch.equal(old[name], new[name])} == {"map_head"}


def test_blank_broken_and_degenerate_pages_do_not_stop_a_run(cli, data_set, tmp_path):
    pages = data_set(count=1)
    odd = [Box(10, 50, 200, 50), Box(30, 30, 30, 30), Box(900, 900, 990, 990), Box(-20, -20, 40, 10)]
    for stem, regions in {"blank": [], "odd": [Region(box.polygon) for box in odd], "broken": []}.items():
        save_image(pages / f"{stem}.png", np.full((300, 200), 255, np.uint8))
        write_page(Page(200, 300, f"{stem}.png", regions), pages / f"{stem}.xml")
    (pages / "broken.png").write_bytes(b"no image")
    command = ("detector", "train", pages, "--out", tmp_path / "model", "--no-download", "--steps", 3)

    result = cli(*command)
    assert result.exit_code == 0
    assert "broken.png" in result.stderr
    assert "3 pages to train on" in result.stderr
    assert all(weight.isfinite().all() for weight in read_weights(tmp_path / "model").values())
    assert "is finished" in cli(*command).stderr
    assert "other settings (labels)" in cli(*command, "--class-map", "body=paragraph").stderr


def test_kept_classes_keep_their_weights_beside_a_mapped_one(cli, data_set, tmp_path):
    options = ("--from", "default", "--keep-classes", "--steps", 1, "--learning-rate", 1e-7)
    rules = "title=H1,rule=,bdoy=x"
    result = cli(
        "detector", "train", data_set(count=1), "--out", tmp_path / "m", "--class-map", rules, *options
    )
    assert "No page has the class bdoy" in result.stderr
    old, new = load_detector(), load_detector(tmp_path / "m")
    assert set(new.description.names) == {*old.description.names, "body"}
    rows = [
        read_weights(folder)["box_head.classes.weight"][model.description.names.index("table")]
        for folder, model in ((SHIPPED_MODEL, old), (tmp_path / "m", new))
    ]
    assert torch.allclose(*rows, atol=1e-3)


def test_the_usual_steps_count_the_images_of_all_devices(cli, data_set, tmp_path, monkeypatch):
    def note(task, _out, budget, *_, **options):
        images, targets = next(task.batches(np.random.default_rng(0)))
        raise InputError(f"{len(images)} {len(targets)} {budget.steps} {options['workers']}")

    monkeypatch.setattr("offizin.training.run.run_training", note)
    monkeypatch.setattr("offizin.detector.training.train._LEAST_STEPS", 1)
    command = ("detector", "train", data_set(count=1), "--out", tmp_path / "m", "--no-download")
    assert "error: 2 2 5 3" in cli(*command, "--batch-size", 2, "--devices", 2, "--workers", 3).stderr
    assert "--batch-size is 0" in cli(*command, "--batch-size", 0).stderr


def test_a_failed_download_names_the_ways_without_it(data_set, tmp_path, monkeypatch):
    def offline(*_, **__):
        raise ConnectionError

    monkeypatch.setattr("timm.create_model", offline)
    with pytest.raises(MissingDependencyError, match=r"--from default.*--no-download"):
        train_detector(data_set(count=1), tmp_path / "model", steps=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--minutes", 0), "--minutes is 0"),
        (("--arch", "yolo"), "Choose faster-rcnn"),
        (("--only", "lines"), "It is detector, structure or tables"),
        (("--loss", "focal"), "only for the U-Nets"),
        (("--nodes", 2), "MASTER_ADDR"),
        (("--preset", "huge"), "compact or paper"),
        (("--from", "nowhere"), "nowhere: is not a folder"),
        (("--from", "default", "--preset", "paper"), "fine-tuning cannot change"),
        (("--device", "tpu"), "no device 'tpu'"),
        (("--device", "cuda:99"), "no GPU"),
        (("--precision", "int4"), "no precision"),
        (("--partial", "elsewhere"), "names none of the data sets"),
        (("--class-map", "*="), "no readable page has a labelled region"),
    ],
)
def test_a_bad_option_gives_one_line_and_no_folder(cli, data_set, tmp_path, options, cause):
    result = cli("detector", "train", data_set(count=1), "--out", tmp_path / "model", *options)
    assert result.exit_code > 0
    assert cause in result.stderr.splitlines()[-1]
    assert not (tmp_path / "model").exists()


def test_a_model_is_never_trained_onto_itself(cli, data_set, tmp_path):
    content = {"kind": "detector", "version": 1, **load_detector().description.model_dump(mode="json")}
    (tmp_path / "model.json").write_text(json.dumps(content))
    result = cli("detector", "train", data_set(count=1), "--out", tmp_path, "--from", tmp_path)
    assert "is the model to start from" in result.stderr
