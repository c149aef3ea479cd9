from itertools import islice, product

import numpy as np
import pytest

from offizin.generator.text.fielded_entries import FIELDS, fielded_entries
from offizin.generator.text.languages import list_languages
from offizin.page import Box, Line, Word
from offizin.page.model import Alternative
from offizin.records.alphabetical_order import out_of_order
from offizin.records.chain import posteriors
from offizin.records.confidence import word_confidences
from offizin.records.words import word_spans


def cells(row, *columns):
    return tuple(row[column] for column in columns)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("Köſter, Joh. Heinr., Bäcker, Marktſtr. 12.", ("Köſter", "Joh. Heinr.", "Bäcker", "Marktſtr. 12")),
        (
            "Hr. Carl Aug. Lenz, Notar, in der Badergasse.",
            ("Lenz", "Carl Aug.", "Notar", "in der Badergasse"),
        ),
        ("Morel (Mme), lingère, r. du Bac, 7.", ("Morel", "Mme", "lingère", "r. du Bac, 7")),
        ("Hardy William, grocer, 14 King street", ("Hardy", "William", "grocer", "14 King street")),
    ],
)
def test_the_main_fields(listed, text, fields):
    assert cells(listed(text)[0], "surname", "given_names", "occupation", "address") == fields


def test_firms_widows_and_plain_spelling(listed):
    firm, widow = listed("Roux et Cie, banquiers, r. Bleue, 3.", "Roͤſer, Anna, Wwe., Poſtſtr. 4.")
    assert firm["firm"] == "Roux et Cie"
    assert cells(widow, "widow", "surname_plain", "address_plain") == ("Wwe.", "Röser", "Poststr. 4")


def test_dittos_are_resolved_and_their_printed_form_stays(listed):
    _, row = listed("Abel, Karl, Maurer, Lindenstr. 5.", "— Otto, desgl., ebendas.")
    assert cells(row, "surname", "occupation", "street", "house_number") == (
        "Abel",
        "Maurer",
        "Lindenstr.",
        "5",
    )
    assert row["address"].startswith("ebendas")
    assert {"surname", "occupation", "street"} <= set(row["resolved"])


def test_a_list_by_streets_takes_street_and_number_from_above(listed):
    rows = listed(
        *("# Gartenstraße.", "4 Lenz, Tischler.", "Roth, Maler.", "Nr. 5.", "Kern, Schlosser."),
        *("# Mühlengasse.", "Voigt, Schneider."),
    )
    assert [row["address"] for row in rows] == ["Gartenstraße 4"] * 2 + ["Gartenstraße Nr. 5", "Mühlengasse"]
    assert rows[0]["heading_street"] == "Gartenstraße"


def test_a_centred_heading_is_no_part_of_the_entry_before_it(column, records):
    (region,) = column(("paragraph", "Abt, Joh., Markt 3.", "Uhrmacher.", "Bach, Carl, Markt 9."))
    region.lines[1].polygon = Box(300, 22, 400, 42).polygon
    rows = records([region])
    assert [cells(row, "surname", "heading_trade") for row in rows] == [("Abt", ""), ("Bach", "Uhrmacher")]


@pytest.mark.parametrize(
    ("text", "left", "is_heading"),
    [
        ("Actuarien.", 290, True),
        ("Die Haupt-Zoll-Einnahme zu Meißen.", 100, True),
        ("Hr. Carl Bode, Copist, am Markt.", 100, False),
        ("Hr. Carl Bode, Copist, am Markt.", 160, False),
    ],
)
def test_a_region_that_reads_and_stands_like_a_heading_is_one(column, records, text, left, is_heading):
    regions = column(*(("entry", own) for own in ("Abt, Joh., Markt 3.", text, "Bach, Carl, Markt 9.")))
    regions[1].lines[0].polygon = Box(left, 22, 700 - left, 42).polygon
    assert records(regions, kind="entries")[-1]["headings"] == ([text] if is_heading else [])


def test_a_doubt_about_punctuation_is_none_about_the_field():
    words = [
        Word((), "Abt,", 0.5, alternatives=(Alternative("Abt.", 0.45),)),
        Word((), "Karl", 0.5, alternatives=(Alternative("Kurl", 0.45),)),
    ]
    line = Line((), "Abt, Karl", words=words)
    assert word_confidences([line], line.text, word_spans(line.text)) == pytest.approx([0.95, 0.5])


def test_an_entry_that_runs_on_into_the_next_column_is_one_row(column, records):
    left, right = (
        column(("entry", "Abt, Joh., Küster,")),
        column(("paragraph", " Markt 3."), ("entry", "Bach, Max.")),
    )
    moved = [region.warped(lambda points: tuple((x + 600, y) for x, y in points)) for region in right]
    assert [cells(row, "surname", "address") for row in records(left + moved)] == [
        ("Abt", "Markt 3"),
        ("Bach", ""),
    ]


@pytest.mark.parametrize(("confidence", "occupation"), [(0.5, "Schuhmacher"), (0.99, "Schnhmacher")])
def test_only_a_doubted_word_is_mended_and_never_a_surname(column, records, confidence, occupation):
    (region,) = column(("entry", "Schnlze, Karl, Schnhmacher, Markt 3."))
    box, text = region.polygon, region.text
    region.lines = [Line(box, text, words=[Word(box, word, confidence) for word in text.split()])]
    (row,) = records([region])
    assert cells(row, "surname", "occupation", "text") == ("Schnlze", occupation, text)
    assert bool(row["mended"]) == (row["row_confidence"] < 0.3) == (confidence < 0.9)


def test_a_surname_that_breaks_the_order_is_flagged(listed):
    names = ["Bach", "Bader", "Bähr", "Rauer", "Beck", "Berg", "Binder", "Blum"]
    rows = listed(*(f"{name}, Karl, Maler, Markt 3." for name in names))
    assert [row["surname"] for row in rows if "order" in str(row["doubts"])] == ["Rauer"]
    assert min(rows, key=lambda row: row["row_confidence"])["surname"] == "Rauer"
    assert not out_of_order(["Roth", "Abel", "Zorn", "Kern", "Lenz", "Bach", "Voigt", "Eck"])


def test_the_chain_agrees_with_counting_every_labelling():
    rng = np.random.default_rng(0)
    scores, transitions, gaps = rng.normal(size=(4, 2)), rng.normal(size=(2, 2, 2)), np.array([0, 0, 1, 0])
    chances, pairs = np.zeros((3, 2)), np.zeros_like(transitions)
    for a, b, c in product(range(2), repeat=3):
        weight = np.exp(scores[[1, 2, 3], [a, b, c]].sum() + transitions[1, a, b] + transitions[0, b, c])
        chances[[0, 1, 2], [a, b, c]] += weight
        pairs[[1, 0], [a, b], [b, c]] += weight
    counted = np.zeros_like(transitions)
    found = posteriors(scores, transitions, gaps, np.array([1, 0, 3]), counted)
    assert np.allclose(found[1:], chances / chances[0].sum())
    assert np.allclose(counted, pairs / chances[0].sum())


def test_the_generator_uses_every_field_and_language_and_leaves_no_markup(tagger):
    entries = list(islice(fielded_entries(0), 3000))
    pieces = [piece for entry in entries for piece in entry.pieces]
    assert {field for _, field in pieces} == set(FIELDS) == set(tagger.description.labels)
    assert {entry.language for entry in entries} == set(list_languages())
    assert not set("{}<>|\x06") & set("".join(text for text, _ in pieces))
