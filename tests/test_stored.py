"""Every release must open the files in stored/. Add one for each new format or version, and change none.

The weights of the detector and the structure model are zeros, so that they pack into a few kilobytes.
"""

import shutil
import tarfile
import zlib
from pathlib import Path

import pytest

from offizin import generate_pages, read, train_detector
from offizin.detector import load_detector
from offizin.detector.description import SHIPPED_MODEL, start_identity
from offizin.errors import InputError
from offizin.evaluation.quality.calibration import load_calibration
from offizin.fonts import load_font
from offizin.formats.datasets import validation_stems
from offizin.formats.line_styles import read_styles
from offizin.formats.page_json import read_page_json
from offizin.formats.page_xml import read_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.formats.volume_file import listed_pages
from offizin.ocr_finetune.starting_models import began_from_first_model, first_model, start_name
from offizin.page import TypeStyle
from offizin.pipeline.adapt.folder import claim
from offizin.pipeline.earlier_work import is_machine_output
from offizin.recognizer import load_recognizer
from offizin.review.address import read_address
from offizin.runtime.model_folder import model_identity, model_name
from offizin.scans.images import load_image
from offizin.storage.stored_files import StoredFile
from offizin.structure.model import load_structure
from offizin.structure.tables.model import load_table_model
from offizin.training.checkpoints import CHECKPOINT_FILE
from offizin.volume.export import export_volume

STORED = Path(__file__).parent / "stored"


def test_a_detector_of_version_1_opens_and_its_run_continues(tmp_path):
    with tarfile.open(STORED / "detector-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    model = tmp_path / "detector"
    regions = load_detector(model).layout(load_image(STORED / "labelled/page.png"))
    assert sum(len(region.lines) for region in regions) >= 2

    before = (model / CHECKPOINT_FILE).read_bytes()
    train_detector(STORED / "labelled", model, download=False, steps=2)
    assert (model / CHECKPOINT_FILE).read_bytes() != before
    assert not load_detector(model).description.finds_lines


def test_a_structure_model_opens(tmp_path):
    with tarfile.open(STORED / "structure-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert "entry" in [label.name for label in load_structure(tmp_path / "structure").description.classes]


def test_a_table_model_opens(tmp_path):
    with tarfile.open(STORED / "tables-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert "slots" in load_table_model(tmp_path / "tables").layers


def test_a_run_from_the_formerly_shipped_detector_keeps_its_start():
    assert start_identity(SHIPPED_MODEL, "detector@39d412db9d17") == "detector@39d412db9d17"
    assert start_identity(SHIPPED_MODEL, "detector@000000000000") == model_identity(SHIPPED_MODEL)


def test_a_run_from_the_first_shipped_recognizer_finds_its_network_and_alphabet():
    assert began_from_first_model(None, "default")
    assert not began_from_first_model(None, start_name(None))
    model = first_model()
    assert (model.shape.height, zlib.crc32("".join(model.symbols).encode())) == (36, 793517492)


def test_the_styles_of_a_line_open():
    assert read_styles(StoredFile(STORED / "line-1.style")) == (
        TypeStyle.BOLD | TypeStyle.ITALIC,
        TypeStyle(0),
    )


@pytest.mark.parametrize("name", ["recognizer-1", "recognizer-2"])
def test_a_recognizer_opens(name):
    (line,) = load_recognizer(STORED / name).read_lines([load_image(STORED / "labelled/page.png")])
    assert line.box.width == 420


def test_a_read_page_opens_as_page_and_json_and_counts_as_uncorrected(tmp_path):
    page = read_page(STORED / "read/page.xml")
    assert "Wien" in page.text
    assert read_page_json(STORED / "read/page.json").text == page.text
    assert is_machine_output(page)
    assert read(STORED / "labelled/page.png", shutil.copytree(STORED / "read", tmp_path / "read")).made == 1


def test_review_marks_open():
    checked = checked_parts(STORED / "reviewed-1.xml")
    assert (len(checked.line_ids), checked.layout) == (1, True)


def test_the_address_of_review_opens():
    assert read_address(STORED / "review-address-1.json")[:2] == (8000, "a-token-of-no-server")


def test_the_generators_record_and_split_open(tmp_path):
    folder = shutil.copytree(STORED / "generated-1", tmp_path / "run")
    assert validation_stems(folder) == set()
    with pytest.raises(InputError, match=r"other settings \(.*seed"):
        generate_pages(1, folder, style="book", dpi=72, clean=True, seed=1)


def test_a_style_prints(tmp_path):
    assert generate_pages(1, tmp_path, style=STORED / "style-1", dpi=72, clean=True).made == 1


def test_a_traced_face_opens(monkeypatch):
    monkeypatch.setenv("OFFIZIN_DATA", str(STORED / "data-1"))
    assert "\ue100" in load_font("frames").glyphs


@pytest.mark.parametrize(("version", "rate"), [(1, 0.165), (2, 0.04)])
def test_a_calibration_opens(version, rate):
    fit = load_calibration(STORED / f"calibration-{version}.json").fit()
    assert fit.predict([{"mean_confidence": 0.8}])[0] == pytest.approx(rate, abs=0.01)


def test_the_record_of_adapt_opens():
    assert claim(STORED / "adapted-1", {"seed": 0}, 20).recognizer.after == {"CER": 0.02}
    assert model_identity(STORED / "recognizer-1").startswith("recognizer-1@")
    assert model_name(STORED / "origin-1") == "default"


def test_a_volume_file_opens():
    first, second = listed_pages(STORED / "volume-1")
    assert (first.scan, first.label) == (STORED.resolve() / "labelled/page.png", "1r")
    assert (second.name, second.number, second.frame) == ("book_0002", 2, 1)


def test_the_mark_of_an_export_opens(tmp_path):
    out = shutil.copytree(STORED / "export-1", tmp_path / "out")
    (out / "gone.xml").touch()
    export_volume(STORED / "read", "alto", out)
    assert [path.name for path in out.glob("*.xml")] == ["page.xml"]
