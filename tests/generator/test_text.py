import os
import pickle
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import regex
from hypothesis import given
from hypothesis import strategies as st

from offizin import fonts
from offizin.errors import InputError
from offizin.generator.text import Spelling, Writer, load_corpus
from offizin.generator.text.grammar import Reference, load_sections
from offizin.generator.text.spans import join_spans

FRAKTUR = Spelling(blackletter=True, long_s=True, et_cetera="ꝛc.", hyphen="⸗")
STRING_METHODS = (
    "surname first_name rank office signs place street occupation date price number page_numbers word title "
    "keyword masthead heading artwork"
)
SPAN_METHODS = "official address casualty advert_line sentence paragraph training_line"


def make_writer(seed=0, blackletter=True, corpus=None):
    rng = np.random.default_rng(seed)
    return Writer(rng, Spelling.draw(rng, blackletter), corpus)


def everything(writer):
    return [
        *(getattr(writer, name)() for name in STRING_METHODS.split()),
        *(join_spans(getattr(writer, name)()) for name in SPAN_METHODS.split()),
        *(writer.heading(kind) for kind in ("h1", "h2", "h3", "h4", "chapter", "advert", "caption", "table")),
        *writer.verse(2),
    ]


def leaves(pattern):
    if isinstance(pattern, list | tuple) and not isinstance(pattern, Reference):
        for part in pattern:
            yield from leaves(part)
    else:
        yield pattern


@pytest.fixture(scope="module")
def training_lines():
    return [make_writer(seed, seed % 3 > 0).training_line(60) for seed in range(3000)]


PRINTED_WORDS = (
    "das ſein Waſſer Haus Häuſer Hauſes ausüben herausgeben Ausſicht auſſer dasſelbe desgleichen iſt Menſch "
    "Weisheit Regierungsantritt Ordnungsſinn jüngſte Reichsſtadt reichſte Dienstag Wechſler Geſpräch "
    "tauſend Hausherr Auskunft ſkall Joſ. kaiſ. aus. Schluſs"
)


@pytest.mark.parametrize("printed", PRINTED_WORDS.split())
def test_long_and_round_s(printed):
    assert FRAKTUR.apply(printed.replace("ſ", "s")) == printed


def test_period_typography():
    assert FRAKTUR.apply("Hof-Rath etc.") == "Hof⸗Rath ꝛc."
    assert Spelling(e_above=True, capital_umlauts=False).apply("Übel für Öl") == "Uebel fuͤr Oel"
    assert Spelling(early=True).apply("bei Werk auf Verkehr") == "bey Werck auff Verkehr"
    assert Spelling(sharp_s=False, quotes=("»", "«")).apply("„groß“") == "»gross«"


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"])))
def test_the_default_spelling_changes_nothing(text):
    assert Spelling().apply(text) == text


def test_every_reference_in_the_lists_has_a_section():
    sections = load_sections()
    names = {leaf.name for leaf in leaves(list(sections.values())) if isinstance(leaf, Reference)}
    assert names - set(sections) == {"sign", "signs"}
    assert all(sections.values())


def test_every_character_in_the_lists_can_be_printed():
    text = " ".join({leaf for leaf in leaves(list(load_sections().values())) if isinstance(leaf, str)})
    wanted = set(regex.findall(r"\X", FRAKTUR.apply(text) + Spelling(e_above=True).apply(text))) - {" "}
    for face in ("old-standard", *fonts.fallback_faces("old-standard")):
        if wanted:
            wanted -= set(fonts.load_font(face).glyphs)
    assert not wanted


@given(st.integers(0, 2**32), st.booleans())
def test_text_is_tidy_and_follows_from_the_seed(seed, blackletter):
    texts = everything(make_writer(seed, blackletter))
    assert texts == everything(make_writer(seed, blackletter))
    for text in texts:
        assert text and text == " ".join(text.split())
        assert not regex.search(r"[\p{Cc}{}<>|·]", text)


def test_text_is_the_same_in_every_process():
    program = (
        "import numpy; from offizin.generator.text import *;"
        "writer = Writer(numpy.random.default_rng(0), Spelling());"
        "print(ascii([writer.training_line() for _ in range(300)]))"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "12"
    }
    assert len(outputs) == 1


@given(st.integers(0, 2**32), st.integers(1, 120))
def test_lengths(seed, length):
    writer = make_writer(seed)
    assert len(writer.words(length).split()) == length
    assert length - 1 <= len(join_spans(writer.paragraph(length)).split()) <= length * 1.15
    for _ in range(10):
        line = join_spans(writer.training_line(length))
        assert line and line == line.strip()
        assert len(line) <= length or " " not in line


def test_one_training_line_in_five_has_signs_and_all_are_as_common(training_lines):
    signs = {sign.character for sign in fonts.list_signs()}
    found = [[character for character in join_spans(line) if character in signs] for line in training_lines]
    assert 0.17 < np.mean([bool(line) for line in found]) < 0.23
    counts = Counter(sign for line in found for sign in line)
    assert set(counts) == signs
    assert max(counts.values()) < 2.5 * min(counts.values())


def test_training_lines_are_varied(training_lines):
    texts = [join_spans(line) for line in training_lines]
    assert len(set(texts)) > 0.98 * len(texts)
    assert len({word for text in texts for word in text.split()}) > 7000
    assert set("ſ⸗ꝛ\u0364½åčéQXY§&") <= set("".join(texts))
    looks = {span.look for line in training_lines for span in line}
    assert looks == {"plain", "bold", "italic", "spaced", "antiqua"}


def test_an_unknown_kind_of_heading_names_the_known_ones():
    with pytest.raises(InputError, match="article, caption"):
        make_writer().heading("banner")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_corpus_is_printed_as_it_stands(tmp_path, encoding):
    text = "Grüße aus Österreich, \\input{x} % & $ etc.\r\n\r\nWasser-Straße\t{word} <a|b> für schöne Häuser"
    path = tmp_path / "corpus.txt"
    path.write_bytes(text.encode(encoding))
    writer = make_writer(corpus=pickle.loads(pickle.dumps(load_corpus(path))))
    for method in (lambda: writer.training_line(20), writer.sentence, writer.paragraph):
        assert {word for _ in range(100) for word in join_spans(method()).split()} == set(text.split())
    assert {*writer.title().split(), *" ".join(writer.verse(3)).split(), writer.word()} <= set(text.split())


def test_a_corpus_loses_only_what_leaves_no_ink(tmp_path):
    path = tmp_path / "corpus.txt"
    path.write_text(
        "Zei\u00adtung \x1b[32mAuf\u200clage\x1b[0m 10\u00a0fl.\x0c" + "lang" * 30, encoding="utf-8"
    )
    writer = make_writer(corpus=load_corpus(path))
    words = {word for _ in range(100) for word in join_spans(writer.training_line(20)).split(" ")}
    assert words == {"Zeitung", "Auflage", "10", "fl.", "lang" * 30}


def test_an_empty_corpus_is_refused(tmp_path):
    path = tmp_path / "empty.txt"
    path.write_text(" \n\n")
    with pytest.raises(InputError, match=r"empty\.txt: holds no words"):
        load_corpus(path)
