import pytest
from lxml import etree

from offizin.errors import InputError
from offizin.formats.page_xml import write_page
from offizin.formats.page_xml.checked import Checked, checked_parts, mark_line, mark_page
from offizin.page import Line, Page, Region

SQUARE = ((0, 0), (9, 0), (9, 9), (0, 9))


@pytest.fixture
def path(tmp_path):
    lines = [Line(SQUARE, "eins", id="a"), Line(SQUARE, "zwei", id="b")]
    write_page(Page(10, 10, "p.png", [Region(SQUARE, lines=lines)]), tmp_path / "p.xml")
    return tmp_path / "p.xml"


def mark(path, layout, *line_ids):
    tree = etree.parse(path)
    mark_page(tree.find("{*}Page"), layout)
    for line in tree.iter("{*}TextLine"):
        mark_line(line, line.get("id") in line_ids)
    tree.write(path)


def test_marks_are_set_and_taken_back(path):
    assert checked_parts(path) is None
    mark(path, True, "b")
    assert checked_parts(path) == Checked(frozenset("b"), layout=True)
    mark(path, False)
    assert checked_parts(path) == Checked(frozenset(), layout=False)
    assert 'custom="readingOrder {index:1;}"' in path.read_text()


def test_marks_of_a_later_version_are_refused(path):
    mark(path, True)
    path.write_text(path.read_text().replace("version:1;", "version:2;"))
    with pytest.raises(InputError, match=r"p\.xml.*version 2"):
        checked_parts(path)
