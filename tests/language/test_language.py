import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.language.languages import parse_languages
from offizin.language.letters import LetterModel, Runs, bare_word
from offizin.language.vocabulary import Evidence, Vocabulary
from offizin.page import Line, Word
from offizin.page.model import Alternative

PASSAGES = {
    "de": "Die Gemeinde hat beſchloſſen, das alte Rathhaus im nächſten Jahre zu verkaufen.",
    "cs": "Obec se usnesla, že starou radnici v příštím roce prodá a postaví novou školu.",
    "fr": "La commune a décidé de vendre la vieille maison de ville dès l'année prochaine.",
    "la": "Senatus populusque decrevit ut vetus curia anno proximo civibus venderetur et schola fieret.",
}


def settled(vocabulary, **chances):
    return vocabulary.settle([tuple(Alternative(*reading) for reading in chances.items())])[0]


@pytest.mark.parametrize("codes", [["de"], ["la"], ["cs", "de"], ["fr", "la"]])
def test_the_languages_are_found_from_the_text(codes):
    assert sorted(Vocabulary([PASSAGES[code] for code in codes] * 3).languages) == codes


def test_a_few_words_name_no_language():
    assert Vocabulary(["Wien 1860"]).languages == Vocabulary([]).languages == {}


def test_the_language_settles_an_accent():
    assert settled(Vocabulary([], ["cs"]), pråce=0.55, práce=0.45) == "práce"
    assert settled(Vocabulary([], ["sv"]), frán=0.55, från=0.45) == "från"


def test_a_clearly_printed_foreign_name_stays():
    assert settled(Vocabulary([PASSAGES["de"]] * 50), Dvořáček=0.9, Dvoracek=0.05) == "Dvořáček"


def test_a_word_read_surely_a_hundred_times_mends_its_doubtful_reading():
    readings = {"Ballgaſſe": 0.75, "Vallgaſſe": 0.2}
    assert settled(Vocabulary([], ["de"]), **readings) == "Ballgaſſe"
    assert settled(Vocabulary(["Vallgaſſe"] * 100, ["de"]), **readings) == "Vallgaſſe"


def test_figures_are_left_to_the_image():
    assert settled(Vocabulary(["Nr. 38"] * 100), **{"33": 0.5, "38": 0.45}) == "33"


def test_settling_a_word_does_not_change_the_evidence():
    before = Word((), "Prng", 0.60004, alternatives=(Alternative("Prag", 0.3),))
    after = Word((), "Prag", 0.3, alternatives=(Alternative("Prng", 0.6),))
    first, second = (Evidence.of([Line((), words=[Word((), "in", 0.99), word])]) for word in (before, after))
    assert first.passages == second.passages == ["in"]
    assert first.doubts[0][0] == second.doubts[0][0]


@given(st.lists(st.text(max_size=9), min_size=1, max_size=5))
def test_a_word_has_the_same_chance_in_any_company(words):
    model, bare = (
        LetterModel.learn(PASSAGES["de"].split()),
        [bare_word(word) for word in words],
    )
    together = model.log_chances(Runs(bare))
    np.testing.assert_allclose(together, [model.log_chances(Runs([word]))[0] for word in bare])
    assert (together <= 0).all()


def test_languages_are_named_as_people_type_them():
    assert parse_languages("CS, de") == parse_languages(["cs", "de", "cs"]) == ("cs", "de")
    with pytest.raises(InputError, match=r"no language 'deu'\. Choose from cs, da, de"):
        parse_languages("deu")
