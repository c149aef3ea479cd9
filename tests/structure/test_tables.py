import random
from dataclasses import replace

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from offizin import train_detector
from offizin.detector import load_detector
from offizin.errors import InputError
from offizin.formats.page_xml import read_page, write_page
from offizin.page import Box, Cell, Kind, Line, Page, Region, RegionClass, Word
from offizin.page.findings import Findings, FoundLine
from offizin.page.tables import table_of
from offizin.records.export import export_records
from offizin.runtime.model_folder import read_weights
from offizin.storage.text_files import read_table
from offizin.structure.model import shipped_structure
from offizin.structure.tables.clusters import clusters
from offizin.structure.tables.features import graph_of_sheet, sheet_of
from offizin.structure.tables.grid import places_of
from offizin.structure.tables.judgement import judge
from offizin.structure.tables.model import SHIPPED_MODEL, shipped_table_model
from offizin.structure.tables.pieces import pieces_of
from offizin.structure.training.tables.task import new_network

ROWS = [
    ["", "Häuser", "Einwohner"],
    ["Linz", "1402", "33394"],
    ["Steyr an der Enns", "871", "13392"],
    ["Wels", "644", "7261"],
    ["Gmunden", "", "6857"],
    ["Ried im Innkreise", "409", "4044"],
    ["Freistadt", "312", "2765"],
]
PROSE = "von den Städten des Landes haben nach der letzten Zählung"


def line_of(baseline, *parts):
    """Each part is a text and where it starts."""
    words = []
    for text, x in parts:
        for word in text.split():
            words.append(Word(Box(x, baseline - 9, x + 5 * len(word), baseline + 2).polygon, word))
            x += 5 * len(word) + 4
    box = Box.hull(word.box for word in words)
    text = " ".join(word.text for word in words)
    return Line(box.polygon, text, ((box.left, baseline), (box.right, baseline)), words, 0.98)


def table_lines(top=100, leaders=""):
    """Each row is one line, as the detector often finds it."""
    return [
        line_of(
            top + 14 * n, (f"{name} {leaders * bool(n)}", 50), (a, 240 - 5 * len(a)), (b, 310 - 5 * len(b))
        )
        for n, (name, a, b) in enumerate(ROWS)
    ]


def prose(top, count=3):
    return [line_of(top + 14 * number, (PROSE, 40)) for number in range(count)]


@pytest.mark.parametrize("slope", [0, 0.03])
@pytest.mark.parametrize("leaders", ["", ". . . ."])
def test_an_unruled_table_is_found_among_prose_and_cut_into_cells(slope, leaders):
    lines = [*prose(54), *table_lines(leaders=leaders), *prose(204)]
    lines = [
        line.warped(lambda points: tuple((x - slope * y, y + slope * x) for x, y in points)) for line in lines
    ]
    assert shipped_table_model().find(lines, []) == [list(range(3, 10))]
    table = shipped_table_model().lay_out(random.Random(0).sample(lines[3:10], 7), [])
    assert table_of(table).rows() == ROWS
    assert all(
        cell.box.padded(0.1).iou(Box.hull([cell.box, n.box])) > 0.9
        for cell in table.children
        for n in cell.lines
    )


def test_a_table_is_read_in_its_place_and_stored_with_its_cells(tmp_path, validate):
    table = shipped_table_model().lay_out(table_lines(), [])
    rule = Region(Box(50, 103, 310, 104).polygon, RegionClass("separator", Kind.SEPARATOR))
    findings = Findings(350, 280, [FoundLine(line) for line in (*prose(204), *prose(54))], [], [rule])
    regions = shipped_structure().arrange(findings, [RegionClass("paragraph")], [], [table]).regions
    write_page(Page(350, 280, "scan.png", regions), tmp_path / "page.xml")
    validate(tmp_path / "page.xml")
    page = read_page(tmp_path / "page.xml")
    assert page.text.split("\n") == [*[PROSE] * 3, *map("\t".join, ROWS), *[PROSE] * 3]
    assert all(region.label.kind is not Kind.SEPARATOR for region in page.regions)


def test_each_row_is_a_record(tmp_path):
    write_page(
        Page(350, 280, "1.png", [shipped_table_model().lay_out(table_lines(), [])]), tmp_path / "1.xml"
    )
    export_records(tmp_path, tmp_path / "records.csv")
    assert [row["text"] for row in read_table(tmp_path / "records.csv")] == [
        " ".join(filter(None, row)) for row in ROWS
    ]


def test_lists_and_columns_of_prose_are_no_tables(directory):
    model = shipped_table_model()
    assert model.find(list(directory(columns=4).lines()), []) == []
    contents = [
        line_of(50 + 14 * n, (f"{row[0]} . . . . .", 50), (row[2][:2], 300)) for n, row in enumerate(ROWS[1:])
    ]
    assert model.lay_out(contents, []) is None


def test_lines_are_cut_at_wide_spaces_and_leaders_but_not_at_a_lone_dot():
    line = line_of(20, ("Linz an der Donau . . . 12 400", 0), (".", 200), ("7", 240))
    assert [piece.line.text for piece in pieces_of([line])] == ["Linz an der Donau", "12 400", ".", "7"]


def test_many_links_outvote_a_wrong_one():
    neighbours = np.array([[1, 2, 3], [0, 2, 3], [3, 0, 1], [2, 0, 1]])
    logits = np.array([[5.0, 3, -4], [5, -4, -4], [5, 3, -4], [5, -4, -4]])
    assert clusters(neighbours, logits).tolist() in ([0, 0, 1, 1], [1, 1, 0, 0])


@settings(max_examples=15, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 300), st.integers(10, 120), st.integers(1, 9)), max_size=14))
def test_any_lines_give_a_whole_grid_that_loses_none(places):
    lines = [line_of(y, ("7" * length, x)) for x, y, length in places]
    if table := shipped_table_model().lay_out(lines, []):
        filled = [place for child in table.children for place in places_of(child.cell)]
        assert sorted(filled) == sorted(places_of(Cell(0, 0, *np.add(max(filled), 1))))
        assert sorted(id(line) for child in table.children for line in child.lines) == sorted(map(id, lines))


def test_numpy_and_pytorch_agree():
    sheet, _ = sheet_of([piece.line for piece in pieces_of(table_lines())], [], is_one_table=True)
    graph = map(torch.from_numpy, graph_of_sheet(sheet)[:3])
    with torch.no_grad():
        _, same = new_network(read_weights(SHIPPED_MODEL)).states_and_links(*graph)
    assert judge(shipped_table_model().layers, sheet).same == pytest.approx(same.numpy(), abs=1e-2)


def test_corrected_cells_are_learnt(tmp_path, directory):
    """This user wants both figures in one cell."""
    table = shipped_table_model().lay_out(table_lines(), [])
    table.children = [replace(c, cell=c.cell._replace(column=min(c.cell.column, 1))) for c in table.children]
    write_page(Page(350, 280, "scan.png", [table]), tmp_path / "pages/1.xml")
    write_page(directory(), tmp_path / "lists/1.xml")
    options = {"from_model": "default", "only": "tables", "steps": 12, "learning_rate": 0.002}

    with pytest.raises(InputError, match="no table has cells"):
        train_detector(tmp_path / "lists", tmp_path / "other", **options)
    taught = load_detector(train_detector(tmp_path / "pages", tmp_path / "model", **options))

    cells = [replace(piece.line, words=[]) for piece in pieces_of(table_lines())]
    assert table_of(taught.tables.lay_out(cells, [])).rows()[1] == ["Linz", "1402 33394"]
    assert taught.identity.split("@")[1] != load_detector().identity.split("@")[1]
