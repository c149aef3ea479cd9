"""Commands that are killed, and programs and disks that fail under them."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from offizin import generate_pages, read
from offizin.errors import ToolError
from offizin.formats.page_xml import read_page
from offizin.generator import typesetter
from offizin.generator.lines import generate_lines
from offizin.runtime.model_folder import read_weights
from offizin.training.checkpoints import CHECKPOINT_FILE

OFFIZIN = Path(sys.executable).with_name("offizin")
GEN = ("gen", "pages", "--n", 4, "--style", "book", "--dpi", 110)


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    generate_pages(4, folder, style="book", dpi=110)
    return folder


def kill_when(folder, pattern, *arguments):
    command = [OFFIZIN, *map(str, arguments), "--out", folder]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        while not any(folder.glob(pattern)):
            assert process.poll() is None
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGKILL)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def times(folder, pattern):
    return {path: path.stat().st_mtime_ns for path in folder.glob(pattern)}


@pytest.mark.parametrize("moment", ["run.json", "pages/page_000002.xml"])
def test_a_killed_gen_ends_with_the_same_files(printed, tmp_path, cli, moment):
    kill_when(tmp_path, moment, *GEN)
    finished = times(tmp_path, "pages/*.xml")
    assert cli(*GEN, "--out", tmp_path).exit_code == 0
    assert contents(tmp_path) == contents(printed)
    assert finished.items() <= times(tmp_path, "pages/*.xml").items()


def test_a_killed_read_ends_with_the_same_pages(printed, tmp_path):
    kill_when(tmp_path / "cut", "*2.txt", "read", printed / "pages", "--workers", 1)
    finished = times(tmp_path / "cut", "*.xml")
    assert read(printed / "pages", tmp_path / "cut", workers=1).kept == len(finished) > 0
    read(printed / "pages", tmp_path / "whole", workers=1)
    assert contents(tmp_path / "cut").keys() == contents(tmp_path / "whole").keys()
    for path in (tmp_path / "whole").glob("*.xml"):
        assert read_page(path) == read_page(tmp_path / "cut" / path.name)


@pytest.mark.parametrize("trainer", ["detector", "ocr"])
def test_a_killed_trainer_resumes_even_in_two_processes(printed, tmp_path, cli, trainer):
    if trainer == "ocr":
        generate_lines(30, tmp_path / "lines", workers=1)
        command = ("ocr", "train", tmp_path / "lines", "--epochs", 8, "--batch-size", 6)
    else:
        command = ("detector", "train", printed, "--from", "default", "--steps", 5)
    kill_when(tmp_path / "model", CHECKPOINT_FILE, *command)

    result = cli(*command, "--out", tmp_path / "model", "--devices", 2, "--device", "cpu")
    assert result.exit_code == 0, result.stderr
    assert all(weights.isfinite().all() for weights in read_weights(tmp_path / "model").values())
    assert not list((tmp_path / "model").glob(".*"))
    assert "is finished" in cli(*command, "--out", tmp_path / "model", "--devices", 2).stderr


def test_pages_of_other_models_in_the_folder_are_pointed_out(printed, tmp_path, cli):
    read(printed / "pages", tmp_path, pages="1-2", formats="alto", workers=1)
    result = cli("read", printed / "pages", "--pages", 1, "--out", tmp_path, "--ocr", "frk")
    assert "1 page read by other models: page_000002" in result.stderr
    assert "still from other models: page_000001.alto.xml" in result.stderr


def test_a_full_disk_is_named_and_leaves_no_broken_file(printed, tmp_path, cli, monkeypatch):
    def fill(path, content):
        with path.open("wb") as file:
            file.write(content[:10])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fill)
    result = cli("read", printed / "pages", "--out", tmp_path, "--workers", 1)
    assert (result.exit_code, "No space left on device" in result.stderr) == (1, True)
    assert not list(tmp_path.iterdir())


def replace_program(folder, monkeypatch, name, action):
    """It still tells its version and models, and then does `action`."""
    script = f'case "$1" in --version|--list-langs) exec {shutil.which(name)} "$@";; esac\n{action}\n'
    (folder / name).write_text(f"#!/bin/sh\n{script}")
    (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.parametrize(
    ("action", "cause"), [("exec sleep 60", "was stopped after"), ("kill -9 $$", "signal 9")]
)
def test_a_hung_or_crashed_lualatex_is_named(tmp_path, monkeypatch, action, cause):
    replace_program(tmp_path, monkeypatch, "lualatex", action)
    monkeypatch.setattr(typesetter, "SECONDS_TO_START", -2.5)
    with pytest.raises(ToolError, match=f"lualatex .*{cause}"):
        generate_pages(1, tmp_path / "out", style="book")


def test_a_crashed_tesseract_fails_its_pages_by_name(printed, tmp_path, monkeypatch):
    replace_program(tmp_path, monkeypatch, "tesseract", "kill -9 $$")
    (failure,) = read(printed / "pages", tmp_path / "out", detector="none", pages="1").failures
    assert "page_000001" in failure
    assert "tesseract was killed" in failure
