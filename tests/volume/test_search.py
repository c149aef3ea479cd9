import pytest
from lxml import html

from offizin.errors import InputError
from offizin.page.model import UNREADABLE
from offizin.volume import leaves
from offizin.volume.search import search
from offizin.volume.search.index import index_path


def places(folder, words, **options):
    return [(hit.page, hit.line) for hit in search(folder, words, **options).hits]


@pytest.mark.parametrize(
    ("words", "errors", "found"),
    [
        ("Förster", 0, [("p9", 4), ("p10", 3)]),
        ("foerſter", 0, [("p9", 4), ("p10", 3)]),
        ("Först*", 0, [("p9", 4), ("p10", 3), ("p10", 5)]),
        ("Försterhaus", 0, [("p10", 5)]),
        ("haus", 0, []),
        ("Hauptstadt", 0, [("p9", 5)]),
        ("Lieutenant", 0, [("p9", 5)]),
        ("Ober-Lieutenant", 0, [("p9", 4)]),
        ("Oberlieutenant", 0, [("p9", 4)]),
        ("Karl Förster", 0, [("p10", 2)]),
        ("Förster Karl", 0, []),
        ("Farster", 0, []),
        ("Farster", 1, [("p9", 4), ("p10", 3)]),
        ("Farsten", 1, []),
        ("Farsten", 2, [("p9", 4), ("p10", 3)]),
        ('"; DROP TABLE pages; -- OR NEAR(', 0, []),
    ],
)
def test_spelling_case_and_hyphens_do_not_matter(book, words, errors, found):
    assert places(book, words, errors=errors) == found


def test_the_index_follows_the_files_and_reads_only_what_changed(book, write_pages, monkeypatch):
    write_pages(book, {f"p{number}": [("paragraph", "Wald.")] for number in range(11, 20)}, "page")
    assert places(book, "Hauptstadt") == [("p9", 5)]
    opened, read = [], leaves.read_annotations
    monkeypatch.setattr(
        leaves, "read_annotations", lambda file, notes: opened.append(file) or read(file, notes)
    )
    assert (places(book, "Hauptsache"), opened) == ([], [])

    (book / "p10.xml").write_text((book / "p10.xml").read_text("utf-8").replace("ſtadt", "ſache"), "utf-8")
    assert (places(book, "Hauptsache"), places(book, "Hauptstadt")) == ([("p9", 5)], [])
    assert len(opened) == 4
    (book / "p19.xml").unlink()
    assert len(places(book, "Wald")) == 8


def test_a_damaged_index_is_made_again(book):
    places(book, "Karl")
    index_path(book).write_bytes(b"no database" * 1000)
    assert places(book, "Karl") == [("p10", 2)]


def test_every_search_names_damaged_pages_and_edited_text(book, cli):
    (book / "p9.xml").write_text("<PcGts")
    (book / "p10.txt").write_text("my correction")
    for _ in range(2):
        result = cli("search", book, "Karl")
        assert (result.exit_code, result.stdout) == (1, "p10\t2\tſtadt, wo Karl\n")
        assert "p9.xml: the XML is broken" in result.stderr
        assert "p10.txt was edited" in result.stderr


def test_html_shows_each_hit_and_keeps_text_as_text(book, tmp_path):
    assert not search(book, "Först*", html=tmp_path / "hits.html").failures
    tree = html.parse(tmp_path / "hits.html")
    assert tree.xpath("//mark/text()") == ["Foͤrſter", "FÖRSTER", "Förſter⸗"]
    assert len(tree.xpath("//img[starts-with(@src, 'data:image/jpeg')]")) == 3
    assert not tree.xpath("//b")


@pytest.mark.parametrize(
    ("words", "options", "cause"),
    [
        ("—", {}, "no letter"),
        ("*ster", {}, "end of a word"),
        ("a", {"errors": 3}, "0 to 2"),
        ("a", {"html": "p9.xml"}, "HTML"),
    ],
)
def test_a_bad_search_says_why(book, words, options, cause):
    with pytest.raises(InputError, match=cause):
        search(book, words, **options)


def test_a_folder_without_pages_is_no_empty_result(tmp_path, cache):
    with pytest.raises(InputError, match="no read pages"):
        search(tmp_path, "Wald")


def test_words_beside_an_unreadable_one_are_found(tmp_path, write_pages):
    folder = write_pages(tmp_path / "x", {"1": [("paragraph", UNREADABLE, f"Wort {UNREADABLE} heißt")]})
    assert places(folder, "Wort") == places(folder, "heißt") == [("1", 2)]
