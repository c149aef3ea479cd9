import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from offizin.fonts import list_signs
from offizin.formats.classes import class_named
from offizin.formats.page_xml import write_page
from offizin.page import Box, Page, Region
from offizin.page.hyphens import join_lines
from offizin.records.confidence import word_confidences
from offizin.storage.text_files import read_table


def test_entries_get_their_surname_headings_keyword_and_signs_across_pages(column, records):
    sign = list_signs()[0]
    first = column(
        ("page-number", "12"),
        ("H1", "Hofstaat."),
        ("H2", "Räthe."),
        ("Paragraph", f"Adler Franz, {sign.character} Hof⸗", " rath."),
        ("Paragraph", "— Karl, Ritter des"),
    )
    second = column(
        ("Paragraph", " Ordens."),
        ("Paragraph", "— Josef."),
        ("H2", "Diener."),
        ("Paragraph", "Berg Max,"),
        ("H3", "Boten."),
    )
    second[3:] = [Region(Box(100, 60, 600, 110).polygon, class_named("Curly"), children=second[3:])]

    rows = records(first, second)
    assert [
        (row["surname"], row["text"], row["headings"][-1], row["keyword"], row["page"]) for row in rows
    ] == [
        ("Adler", f"Adler Franz, {sign.character} Hofrath.", "Räthe.", "", "p9"),
        ("Adler", "— Karl, Ritter des Ordens.", "Räthe.", "", "p9"),
        ("Adler", "— Josef.", "Räthe.", "", "p10"),
        ("Berg", "Berg Max,", "Diener.", "Boten.", "p10"),
    ]
    assert rows[3]["headings"] == ["Hofstaat.", "Diener."]
    assert [rows[0][key] for key in ("signs", "top", "bottom", "confidence")] == [[sign.name], 66, 108, 0.9]


def test_a_region_that_is_a_whole_column_is_split_at_its_indents(column, records):
    page = column(("paragraph", "Abt, Joh., Küster,", " Markt 3.", "Bach, Anna, Wwe.", "— Carl, Bäcker."))
    assert [row["surname"] for row in records(page)] == ["Abt", "Bach", "Bach"]


def test_a_newspaper_gives_one_row_an_article(column, records):
    body = [
        "Es war einmal ein langer Bericht aus der Haupt⸗",
        *["stadt und von dem was dort geschehen ist"] * 5,
    ]
    page = column(("heading", "Wien."), ("paragraph", *body), ("heading", "Prag."), ("paragraph", *body))
    rows = records(page)
    assert [row["heading"] for row in rows] == ["Wien.", "Prag."]
    assert "Hauptstadt" in rows[0]["text"]


@pytest.mark.parametrize(
    ("entries", "surnames"),
    [
        (["Hr. Joh. Gottfr. Richter, Schneider.", "= Joh. Aug. Schwabe, Wirth."], ["Richter", "Schwabe"]),
        (["Hr. Adler, Joh. Wilh. am Markt.", "Hr. Berg, Max, Wirth."], ["Adler", "Berg"]),
        (["Carl Friedrich Adler, Bote.", "— Chriſtian Berg, Wirth."], ["Adler", "Berg"]),
        (["— Carl Fr. Adler, Bote.", "— Joh. Chr. Berg, Wirth."], ["Adler", "Berg"]),
        (["Werner Anton, Bote.", "— Karl, Wirth."], ["Werner", "Werner"]),
        (["Herr M. Carl von Lange in der Gasse"], ["Lange"]),
        (
            ["Bernikow Wwe., Joh., abwesend.", "„ Heinr.", "v. Bülow, Major."],
            ["Bernikow", "Bernikow", "Bülow"],
        ),
        (["155 E. Brasch, Händler.", "Meyer-Lübke, Dr."], ["Brasch", "Meyer-Lübke"]),
    ],
)
def test_surnames(entries, surnames, listed):
    assert [row["surname"] for row in listed(*entries)] == surnames


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        (["Ober⸗", "Lieutenant"], "Ober⸗Lieutenant"),
        (["Haus-", "und Hofkanzlei"], "Haus- und Hofkanzlei"),
        (["1848-", "1850"], "1848- 1850"),
        (["MINIS-", "TERIUM"], "MINISTERIUM"),
    ],
)
def test_hyphens_that_belong_to_the_text_stay(lines, text):
    assert join_lines(lines) == text


@settings(max_examples=40, deadline=None)
@given(lines=st.lists(st.text("aB1 ,⸗-—", max_size=8), max_size=5))
def test_joining_loses_no_letter_and_every_word_is_tagged(tagger, lines):
    text = join_lines(lines)
    assert list(filter(str.isalnum, text)) == list(filter(str.isalnum, "".join(lines)))
    (tagged,) = tagger.tag([text])
    assert len(tagged.labels) == len(tagged.spans) == len(word_confidences([], text, tagged.spans))


def test_csv_keeps_a_formula_as_text_and_a_damaged_page_is_named(tmp_path, cli, column):
    write_page(Page(700, 900, regions=column(("entry", "=1+1, Rechner."))), tmp_path / "a.xml")
    (tmp_path / "b.xml").write_text("<PcGts")
    result = cli("records", tmp_path)
    assert (result.exit_code, "b.xml" in result.stderr) == (1, True)
    assert "'=1+1" in (tmp_path / "records.csv").read_text("utf-8")
    assert read_table(tmp_path / "records.csv")[0]["text"] == "=1+1, Rechner."
    assert ".csv or .jsonl" in cli("records", tmp_path, "--out", tmp_path / "a.xml").stderr
