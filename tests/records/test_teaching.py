import json
import shutil
from pathlib import Path

import pytest

from offizin.errors import InputError
from offizin.page import TypeStyle, Word
from offizin.records.training.corrections import read_corrections
from offizin.records.training.public_sets import public_examples
from offizin.records.training.row_labels import row_labels
from offizin.records.training.teaching import learn_fields
from offizin.storage.text_files import read_table
from offizin.storage.workbooks import write_workbook

STORED = Path(__file__).parents[1] / "stored/fields-1"
PEOPLE = [
    ("Abel, Karl, Maurer", "kath.", "Lindenstr. 5"),
    ("Bach, Otto, Maler", "ev.", "Markt 12"),
    ("Dorn, Emil, Bäcker", "ref.", "Poststr. 7"),
    ("Eck, Paul, Lehrer", "kath.", "Mühlgasse 1"),
    ("Falk, Max, Notar", "ev.", "Burgstr. 30"),
]


def test_corrected_rows_teach_a_column_of_ones_own_and_a_headings_meaning(tmp_path, listed, cli):
    listed("# Zunft der Weber.", "Kern, Hugo, Sattler, kath., Domplatz 2.", "Lenz, Fritz, ev., Markt 4.")
    rows = [
        [f"{who}, {faith}, {home}.", "Gilde.", who.split()[-1], home, faith, "Gilde"]
        for who, faith, home in PEOPLE
    ]
    header = ["Text", "Headings", "OCCUPATION", "Address", "Faith", "Guild"]
    write_workbook(tmp_path / "mine.xlsx", [["My people"], [], header, *rows])
    result = cli("records", tmp_path, "--learn", tmp_path / "mine.xlsx", "--model", tmp_path / "model")
    assert "Learnt from 5 rows" in result.stdout
    found = [(row["occupation"], row["faith"], row["guild"]) for row in read_table(tmp_path / "records.csv")]
    assert found == [("Sattler", "kath.", "Zunft der Weber"), ("", "ev.", "Zunft der Weber")]


def test_a_corrected_cell_wins_over_a_stale_one_and_a_mended_spelling_moves_nothing(tagger):
    (tagged,) = tagger.tag(["Abel, Karl, Maurcr, Lindenstr. 5."])
    cells = {"surname": "Abel", "occupation": "Maurer", "address": "Lindenstr. 5", "street": "Lindenstr."}
    assert not row_labels(tagged, cells, list(cells)).is_corrected
    cells |= {"occupation": "Maurer, Lindenstr.", "address": "5"}
    assert "occupation" in row_labels(tagged, cells, list(cells)).choices[3]


def test_learning_replaces_nothing_of_the_users(tmp_path, listed, cli):
    listed("# Gartenstraße.", "4 Abt, Joh., Küster.", "— Max, Maler.", "Roux et Cie, banquiers, r. Bleue, 3.")
    cli("records", tmp_path)
    table = tmp_path / "records.csv"
    assert "--out" in cli("records", tmp_path, "--learn", table, "--model", tmp_path / "model").stderr
    with pytest.raises(InputError, match="Name a new folder"):
        learn_fields(table, tmp_path)
    with pytest.raises(InputError, match="no row moves a word"):
        learn_fields(table, tmp_path / "model")
    assert not (tmp_path / "model").exists()
    table.write_text(table.read_text("utf-8").rstrip() + "x\n", "utf-8")
    assert "marked in `checked`" in cli("records", tmp_path).stderr


def test_a_row_that_its_type_styles_decided_is_not_taken_for_corrected(tmp_path, column, records, cli):
    (entry,) = column(("entry", "Karl Otto Maler, Markt 4."))
    (line,) = entry.lines
    line.words = [Word(line.polygon, text, style=TypeStyle(0)) for text in line.text.split()]
    line.words[0].style = TypeStyle.BOLD
    assert records([entry], kind="entries")[0]["surname"] == "Karl"
    cli("records", tmp_path, "--kind", "entries", "--out", table := tmp_path / "mine.csv")

    result = cli("records", tmp_path, "--learn", table, "--model", tmp_path / "model")

    assert "no row moves a word" in result.stderr


@pytest.mark.parametrize(
    ("content", "cause"),
    [("surname,address\nAbt,Markt\n", "no column `text`"), ("text,surname\nAbt,Abt,x\n", "row 2")],
)
def test_a_faulty_table_is_refused(tmp_path, content, cause):
    (tmp_path / "mine.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_corrections(tmp_path / "mine.csv")


def test_a_tagger_of_version_1_tags_as_it_did_and_a_damaged_one_is_named(tmp_path, listed):
    (row,) = listed("Abel, Karl, Maurer, kath., Lindenstr. 5.", model=STORED)
    assert (row["surname"], row["faith"], row["address"]) == ("Abel", "kath.", "Lindenstr. 5")
    model = shutil.copytree(STORED, tmp_path / ".model")
    (model / "weights.safetensors").write_bytes(b"cut")
    with pytest.raises(InputError, match="is damaged"):
        listed("Abel.", model=model)


def test_the_public_sets_become_examples(tmp_path):
    markup = "<PER>Roy (J.)</PER>, <ACT>épi-\u2029cier</ACT>, <LOC>r. d&apos;Ulm</LOC>."
    (tmp_path / "page.json").write_text(json.dumps([{"ner_xml": markup}]))
    (tmp_path / "town_p1.gt.txt").write_text("12\nHr. Karl Abt, Notar.\n")
    (tmp_path / "town.entries.csv").write_text(
        "first and middle names,surname,occupation,address\nKarl,Abt,Notar,\n"
    )
    (french,), (german,) = public_examples(tmp_path).values()
    assert french.text == "Roy (J.), épicier, r. d'Ulm."
    assert french.choices[french.text.index("épicier")] == {"occupation"}
    assert "surname" in german.choices[german.text.index("Abt")]


def test_corrected_rows_teach_that_the_heading_leads_the_occupation(tmp_path, listed):
    rows = [[f"{who}, {home}.", "Rentamt.", f"Rentamt, {who.split()[-1]}", "x"] for who, _, home in PEOPLE]
    write_workbook(tmp_path / "mine.xlsx", [["text", "headings", "occupation", "checked"], *rows])
    model = learn_fields(tmp_path / "mine.xlsx", tmp_path / "model").folder
    (row,) = listed("# Die Hofkellerei.", "Kern, Hugo, Böttcher, Domplatz 2.", model=model, kind="entries")
    assert (row["occupation"], row["resolved"]) == ("Die Hofkellerei, Böttcher", ["occupation"])
