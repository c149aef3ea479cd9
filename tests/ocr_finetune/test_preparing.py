from pathlib import Path

import numpy as np
import pytest

from offizin.formats.datasets import open_lines
from offizin.ocr_finetune.alignment import find_transcription
from offizin.ocr_finetune.conventions import conform
from offizin.ocr_finetune.type_styles import NO_STYLE, symbol_styles
from offizin.page import TypeStyle
from offizin.recognizer import load_recognizer
from offizin.scans.images import load_image, save_image

ENTRY = "Abel, Joh. Heinr., Kaufmann und Gewürzhändler, in der großen Burgstraße 712."


@pytest.mark.parametrize(
    ("written", "read", "conformed"),
    [
        ("Das ist schön=", "Das iſt ſchoͤn⸗", "Das iſt ſchoͤn⸗"),
        ("une cause", "vne cauſe", "vne cauſe"),
        ("aus dem Haus", "avs dcm Hauf", "aus dem Haus"),
    ],
)
def test_a_transcription_takes_only_shapes_from_the_reading(written, read, conformed):
    assert conform(written, read) == conformed


@pytest.mark.parametrize(
    ("reading", "found"),
    [
        ("Abel, Joh. Hcinr., Kanfmann", "Abel, Joh. Heinr., Kaufmann"),
        ("Kaufmann und Gewürz⸗", None),
        ("Ein ganz anderer Satz steht hier", None),
    ],
)
def test_a_line_is_found_within_its_entry(reading, found):
    assert find_transcription(reading, ["Adler, Bäcker.", ENTRY]) == found


def test_prepare_leaves_out_a_line_with_the_text_of_another(cli, write_lines, tmp_path):
    lines = write_lines(tmp_path / "lines", ["Hofrath in Prag", "Wien"], ["Hofrath in Prag", "Bäckermeister"])
    assert cli("ocr", "prepare", lines, "--out", tmp_path / "out").exit_code == 0
    assert [line.text for line in open_lines(tmp_path / "out")] == ["Hofrath in Prag"]
    assert "not an empty folder" in cli("ocr", "prepare", lines, "--out", tmp_path / "out").stderr


def test_only_letters_and_figures_are_taught_a_style():
    bold, plain = TypeStyle.BOLD, TypeStyle(0)
    assert symbol_styles("A, — b", [bold, plain]) == [bold.value, *[NO_STYLE] * 4, 0]
    assert symbol_styles("A b", [bold]) == [NO_STYLE] * 3


def test_the_lines_of_a_scan_that_lies_sideways_are_cut_upright(cli, tmp_path):
    scan = load_image(Path(__file__).parents[1] / "stored/labelled/page.png")
    save_image(tmp_path / "scans/page.png", np.rot90(scan))
    assert cli("read", tmp_path / "scans", "--out", tmp_path / "read", "--workers", "1").exit_code == 0
    options = "--read", tmp_path / "read", "--model-labelled", "--out", tmp_path / "out"
    assert cli("ocr", "prepare", tmp_path / "scans", *options).exit_code == 0
    line, *_ = open_lines(tmp_path / "out")
    assert load_recognizer().read_lines([line.load_image()])[0].text == line.text
