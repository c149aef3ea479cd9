import cv2
import numpy as np
import pytest

from offizin.errors import InputError, MissingDependencyError, ToolError
from offizin.tools import tesseract


@pytest.fixture
def fake_tesseract(tmp_path, monkeypatch):
    def install(version, otherwise=""):
        program = tmp_path / "tesseract"
        program.write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && echo tesseract {version} && exit\n{otherwise}\n'
        )
        program.chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}:/bin")

    return install


def test_a_page_comes_back_as_regions_lines_and_words():
    image = np.full((300, 900), 255, np.uint8)
    for row, text in enumerate(["Wien im Jahre 1860", "Prag und Graz"]):
        cv2.putText(image, text, (50, 100 + 70 * row), cv2.FONT_HERSHEY_COMPLEX, 1.5, 0, 2, cv2.LINE_AA)
    page = tesseract.read_page(image, "deu")
    assert page.text == "Wien im Jahre 1860\nPrag und Graz"
    first = next(page.words())
    assert first.box.left == pytest.approx(50, abs=8)
    assert 0.5 < first.confidence <= 1


def test_an_empty_page_has_no_regions():
    assert tesseract.read_page(np.full((200, 200), 255, np.uint8), "deu").regions == []


def test_models_are_found_by_name_or_path(tmp_path):
    assert "frk" in tesseract.installed_models()
    assert tesseract.find_model(tesseract.find_model("frk")).name == "frk.traineddata"
    with pytest.raises(InputError, match="no such file"):
        tesseract.find_model(tmp_path / "gone.traineddata")


def test_a_model_that_the_binary_cannot_load_is_named(tmp_path):
    (tmp_path / "bad.traineddata").write_text("not a model")
    with pytest.raises(ToolError, match=r"bad\.traineddata"):
        tesseract.read_page(np.zeros((50, 50), np.uint8), tmp_path / "bad.traineddata")


def test_an_old_version_is_refused(fake_tesseract):
    fake_tesseract("3.05.02")
    with pytest.raises(MissingDependencyError, match=r"is version 3\.05\.02"):
        tesseract.installed_models()


def test_it_runs_on_one_thread_and_its_complaint_is_passed_on(fake_tesseract):
    fake_tesseract("5.3.0", 'echo "threads: $OMP_THREAD_LIMIT" >&2; exit 1')
    with pytest.raises(ToolError, match="status 1: threads: 1"):
        tesseract.installed_models()


def test_a_hanging_binary_is_stopped(fake_tesseract):
    fake_tesseract("5.3.0", "exec sleep 60")
    with pytest.raises(ToolError, match="was stopped"):
        tesseract.run_tool("tesseract", seconds=0.1)


def test_version_4_tells_its_folder_and_frk_has_two_names(fake_tesseract, tmp_path):
    (model := tmp_path / "deu_latf.traineddata").touch()
    listing = '[ "$1" = --list-langs ] && printf "List of available languages (1):\\ndeu_latf\\n" && exit'
    fake_tesseract(
        "4.1.1", f'{listing}\necho "Error opening data file {tmp_path}/$4.traineddata" >&2; exit 1'
    )
    assert tesseract.find_model("frk") == model
    assert tesseract.rate_options(None) == []
    with pytest.raises(MissingDependencyError, match="Leave out --learning-rate"):
        tesseract.rate_options(0.001)
