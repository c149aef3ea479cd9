import shutil
import sys

import pytest

from offizin import fonts
from offizin.pipeline import doctor


@pytest.fixture
def only(monkeypatch):
    return lambda *parts: monkeypatch.setattr(doctor, "_PARTS", {part: doctor._PARTS[part] for part in parts})


def test_a_complete_installation_passes(cli):
    outcome = cli("doctor")
    assert outcome.exit_code == 0, outcome.stdout
    assert all(part in outcome.stdout for part in ("lualatex", "Tesseract", "fonts", "shipped detector"))


def test_missing_programs_are_all_named_with_their_fix(cli, only, monkeypatch, tmp_path):
    only("lualatex", "Tesseract", "training tools", "cache folder")
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = cli("doctor")
    assert outcome.exit_code == 3
    assert "Fix: `apt-get install texlive-luatex" in outcome.stdout
    assert "Fix: `apt-get install tesseract-ocr tesseract-ocr-deu" in outcome.stdout
    assert "ok      cache folder" in outcome.stdout
    assert (
        outcome.stderr == "error: Not working: lualatex, Tesseract, training tools. Apply the fixes above.\n"
    )


def test_a_missing_tesseract_model_is_named(only, monkeypatch, tmp_path):
    from offizin.tools.tesseract import find_model

    only("Tesseract")
    shutil.copy(find_model("deu"), tmp_path)
    monkeypatch.setenv("TESSDATA_PREFIX", str(tmp_path))
    (check,) = doctor.check_installation()
    assert check.status == "failed"
    assert check.detail.endswith("lacks the models: frk.")


def test_a_library_that_does_not_load_gives_no_traceback(cli, only, monkeypatch):
    only("OpenCV")
    monkeypatch.setitem(sys.modules, "cv2", None)
    outcome = cli("doctor")
    assert outcome.exit_code == 3
    assert "libgl1" in outcome.stdout


def test_a_cache_that_cannot_be_written_fails(only, monkeypatch, tmp_path):
    only("cache folder")
    (tmp_path / "file").touch()
    monkeypatch.setenv("OFFIZIN_CACHE", str(tmp_path / "file"))
    (check,) = doctor.check_installation()
    assert check.status == "failed"
    assert "OFFIZIN_CACHE" in check.fix


def test_a_missing_face_is_only_a_warning(cli, only, monkeypatch):
    only("fonts")
    monkeypatch.setattr(fonts, "missing_faces", lambda: ["unifraktur"])
    outcome = cli("doctor")
    assert outcome.exit_code == 0
    assert outcome.stdout.startswith("warning")
    assert "unifraktur" in outcome.stdout
