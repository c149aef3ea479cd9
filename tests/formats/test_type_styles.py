from itertools import cycle

import pytest

from offizin.errors import InputError
from offizin.formats.alto import write_alto
from offizin.formats.annotations import read_annotations
from offizin.formats.hocr import write_hocr
from offizin.formats.page_json import write_page_json
from offizin.formats.page_xml import read_page, write_page
from offizin.page import TypeStyle
from offizin.storage.notes import Notes

PLAIN, (BOLD, ITALIC, SPACED) = TypeStyle(0), TypeStyle

PAGE = """<PcGts><Page imageWidth="9" imageHeight="9"><TextRegion><TextLine>
<Word/><Word><TextStyle bold="0" italic="1"/></Word><TextStyle letterSpaced="true"/></TextLine>
<TextStyle bold="true" fontFamily="Fraktur"/></TextRegion></Page></PcGts>"""
ALTO = """<alto><Styles><TextStyle ID="fat" FONTSTYLE="bold underline"/><TextStyle ID="body"/></Styles>
<Layout><Page WIDTH="9" HEIGHT="9"><PrintSpace><TextBlock STYLEREFS="justified fat"><TextLine>
<String CONTENT="a" HPOS="1" VPOS="1" WIDTH="1" HEIGHT="1" STYLE="italics"/>
<String CONTENT="b" HPOS="3" VPOS="1" WIDTH="1" HEIGHT="1" STYLEREFS="body"/>
</TextLine></TextBlock></PrintSpace></Page></Layout></alto>"""
HOCR = """<html><body><div class="ocr_page" title="bbox 0 0 9 9"><span class="ocr_line">
<i><span class="ocrx_word" style="font-weight: 700; letter-spacing: 0.0em">a</span></i>
<span class="ocrx_word">b</span></span></div></body></html>"""


@pytest.fixture
def stressed(page):
    for word, value in zip(page.words(), cycle(range(8))):
        word.style = TypeStyle(value)
    return page


def styles_in(path):
    return [word.style for word in read_annotations(path)[0].words()]


@pytest.mark.parametrize("write", [write_page, write_alto, write_hocr, write_page_json])
def test_every_style_comes_back(tmp_path, stressed, write):
    write(stressed, tmp_path / "labels")
    assert styles_in(tmp_path / "labels") == [word.style for word in stressed.words()]


@pytest.mark.parametrize("write", [write_page, write_alto])
def test_styles_are_valid(tmp_path, stressed, write, validate):
    write(stressed, tmp_path / "labels.xml")
    validate(tmp_path / "labels.xml")


def test_own_styles_are_not_reported_as_dropped(tmp_path, stressed):
    write_page(stressed, tmp_path / "page.xml")
    read_page(tmp_path / "page.xml", notes := Notes())
    assert not notes.dropped


@pytest.mark.parametrize(
    ("content", "styles"),
    [
        (PAGE, [BOLD | SPACED, ITALIC | SPACED]),
        (ALTO, [BOLD | ITALIC, PLAIN]),
        (HOCR, [BOLD | ITALIC, PLAIN]),
    ],
    ids=["page", "alto", "hocr"],
)
def test_words_inherit_the_styles_of_other_tools(tmp_path, content, styles):
    (tmp_path / "labels").write_text(content)
    assert styles_in(tmp_path / "labels") == styles


def test_an_unknown_style_in_json_is_named(tmp_path, stressed):
    write_page_json(stressed, path := tmp_path / "page.json")
    path.write_text(path.read_text("utf-8").replace('["bold"]', '["fat"]'), "utf-8")
    with pytest.raises(InputError, match=r"words\.0\.style is wrong"):
        read_annotations(path)
