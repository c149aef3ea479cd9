import json
import shutil
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import pytest

import offizin
from offizin.evaluation.text import error_rates
from offizin.formats.page_xml import read_page
from offizin.generator.lines import generate_lines
from offizin.generator.pages import generate_pages
from offizin.pipeline.demo import run_demo
from offizin.pipeline.page_reader import TesseractReader
from offizin.pipeline.reading import read
from offizin.scans.images import load_image, save_image

STEM = "page_000001"


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    generate_pages(1, folder, style="book", seed=4, clean=True, dpi=200)
    return folder / "pages"


def cer(truth, path):
    return error_rates(truth, path.read_text("utf-8"), "search").cer


@pytest.mark.parametrize(("options", "limit"), [({}, 0.03), ({"detector": "none"}, 0.15)])
def test_a_page_is_read_in_order(printed, tmp_path, options, limit):
    outcome = read(printed / f"{STEM}.png", tmp_path, formats="json", **options)

    page = read_page(tmp_path / f"{STEM}.xml")
    assert (outcome.made, outcome.failures) == (1, [])
    assert cer(read_page(printed / f"{STEM}.xml").text, tmp_path / f"{STEM}.txt") < limit
    assert page.text + "\n" == (tmp_path / f"{STEM}.txt").read_text("utf-8")
    assert json.loads((tmp_path / f"{STEM}.json").read_bytes())
    ink = load_image(printed / f"{STEM}.png") < 128
    assert all(ink[word.box.slices()].any() and 0 <= word.confidence <= 1 for word in page.words())


def test_columns_of_a_real_directory_are_read_one_after_another(shared_data, tmp_path):
    scan = sorted((shared_data / "directory-berlin1880/train").glob("*.png"))[1]
    read(scan, tmp_path)

    page = read_page(tmp_path / f"{scan.stem}.xml")
    body = [line.box for line in page.lines() if line.box.top > 0.1 * page.height]
    steps_back = sum(after.right < before.left - 50 for before, after in pairwise(body))
    assert len(body) > 500
    assert steps_back < 12


def test_a_bad_scan_is_listed_and_blank_pages_are_valid(tmp_path, cli):
    scans = tmp_path / "scans"
    save_image(scans / "blank.png", np.full((900, 600), 235, np.uint8))
    save_image(scans / "black.png", np.zeros((900, 600), np.uint8))
    save_image(scans / "tiny.png", np.zeros((1, 2), np.uint8))
    (scans / "broken.jpg").write_bytes(b"no picture")

    result = cli("read", scans, "--out", tmp_path / "out", "--workers", 1)

    assert result.exit_code == 1
    assert [row for row in result.stderr.splitlines() if "error" in row and "broken.jpg" in row]
    assert [read_page(path).text for path in (tmp_path / "out").glob("*.xml")] == ["", "", ""]


def test_a_picture_gives_no_text_and_a_page_of_1500_lines_gives_them_all(tmp_path):
    picture, crowded = np.full((1500, 1000), 240, np.uint8), np.full((7000, 3000), 240, np.uint8)
    shades = np.random.default_rng(0).integers(220, size=(40, 25), dtype=np.uint8)
    picture[200:1300, 150:850] = cv2.resize(shades, (700, 1100))
    for column, row in np.ndindex(6, 250):
        place = (150 + 460 * column, 140 + 27 * row)
        cv2.putText(crowded, f"Huber, Schneider, Ring {row}.", place, cv2.FONT_HERSHEY_COMPLEX, 0.8, 20)
    save_image(tmp_path / "scans/picture.png", picture)
    save_image(tmp_path / "scans/crowded.png", crowded)

    assert not read(tmp_path / "scans", tmp_path / "out", workers=1).failures
    assert not read_page(tmp_path / "out/picture.xml").text
    page = read_page(tmp_path / "out/crowded.xml")
    assert len(list(page.words())) == pytest.approx(4 * 1500, abs=30)
    # This face's spaces are so wide that the detector takes a few for the border of a cell.
    assert 1470 < len(list(page.lines())) < 1600


@pytest.mark.parametrize("option", ["--detector", "--ocr", "--model"])
def test_a_missing_model_is_one_line(printed, tmp_path, cli, option):
    result = cli("read", printed, "--out", tmp_path, option, "no-such-model")
    assert result.exit_code > 1
    assert result.stderr.count("\n") == 1
    assert "no-such-model" in result.stderr


def test_an_adapted_folder_gives_both_models_unless_one_is_named(tmp_path):
    model = shutil.copytree(Path(offizin.__file__).parent / "models", tmp_path / "adapted")
    save_image(tmp_path / "blank.png", np.full((300, 200), 235, np.uint8))

    def models_used(**options):
        read(tmp_path / "blank.png", tmp_path / "out", model=model, **options)
        metadata = read_page(tmp_path / "out/blank.xml").metadata
        return [metadata[role].partition("@")[0] for role in ("detector", "recognizer")]

    assert models_used() == ["detector", "recognizer"]
    assert models_used(ocr="frk") == ["detector", "frk.traineddata"]


def test_finished_pages_are_kept_and_corrections_survive_other_models(printed, tmp_path):
    scan, path = printed / f"{STEM}.png", tmp_path / f"{STEM}.xml"
    read(scan, tmp_path, ocr="deu")
    assert read(scan, tmp_path).made == 1
    corrected = path.read_text("utf-8").replace("<Unicode>", "<Unicode>sic ")
    path.write_text(corrected, "utf-8")

    assert read(scan, tmp_path).kept == 1
    assert "was corrected" in read(scan, tmp_path, ocr="deu").failures[0]
    assert path.read_text("utf-8") == corrected
    assert read(scan, tmp_path, overwrite=True).made == 1


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [(".txt", "e", "é"), (".xml", '<Coords points="', '<Coords points="1,1 '), (".xml", "{type:", "{type:x")],
)
def test_a_corrected_text_file_outline_or_class_survives_too(printed, tmp_path, suffix, old, new):
    scan, path = printed / f"{STEM}.png", tmp_path / f"{STEM}{suffix}"
    read(scan, tmp_path)
    corrected = path.read_text("utf-8").replace(old, new, 1)
    path.write_text(corrected, "utf-8")

    assert f"{path} was corrected" in read(scan, tmp_path, formats="json").failures[0]
    assert path.read_text("utf-8") == corrected


def test_ground_truth_beside_the_scans_is_not_overwritten(printed, tmp_path):
    folder = shutil.copytree(printed, tmp_path / "truth")
    outcome = read(folder, folder, detector="none")
    assert "not written by" in outcome.failures[0]
    assert (folder / f"{STEM}.xml").read_bytes() == (printed / f"{STEM}.xml").read_bytes()


def test_line_images_give_one_text_each(tmp_path, cli):
    generate_lines(10, tmp_path / "lines", face="old-standard", clean=True)

    assert cli("read", "--lines", tmp_path / "lines", "--out", tmp_path / "out").exit_code == 0

    truths = sorted((tmp_path / "lines").glob("*.gt.txt"))
    rates = [cer(path.read_text("utf-8"), tmp_path / "out" / path.name.replace(".gt", "")) for path in truths]
    assert len(list((tmp_path / "out").iterdir())) == 10
    assert np.median(rates) < 0.05


def test_the_demo_reports_on_pages_that_it_did_not_train_on(tmp_path):
    report = run_demo(tmp_path, training_pages=3, unseen_pages=1, minutes=0.1).read_text("utf-8")

    assert report.count("data:image/jpeg") >= 2
    assert "CER" in report
    assert read_page(tmp_path / "text" / f"{STEM}.xml").metadata["detector"].startswith("detector")


@pytest.mark.parametrize("name", ["default", "tesseract:default"])
def test_the_binary_takes_the_shipped_traineddata_for_whole_pages_too(name):
    assert " offizin@" in TesseractReader(name, None).identities["recognizer"]
