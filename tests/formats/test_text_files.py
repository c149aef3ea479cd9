import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.storage.text_files import read_table, read_text, write_table

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
TABLE = [{"page": "1, recto", "genre": "Bücher"}, {"page": "2", "genre": ""}, {"page": "3", "genre": "a;b"}]


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252", "mac-roman", "cp850"])
@pytest.mark.parametrize(
    "text", ["Müller\n", "Straße\nÖl\n", "Größe ändern\n", "här på året\n", "Café für\n"]
)
def test_text_is_the_same_in_every_encoding(tmp_path, encoding, text):
    for line_end in ("\n", "\r\n", "\r"):
        (tmp_path / "text").write_bytes(text.replace("\n", line_end).encode(encoding))
        assert read_text(tmp_path / "text") == text


def test_text_is_composed_but_not_folded(tmp_path):
    (tmp_path / "text").write_text("ſu\u0308ß \ufeffﬁ uͤ")
    assert read_text(tmp_path / "text") == "ſüß ﬁ uͤ"


def test_a_guess_is_reported_and_can_be_overruled(tmp_path, caplog):
    (tmp_path / "text").write_bytes("Dvořák, Plzeň, Žižkov, Šťastný".encode("cp1250")[:-9])
    assert read_text(tmp_path / "text", "cp1250") == "Dvořák, Plzeň, Žižkov"
    assert not caplog.text
    read_text(tmp_path / "text")
    assert "not UTF-8, so read as" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("ſchön\n".encode() + "grün".encode("cp1252"), "line 2 is not UTF-8 like the rest"),
        ("Привет, мир".encode("cp1251"), "cannot be told"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x00\xff\xc1\x91", "binary"),
        ("abc".encode("utf-16")[:-1], "not valid UTF-16"),
    ],
)
def test_unreadable_text_names_the_cause(tmp_path, content, cause):
    (tmp_path / "text").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "text")


@pytest.mark.parametrize(
    "content",
    [
        'page,genre\n"1, recto",Bücher\n2,\n3,a;b\n',
        'page;genre\r\n1, recto;Bücher\r\n;\r\n2\r\n3;"a;b"\r\n',
        "My pages\n\npage\tgenre\t\n1, recto\tBücher\t\n2\t\t\n3\ta;b\t",
        "sep=|\npage|genre\n1, recto|Bücher\n2|\n3|a;b\n",
        '# exported, by hand\npage , genre\n "1, recto" , Bücher\n2 ,\n3 , a;b\n',
    ],
)
def test_tables_are_the_same_however_they_were_saved(tmp_path, content):
    (tmp_path / "table").write_bytes(content.encode("utf-16"))
    assert read_table(tmp_path / "table") == TABLE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2\n3,4\n1,2,3\n", "line 4 has 3 cells"),
        ('a,b\n1,"2\n3,4\n', "quote"),
        ("a,a\n1,2\n", "twice"),
    ],
)
def test_broken_tables_name_the_cause(tmp_path, content, cause):
    (tmp_path / "table").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_table(tmp_path / "table")


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    write_table(
        tmp_path / "table", ["=a"], [["=1+1"], ["+x"], ["-2+3"], ["@x"], ["\tx"], [" =x"], [-1.5], ["a=b"]]
    )
    with (tmp_path / "table").open(newline="") as stream:
        cells = [row[0] for row in csv.reader(stream)]
    assert cells == ["'=a", "'=1+1", "'+x", "'-2+3", "'@x", "'\tx", "' =x", "-1.5", "a=b"]


cells = st.text("aſ1 =+-@'\",;|\n#", min_size=1, max_size=6).map(str.strip).filter(bool)


@given(st.lists(st.tuples(cells, cells), max_size=4))
def test_tables_survive_a_round_trip(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    write_table(path, ["one", "two"], rows)
    assert read_table(path) == [{"one": one, "two": two} for one, two in rows]
