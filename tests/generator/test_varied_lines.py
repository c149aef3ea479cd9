from random import Random

from offizin.formats.datasets import open_lines
from offizin.generator.lines import generate_lines
from offizin.generator.text.period_spelling import PeriodSpelling
from offizin.page import TypeStyle


def test_varied_lines_have_a_style_for_each_word_and_hide_other_scripts(tmp_path):
    (tmp_path / "corpus").mkdir()
    (tmp_path / "corpus/fr.txt").write_text("Il savait que λόγος veut dire la parole. " * 9, "utf-8")
    assert generate_lines(30, tmp_path / "out", corpus=tmp_path / "corpus", vary=True, clean=True).made == 30
    lines = open_lines(tmp_path / "out")
    for line in lines:
        assert len(line.load_styles()) == sum(any(map(str.isalnum, word)) for word in line.text.split())
    text = " ".join(line.text for line in lines)
    assert ("\ufffd" in text, "λ" in text) == (True, False)
    assert {TypeStyle(0), TypeStyle.ITALIC} <= {style for line in lines for style in line.load_styles()}


def test_only_early_printers_set_u_for_v_within_a_word():
    early, late = (
        [PeriodSpelling(Random(seed), "fr", year).apply("avoir") for seed in range(9)]
        for year in (1550, 1880)
    )
    assert "auoir" in early
    assert set(late) == {"avoir"}
