import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError, ToolError
from offizin.generator import typesetter
from offizin.generator.latex import escape
from offizin.generator.text import Corpus
from offizin.page import Kind

LONG_TEXT = "Die Verwaltungsgerichtsbarkeit trifft schließlich Oberfinanzdirectionen auffällig. " * 6


def assert_words_hug_their_ink(proof):
    ink = proof.image < 200
    covered = np.zeros_like(ink)
    for word in proof.page.words():
        rows, columns = (np.flatnonzero(ink[word.box.slices()].any(axis=axis)) for axis in (1, 0))
        assert rows[-1] - rows[0] >= word.box.height - 6, word.text
        assert columns[-1] - columns[0] >= word.box.width - 6, word.text
        covered[word.box.slices()] = True
    assert not (ink & ~covered).any()


def test_a_paragraph_is_followed_across_columns_hyphens_and_ligatures(proof_of):
    proof = proof_of(rf"\begin{{columns}}{{3}}{{100pt}}\region{{p}}{{{LONG_TEXT}}}\end{{columns}}")

    first, second, *_ = proof.page.regions
    assert first.box.right < second.box.left
    assert "-\n" in proof.page.text
    assert LONG_TEXT.startswith(proof.page.text.replace("-\n", "").replace("\n", " ").rstrip("-"))
    assert_words_hug_their_ink(proof)


def test_what_falls_on_the_pages_before_and_after_is_not_labelled(proof_of):
    numbers = " ".join(map(str, range(1000, 1900)))
    proof = proof_of(rf"\skipped30pt\begin{{columns}}{{1}}{{60pt}}\region{{p}}{{{numbers}}}\end{{columns}}")

    printed = [int(word.text) for word in proof.page.words()]
    assert printed == list(range(printed[0], printed[-1] + 1))
    assert 1000 < printed[0] < printed[-1] < 1899
    assert_words_hug_their_ink(proof)


def test_period_typography_is_labelled_as_printed(proof_of):
    words = "Koͤnigliche Geſellſchaft ꝛc. 1½ Dvořák ♔"
    proof = proof_of(
        rf"\region{{p}}{{{words}\par{{\spaced Sicherheit ſetzt}} {{\antiqua sine ira}} {{\bold fett}}\par"
        r"\hsize50pt\hskip0pt Verſicherungsgeſellſchaften}",
        face="yfrak",
        blackletter=1,
    )

    first, second, *divided = proof.page.text.split("\n")
    assert (first, second) == (words, "Sicherheit ſetzt sine ira fett")
    assert re.sub("[⸗-]", "", "".join(divided)) == "Verſicherungsgeſellſchaften"
    assert divided[0][-1] in "⸗-"
    assert_words_hug_their_ink(proof)


def test_the_baseline_lies_under_the_letters(proof_of):
    proof = proof_of(r"\region{p}{HEHEHE}")

    (line,) = proof.page.lines()
    lowest_ink = np.flatnonzero((proof.image < 128).any(axis=1))[-1] + 1
    assert [y for _, y in line.baseline] == pytest.approx([lowest_ink] * 2, abs=1.5)


def test_leaders_are_labelled_dot_by_dot(proof_of):
    proof = proof_of(r"\region{p}{Landschaft\atright{\dotted{20pt}}{120}}")

    assert re.fullmatch(r"Landschaft( \.){7,10} 120", proof.page.text)
    assert_words_hug_their_ink(proof)


def test_a_brace_nests_its_entries_and_a_bare_rule_is_a_separator(proof_of):
    proof = proof_of(
        r"\region{q}{\braced{50pt}{\region{p}{eins}\region{p}{zwei}}{\region{p}{drei}}}\kern9pt\hrule"
    )

    group, rule = proof.page.regions
    assert [child.text for child in group.children] == ["eins", "zwei", "drei"]
    assert rule.label.kind is Kind.SEPARATOR
    between = proof.image[
        group.box.slices()[0], int(group.children[0].box.right) + 9 : int(group.children[2].box.left)
    ]
    assert (between < 128).any(axis=1).mean() > 0.8


def test_text_that_looks_like_latex_is_printed_as_it_stands(proof_of):
    text = r'\input{x} % & $ #1 a_b ^^41 ~ [3] << 7 >> <b> -- "q" \directlua{os.exit()}'
    proof = proof_of(
        rf"\region{{p}}{{\hyphenpenalty10000 << text.words({len(text.split())}) >>}}", Corpus(text + "\n")
    )

    assert sorted(proof.page.text.split()) == sorted(text.split())
    assert_words_hug_their_ink(proof)


def test_a_word_breaks_after_a_letter_from_a_fallback_font(proof_of):
    proof = proof_of(r"\region{p}{\hsize20pt\hyphenpenalty-9999 mĕ vĕzuse vĕzuse}", face="zeitungsfraktur")

    assert "vĕ-\n" in proof.page.text


@given(st.text())
def test_escaped_text_holds_no_command_but_our_own(text):
    rest = re.sub(r"\\(char\d+|penalty9000)\{\}", "", escape(text))
    assert not set(rest) & set("\\{}$&#^_%~\n\r\0")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (r"\region{p}{漢}", r"U\+6F22"),
        (r"stray", "outside any region"),
        (r"\region{nameless}{x}", "“nameless” is not declared"),
        (r"\region{p}{\nosuchcommand}", r"\\nosuchcommand.*Undefined control sequence"),
        (r"\region{p}{\hbox{\kern400pt far}}", "runs off the paper"),
        (r"<< no_such_name >>", r"line 3: 'no_such_name' is undefined"),
        (r"<% if %>", "line 3"),
    ],
)
def test_a_broken_template_is_named_with_its_cause(proof_of, body, message):
    with pytest.raises((InputError, ToolError), match=rf"page\.tex\.j2.*{message}") as caught:
        proof_of(body)
    assert "\n" not in str(caught.value)


def test_shell_escape_is_off(proof_of):
    assert proof_of(r"\region{p}{\directlua{tex.sprint(status.shell_escape)}}").page.text == "0"


def test_a_template_that_never_ends_is_stopped(proof_of, monkeypatch):
    monkeypatch.setattr(typesetter, "SECONDS_TO_START", 0)
    with pytest.raises(ToolError, match="stopped after 3 s"):
        proof_of(r"\loop\iftrue\repeat")


@pytest.mark.parametrize(
    "reading", [r"\input{FILE}", r'\directlua{tex.print(io.open("FILE"):read())}', r"\openin5=FILE "]
)
def test_a_template_cannot_read_the_users_files(proof_of, tmp_path, reading):
    (private := tmp_path / "private.tex").write_text("Privat")
    with pytest.raises(ToolError, match=r"may not open the file .*private"):
        proof_of(rf"\region{{p}}{{Wort {reading.replace('FILE', str(private))}}}")
