import json
import textwrap
from dataclasses import replace

import cv2
import numpy as np
import pymupdf
import pytest
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from offizin.evaluation.text import error_rates
from offizin.fonts import load_font
from offizin.formats.datasets import open_lines
from offizin.formats.page_xml import read_page
from offizin.page import Box, Line, Page, Region
from offizin.page.model import UNREADABLE
from offizin.pipeline import reading_worker
from offizin.pipeline.page_reader import LayoutReader
from offizin.pipeline.reading import read
from offizin.pipeline.reading_jobs import Steps
from offizin.pipeline.scan_reader import ScanReader
from offizin.recognizer import load_recognizer
from offizin.scans.images import load_scan, save_image
from offizin.scans.loaded_scan import LoadedScan
from offizin.volume.export import export_volume
from offizin.volume.leaves import Volume

FIRST = (
    "Die Gemeinde hat in diesem Jahre eine neue Schule gebaut und den Weg nach dem Hafen verbreitern lassen. "
    "Der Magistrat dankt allen, welche dazu beigetragen haben, und bittet die Bewohner der Stadt, auch "
    "ferner das gemeine Wohl nach ihren Mitteln zu bedenken und zu mehren."
)
SECOND = (
    "Am folgenden Morgen kam das Schiff mit Getreide und Holz aus dem Norden an. Viele Leute standen am "
    "Ufer, um die Ladung zu sehen, und der Kaufmann zahlte den Arbeitern noch vor dem Abend ihren Lohn, "
    "wie es seit langer Zeit in unserem Lande der Brauch gewesen ist."
)


@pytest.fixture(scope="module")
def reader():
    return LayoutReader(None, None, None, "cpu")


@pytest.fixture(autouse=True)
def loaded_once(reader, monkeypatch):
    def load(settings):
        return reader

    load.cache_clear = lambda: None
    monkeypatch.setattr(reading_worker, "_page_reader", load)


@pytest.fixture(scope="module")
def passages():
    """Two pictures of seven lines, each with its text."""
    font = ImageFont.truetype(load_font("old-standard").path, 26)

    def passage(text):
        picture, rows = Pillow.new("L", (640, 400), 255), "\n".join(textwrap.wrap(text, 44))
        ImageDraw.Draw(picture).multiline_text((50, 70), rows, 20, font, spacing=10)
        return np.array(picture), rows

    return passage(FIRST), passage(SECOND)


def turned(image, degrees):
    return np.array(Pillow.fromarray(image).rotate(degrees, Pillow.BICUBIC, expand=True, fillcolor=255))


def cer(truth, text):
    return error_rates(truth, text, "search").cer


def test_several_troubles_at_once_are_undone_told_and_known_downstream(passages, tmp_path, cli):
    image, truth = passages[0]
    scan = cv2.resize(255 - turned(image, 194), None, fx=2, fy=1)
    Pillow.fromarray(scan).save(tmp_path / "a.tif", dpi=(300, 150))

    told = cli("read", tmp_path / "a.tif", "--out", tmp_path, "--format", "pdf").stdout

    page = read_page(tmp_path / "a.xml")
    assert cer(truth, page.text) < 0.03
    assert (page.height, page.width, page.orientation) == (*scan.shape, pytest.approx(-166, abs=2))
    assert all((scan[word.box.slices()] > 128).any() for word in page.words())
    assert all(f"{what}, 1 page: a" in told for what in ("upside down", "Straightened", "Inverted", "pixels"))
    lines = open_lines(tmp_path / "a.xml")
    readings = load_recognizer().read_lines([line.load_image() for line in lines])
    assert cer(truth, "\n".join(line.text for line in readings)) < 0.03
    with pymupdf.open(tmp_path / "a.pdf") as document:
        assert (document[0].rotation, round(document[0].rect.height)) == (180, round(len(scan) * 72 / 150))
        directions = [
            line["dir"] for block in document[0].get_text("dict")["blocks"] for line in block.get("lines", [])
        ]
        assert directions and all(x < -0.9 for x, _ in directions)


@pytest.mark.parametrize(("degrees", "orientation"), [(0, None), (90, 90), (270, -90)])
def test_the_orientation_is_found(reader, passages, degrees, orientation):
    image, truth = passages[1]
    (page,) = ScanReader(reader, Steps()).read(LoadedScan(turned(image, degrees)))
    assert (page.orientation, cer(truth, page.text) < 0.03) == (orientation, True)


def test_italics_are_not_taken_for_skew(reader, shared_data):
    scan = load_scan(shared_data / "books-vd-sbb/dev/canitrac_789765837_0115.jpg")
    assert ScanReader(reader, Steps()).read(scan)[0].orientation is None


def test_a_sideways_block_is_read_after_the_upright_lines_above_it(reader, passages):
    (upright, first), (block, second) = passages
    block = turned(block, 90)
    block = np.pad(block, ((0, 0), (0, upright.shape[1] - block.shape[1])), constant_values=255)
    (page,) = ScanReader(reader, Steps()).read(LoadedScan(np.vstack([upright, block])))
    assert cer(f"{first}\n{second}", page.text) < 0.03
    assert (page.orientation, {region.orientation for region in page.regions if region.text}) == (
        None,
        {None, 90},
    )


def test_a_step_can_be_turned_off_and_then_counts_in_resuming(passages, tmp_path):
    save_image(scan := tmp_path / "a.png", turned(passages[0][0], 180))
    out = tmp_path / "out"
    assert (read(scan, out, turn=False).treatments, read(scan, out, turn=False).kept) == ({}, 1)
    outcomes = read(scan, out), read(scan, out)
    assert [(own.made, own.treatments) for own in outcomes] == [
        (n, {"a": ["turned upside down"]}) for n in (1, 0)
    ]


def test_a_spread_is_one_page_or_two_and_corrections_are_not_lost_in_between(passages, tmp_path):
    (left, first), (right, second) = passages
    left, right = turned(left, 5), turned(right, -5)
    save_image(scan := tmp_path / "a.png", np.hstack([left[:440], right[:440]]))
    out = tmp_path / "out"

    assert read(scan, out).treatments == {"a": ["read as a spread"]}
    assert cer(f"{first}\n{second}", (out / "a.txt").read_text("utf-8")) < 0.03
    assert (read(scan, out, split_spreads=True).made, read(scan, out, split_spreads=True).kept) == (2, 2)
    leaves = list(volume := Volume(out))
    assert ([leaf.name for leaf in leaves], volume.failures) == (["a_left", "a_right"], [])
    assert cer(second, leaves[1].page.text) < 0.03
    assert min(line.box.left for line in leaves[1].page.lines()) > left.shape[1]
    assert not export_volume(out, to="pdf", out=tmp_path / "a.pdf").failures
    with pymupdf.open(tmp_path / "a.pdf") as document:
        assert [page.rect.width / page.mediabox.width for page in document] == pytest.approx(
            [0.5] * 2, abs=0.05
        )

    (out / "a_left.txt").write_text("corrected")
    assert "a_left.txt was corrected" in read(scan, out).failures[0]
    assert sorted(path.name for path in out.glob("a*.txt")) == ["a_left.txt", "a_right.txt"]


def test_blank_pages_and_unreadable_lines_are_counted(reader, tmp_path, cli, monkeypatch):
    texts = [f"{UNREADABLE} {UNREADABLE}, 12. und", f"das Wort {UNREADABLE}"]
    outline = Box(2, 2, 10, 12).polygon
    full = Page(20, 40, regions=[Region(outline, lines=[Line(outline, text) for text in texts])])
    monkeypatch.setattr(
        reader, "read", lambda image: replace(full, regions=full.regions * int(image[0, 0] < 200))
    )
    for name, grey in {"blank": 250, "greek": 150}.items():
        save_image(tmp_path / f"scans/{name}.png", np.full((40, 20), grey, np.uint8))

    told = cli("read", tmp_path / "scans", "--out", tmp_path / "out", "--workers", 1).stdout
    again = json.loads(
        cli("read", tmp_path / "scans", "--out", tmp_path / "out", "--workers", 1, "--json").stdout
    )

    assert "blank, 1 page: blank" in told
    assert "1 line unreadable" in told
    assert (again["kept"], again["blank"], again["unreadable_lines"]) == (2, ["blank"], {"greek": 1})
    assert (tmp_path / "out/greek.xml").read_text("utf-8").count("unreadable {value:true;}") == 1
