import json
import shutil
import zipfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pymupdf
import pytest
from lxml import etree

from offizin.errors import InputError
from offizin.formats.classes import class_named
from offizin.formats.page_xml import read_page
from offizin.page import Cell, Region, RegionClass, TypeStyle
from offizin.page.model import UNREADABLE
from offizin.page.tables import table_of
from offizin.scans.inputs import find_scans
from offizin.storage.stored_files import EXPORT_MARK
from offizin.storage.text_files import read_table
from offizin.volume.export import export_volume
from offizin.volume.leaves import Volume


def texts(folder):
    return [leaf.page.text for leaf in Volume(folder)]


def test_text_comes_as_printed_or_for_reading(book, tmp_path, cli):
    assert cli("export", book, "--to", "text", "--out", tmp_path / "a.txt").exit_code == 0
    assert (tmp_path / "a.txt").read_text("utf-8").split("\f") == [f"{text}\n" for text in texts(book)]
    cli("export", book, "--to", "text", "--reading", "--out", tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text("utf-8").rstrip().split("\n\n") == [
        "Erstes Buch.",
        "Der Förster & <b>der Ober-Lieutenant gingen zur Hauptstadt, wo Karl FÖRSTER wohnt.",
        "*) Siehe oben.",
        "Die Jagd.",
        "Ein Försterhaus 𝔄 etc.",
    ]


@pytest.mark.parametrize(
    ("ending", "opening", "paragraphs"),
    [
        (("eine volle Zeile und", "noch eine Zeile vom"), ("Walde her", "kam er."), 1),
        (("eine volle Zeile und", "noch eine Zeile vom"), ("   Walde her", "kam er."), 2),
        (("eine volle Zeile und", "Ende"), ("Walde her", "kam er."), 2),
        (("eine volle Zeile und", "noch eine ganze Zeile."), ("Walde her", "kam er."), 2),
    ],
)
def test_the_shape_of_the_lines_says_whether_a_paragraph_runs_on(
    tmp_path, write_pages, ending, opening, paragraphs
):
    write_pages(tmp_path / "x", {"1": [("paragraph", *ending)], "2": [("paragraph", *opening)]}, "page")
    export_volume(tmp_path / "x", "text", tmp_path / "a.txt", reading=True)
    assert len((tmp_path / "a.txt").read_text().split("\n\n")) == paragraphs


@pytest.mark.parametrize("to", ["alto", "hocr", "mets", "escriptorium"])
def test_an_export_has_the_corrections_and_opens_as_a_volume(book, tmp_path, to):
    (book / "p10.xml").write_text((book / "p10.xml").read_text("utf-8").replace("Karl", "Carl"), "utf-8")
    assert export_volume(book, to, tmp_path / "out").made == 2
    assert texts(tmp_path / "out") == texts(book)
    assert "Carl" in texts(tmp_path / "out")[1]


def test_alto_marks_a_word_that_is_broken_between_pages(book, tmp_path, validate):
    export_volume(book, "alto", tmp_path / "out")
    halves = []
    for name in ("p9.xml", "p10.xml"):
        validate(tmp_path / "out" / name)
        found = etree.parse(tmp_path / "out" / name).xpath("//*[@SUBS_CONTENT='Hauptſtadt']")
        halves += [(s.get("SUBS_TYPE"), s.get("CONTENT"), s.getnext().get("CONTENT")) for s in found]
    assert halves == [("HypPart1", "Haupt", "⸗"), ("HypPart2", "ſtadt,", None)]


def test_mets_is_valid_and_links_sections_pages_and_files(book, tmp_path):
    export_volume(book, "mets", tmp_path / "out", title="Wald & Flur")
    tree = etree.parse(tmp_path / "out/mets.xml")
    etree.XMLSchema(etree.parse(Path(find_spec("ocrd_validators").origin).with_name("mets.xsd"))).assertValid(
        tree
    )
    assert tree.xpath("//*[@TYPE='monograph']/descendant-or-self::*/@LABEL") == [
        "Wald & Flur",
        "Erstes Buch.",
        "Die Jagd.",
    ]
    assert [link.values() for link in tree.iter("{*}smLink")][1:] == [
        ["LOG_0001", "PHYS_0001"],
        ["LOG_0001", "PHYS_0002"],
        ["LOG_0002", "PHYS_0002"],
    ]
    assert tree.xpath("//@ORDERLABEL") == ["11"]
    scans, _ = find_scans([tmp_path / "out"])
    assert [scan.file.read() for scan in scans] == [
        (book / name).read_bytes() for name in ("p9.png", "p10.png")
    ]

    export_volume(book, "mets", tmp_path / "out", base_url="https://library.invalid/b/")
    assert '"https://library.invalid/b/alto/00000002.xml"' in (tmp_path / "out/mets.xml").read_text()


def test_tei_has_nested_sections_and_a_page_break_inside_a_word(book, tmp_path):
    export_volume(book, "tei", tmp_path / "book.xml")
    tree = etree.parse(tmp_path / "book.xml")
    assert "".join(tree.find(".//{*}div/{*}div/{*}div/{*}head").itertext()) == "Die Jagd."
    paragraph = tree.find(".//{*}body//{*}p")
    assert [part.get("break") for part in paragraph.iter("{*}pb")] == ["no"]
    assert [part.text for part in paragraph.iter("{*}note", "{*}fw")] == [
        "*) Siehe oben.",
        "ſtadt",
        "Vom Walde.",
    ]
    etree.strip_elements(paragraph, "{*}note", "{*}fw", "{*}pc", with_tail=False)
    assert " ".join("".join(paragraph.itertext()).split()) == (
        "Der Foͤrſter & <b>der Ober⸗Lieutenant gingen zur Hauptſtadt, wo Karl FÖRSTER wohnt."
    )


def test_tei_highlights_stressed_words(tmp_path, write_pages):
    page = write_pages.typeset(
        [("entry", "von Huber & Hof⸗", "mann, Wien"), ("table", "-"), ("cell", "Graz 1")]
    )
    cell = page.regions.pop()
    cell.cell, page.regions[1].lines, page.regions[1].children = Cell(0, 0), [], [cell]
    for word, value in zip(page.words(), [0, 1, 1, 1, 1, 6, 2, 0], strict=True):
        word.style = TypeStyle(value)
    export_volume(write_pages(tmp_path / "x", {"1": page}), "tei", tmp_path / "book.xml")
    text = (tmp_path / "book.xml").read_text("utf-8")
    assert (
        'von <hi rend="bold">Huber &amp; Hof<pc force="weak">⸗</pc></hi><lb break="no"/>'
        '<hi rend="bold">mann,</hi> <hi rend="italic letter-spaced">Wien</hi></p>'
    ) in text
    assert '<cell><hi rend="italic">Graz</hi> 1</cell>' in text


@pytest.mark.parametrize("to", ["pdf", "text", "tei", "alto", "hocr"])
def test_an_unreadable_word_keeps_its_place(tmp_path, write_pages, caplog, to):
    folder = write_pages(tmp_path / "x", {"1": [("paragraph", f"Das Wort {UNREADABLE} heißt", UNREADABLE)]})
    export_volume(folder, to, out := tmp_path / {"pdf": "a.pdf", "text": "a.txt", "tei": "a.xml"}.get(to, to))
    if to == "pdf":
        with pymupdf.open(out) as document:
            text = document[0].get_text(flags=0)
    else:
        text = (next(out.glob("1.*")) if out.is_dir() else out).read_text("utf-8")
    assert text.count(UNREADABLE) == 2 and "heißt" in text
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_escriptorium_gets_every_line_and_every_heading_level(tmp_path, write_pages, validate):
    page = write_pages.typeset([("H2", "A"), ("H3", "B"), ("table", "1 2"), ("entry", "C"), ("entry", "D")])
    for region in page.regions[:2]:
        region.label = RegionClass(region.label.name, page_type="heading")
    page.regions[3:] = [Region(page.regions[3].polygon, class_named("Curly"), children=page.regions[3:])]
    export_volume(write_pages(tmp_path / "x", {"1": page}), "escriptorium", tmp_path / "out")

    validate(tmp_path / "out/0001_1.xml")
    root = etree.parse(tmp_path / "out/0001_1.xml").find("{*}Page")
    assert len(root.findall("{*}TextRegion/{*}TextLine")) == 5
    assert (tmp_path / "out" / root.get("imageFilename")).is_file()
    assert root.xpath("*/@type") == []
    assert [region.label.name for region in read_page(tmp_path / "out/0001_1.xml").regions][:2] == [
        "H2",
        "H3",
    ]


def test_tables_come_as_csv_and_xlsx_with_their_text_as_text(tmp_path, write_pages, caplog):
    inferred = [("table", "Ort          Preis", "Neu Ulm      =1+1", "<r>a</r>     007")]
    stated = write_pages.typeset([("text", "oben"), ("text", "rechts un⸗", "ten")])
    stated.regions[0].cell, stated.regions[1].cell = Cell(0, 0, 1, 2), Cell(1, 1)
    stated.regions = [Region(stated.regions[0].polygon, class_named("table"), children=stated.regions)]
    folder = write_pages(tmp_path / "x", {"1": inferred, "2": stated})

    assert export_volume(folder, "tables", tmp_path / "out").made == 2
    assert read_table(tmp_path / "out/1_table1.csv") == [
        {"Ort": "Neu Ulm", "Preis": "=1+1"},
        {"Ort": "<r>a</r>", "Preis": "007"},
    ]
    assert (tmp_path / "out/2_table1.csv").read_text() == "oben,\n,rechts unten\n"
    assert "cells of 1_table1 are inferred" in caplog.text
    with zipfile.ZipFile(tmp_path / "out/1_table1.xlsx") as book:
        strings = etree.fromstring(book.read("xl/sharedStrings.xml"))
    assert ["".join(string.itertext()) for string in strings] == [
        "Ort",
        "Preis",
        "Neu Ulm",
        "=1+1",
        "<r>a</r>",
        "007",
    ]


def test_cells_that_all_claim_one_place_are_inferred(write_pages):
    cells = [
        replace(region, cell=Cell(0, 0))
        for region in write_pages.typeset([("text", "a"), ("text", "b")]).regions
    ]
    table = table_of(Region((), class_named("table"), children=cells))
    assert (table.rows(), table.is_inferred) == ([["a"], ["b"]], True)


def test_the_table_of_another_tool_keeps_its_cells(shared_data, tmp_path):
    source = shared_data / "formats/page/transkribus-2013-table.xml"
    export_volume(source, "tables", tmp_path)
    cells = etree.parse(source).find(".//{*}TableRegion").findall("{*}TableCell")
    rows = (tmp_path / f"{source.stem}_table1.csv").read_text("utf-8").splitlines()
    assert len(rows) == max(int(cell.get("row")) for cell in cells) + 1


@pytest.mark.parametrize(
    ("to", "out", "cause"),
    [
        ("text", "book/p9.txt", "no earlier export"),
        ("tei", "book/p9.xml", "no earlier export"),
        ("pdf", "scans.pdf", "no earlier export"),
        ("pdf", "book/p9.png", "one .pdf file"),
        ("alto", "book", "holds the volume"),
        ("alto", "other", "no export wrote"),
        ("docx", "new", "Choose from pdf"),
    ],
)
def test_an_export_destroys_nothing(book, tmp_path, to, out, cause):
    shutil.copytree(book, tmp_path / "other")
    (tmp_path / "scans.pdf").write_text("%PDF-1.4")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with pytest.raises(InputError, match=cause):
        export_volume(book, to, tmp_path / out)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_damaged_page_is_named_and_leaves_the_next_export(book, tmp_path, cli):
    export_volume(book, "alto", tmp_path / "out")
    (book / "p9.xml").write_text("<PcGts")
    result = cli("export", book, "--to", "alto", "--out", tmp_path / "out")
    assert (result.exit_code, "p9.xml" in result.stderr) == (1, True)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {EXPORT_MARK, "p10.xml"}
    assert json.loads((tmp_path / "out" / EXPORT_MARK).read_text())["files"] == {"alto": ["p10.xml"]}
