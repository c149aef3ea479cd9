"""Points on which a specification or another tool differs from a first guess."""

import struct
import zlib
from dataclasses import replace

import pytest
from lxml import etree

from offizin.errors import InputError
from offizin.formats.alto import read_alto, write_alto
from offizin.formats.conversion import convert
from offizin.formats.hocr import read_hocr
from offizin.formats.page_xml import read_page, write_page
from offizin.generator.text.corpus import load_corpus
from offizin.page import Box, Cell, Line, Page, Region
from offizin.pipeline import reading_worker
from offizin.pipeline.reading import read
from offizin.scans.images import save_image
from offizin.scans.inputs import find_scans


@pytest.mark.parametrize(("space", "text"), [("<SP/>", "Wien, den"), ("", "Wien , den")])
def test_alto_strings_touch_where_a_file_that_marks_spaces_has_none(tmp_path, space, text):
    strings = f'<String CONTENT="Wien"/><String CONTENT=","/>{space}<String CONTENT="den"/>'
    line = f'<TextLine ID="l">{strings}</TextLine>'
    (tmp_path / "a.xml").write_text(
        f"<alto><Layout><Page><TextBlock>{line}</TextBlock></Page></Layout></alto>"
    )
    assert read_alto(tmp_path / "a.xml")[0].text == text


def test_a_corrected_line_without_words_still_marks_its_broken_word(tmp_path):
    texts = ["der Herr Muͤ⸗", "ller, in Haus-", "und Hof"]
    page = Page(99, 99, regions=[Region((), lines=[Line(Box(1, 1, 90, 20).polygon, text) for text in texts])])
    write_alto(page, tmp_path / "a.xml")
    assert etree.parse(tmp_path / "a.xml").xpath("//@SUBS_CONTENT") == ["Muͤller"] * 2
    assert read_alto(tmp_path / "a.xml")[0].text == page.text


@pytest.mark.parametrize(
    "word",
    [
        "W<span class='alternatives'> <ins class='alt'>i</ins> <del class='alt'>l</del> </span>en",
        "Wien <span class='ocrx_cinfo' id='lstm_choices_1_1_1'><span id='choice_1'>V</span></span>",
    ],
)
def test_the_alternatives_of_hocr_are_no_text(tmp_path, word):
    line = f"<span class='ocr_line'><span class='ocrx_word'>{word}</span></span>"
    (tmp_path / "a.hocr").write_text(f"<html><div class='ocr_page' title='bbox 0 0 9 9'>{line}</div></html>")
    assert read_hocr(tmp_path / "a.hocr")[0].text == "Wien"


def test_page_keeps_orientation_and_cells(tmp_path, page, validate):
    page.orientation, page.regions[1].orientation = -1.25, 90
    page.regions[3].children[1].cell = Cell(1, 0, 1, 2)
    write_page(page, tmp_path / "a.xml")
    validate(tmp_path / "a.xml")
    back = read_page(tmp_path / "a.xml")
    assert (back.orientation, back.regions[1].orientation) == (-1.25, 90)
    assert back.regions[3].children[1].cell == Cell(1, 0, 1, 2)
    assert convert(tmp_path / "a.xml", "hocr", tmp_path / "out").dropped["orientations"] == 2


def write_mets(folder, use, divisions):
    files = "".join(f'<file ID="f{n}"><FLocat href="{n}.png"/></file>' for n in range(4))
    (folder / "mets.xml").write_text(
        f'<mets><fileGrp USE="{use}">{files}</fileGrp>'
        f'<structMap TYPE="PHYSICAL">{divisions}</structMap></mets>'
    )


def test_mets_counts_its_order_within_each_parent(tmp_path, scan):
    for number in range(4):
        save_image(tmp_path / f"{number}.png", scan)
    pages = [f'<div ORDER="{2 - n % 2}"><fptr FILEID="f{n}"/></div>' for n in range(4)]
    write_mets(
        tmp_path, "MAX", f'<div ORDER="2">{pages[0]}{pages[1]}</div><div ORDER="1">{pages[2]}{pages[3]}</div>'
    )
    assert [found.stem for found in find_scans([tmp_path])[0]] == ["3", "2", "1", "0"]

    write_mets(tmp_path, "THUMBS", "")
    for source in (tmp_path, tmp_path / "mets.xml"):
        scans, [problem] = find_scans([source])
        assert (scans, "only its thumbnails" in problem) == ([], True)


def test_a_line_whose_baseline_lies_elsewhere_is_named_and_left_out(tmp_path, page, scan, caplog):
    lines = page.regions[1].lines
    lines[0] = replace(lines[0], baseline=lines[1].baseline, id="astray")
    write_page(page, tmp_path / "scan.xml")
    save_image(tmp_path / "scan.png", scan)
    result = convert(tmp_path / "scan.xml", "lines", tmp_path / "out")
    assert (result.lines, "polygon: astray." in caplog.text) == (4, True)
    assert not (tmp_path / "out/scan_0002.png").exists()


def test_rtf_is_no_corpus(tmp_path):
    (tmp_path / "words.txt").write_text(r"{\rtf1\ansi Es war einmal\par}")
    with pytest.raises(InputError, match=r"words\.txt: this is RTF"):
        load_corpus(tmp_path / "words.txt")


def test_a_huge_png_is_refused_before_any_model_is_loaded(tmp_path, monkeypatch):
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", 14_000, 14_000, 1, 0, 0, 0, 0), b"IDAT")
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    monkeypatch.delattr(reading_worker, "_page_reader")
    with pytest.raises(InputError, match=r"a\.png: .*megapixels"):
        read(tmp_path / "a.png", tmp_path / "out")


def test_escriptoriums_picture_zones_are_pictures_although_they_are_text_blocks(tmp_path):
    tags = '<OtherTag ID="a" LABEL="GraphicZone"/><OtherTag ID="b" LABEL="StampZone"/>'
    blocks = "".join(f'<TextBlock TAGREFS="{tag}" HPOS="0" VPOS="0" WIDTH="9" HEIGHT="9"/>' for tag in "ab")
    path = tmp_path / "page.xml"
    path.write_text(f"<alto><Tags>{tags}</Tags><Layout><Page>{blocks}</Page></Layout></alto>")
    labels = [region.label for region in read_alto(path)[0].regions]
    assert [(label.kind, label.page_type) for label in labels] == [("graphic", None), ("graphic", "stamp")]
