import pytest

from offizin.formats.datasets import open_lines
from offizin.ocr_finetune.alignment import find_transcription
from offizin.ocr_finetune.conventions import conform
from offizin.ocr_finetune.type_styles import NO_STYLE, symbol_styles
from offizin.page import TypeStyle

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
