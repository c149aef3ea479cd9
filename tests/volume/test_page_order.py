"""A results folder knows its pages, their order and their scans."""

import json
import shutil

import pytest

from offizin.errors import InputError
from offizin.evaluation.quality.collection import Collection
from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import read_page
from offizin.formats.volume_file import VOLUME_FILE, listed_pages
from offizin.pipeline.reading import read
from offizin.records import export_records
from offizin.volume.export import export_volume
from offizin.volume.leaves import Volume
from offizin.volume.page_files import Join


def shades_in(folder):
    return [(leaf.name, int(leaf.page.text.split()[1])) for leaf in Volume(folder)]


def rows_of(folder, **options):
    export_records(folder, folder / "rows.jsonl", **options)
    return [json.loads(row) for row in (folder / "rows.jsonl").read_text("utf-8").splitlines()]


@pytest.fixture
def two(tmp_path, shades):
    shades(tmp_path / "v1", {"1.png": 101, "2.png": 102, "10.png": 110})
    shades(tmp_path / "v2", {"1.png": 201, "2.png": 102})
    return tmp_path


@pytest.mark.parametrize("is_released_folder", [False, True])
def test_a_second_volume_replaces_nothing_of_the_first(two, is_released_folder):
    read(two / "v1", two / "x")
    if is_released_folder:
        (two / "x" / VOLUME_FILE).unlink()
        assert read(two / "v1", two / "x").kept == 3
    assert read(two / "v2", two / "x", overwrite=True).made == 2
    expected = [("1", 101), ("2", 102), ("10", 110), ("v2_1", 201), ("v2_2", 102)]
    assert shades_in(two / "x") == expected
    assert read([two / "v2", two / "v1"], two / "x").kept == 5
    assert shades_in(two / "x") == expected


def test_names_that_clash_within_a_run_keep_their_order(two):
    read([two / "v1", two / "v2"], two / "x")
    assert [shade for _, shade in shades_in(two / "x")] == [101, 102, 110, 201, 102]
    assert [leaf.join for leaf in Volume(two / "x")][2:] == [Join.GAP, Join.NEW_PART, Join.NEXT]


def test_pages_read_later_find_their_place(two):
    for pages in ("3", "1", "2"):
        read(two / "v1", two / "x", pages=pages)
    assert [name for name, _ in shades_in(two / "x")] == ["1", "2", "10"]


def test_moved_and_copied_scans_are_not_read_twice(two):
    read(two / "v1", two / "x")
    assert read(shutil.copytree(two / "v1", two / "copy"), two / "x").kept == 3
    assert read((two / "v1").rename(two / "moved"), two / "x").kept == 3
    assert {page.scan.parent.name for page in listed_pages(two / "x")} == {"moved"}


def test_the_scans_are_found_after_the_folder_has_moved(two):
    read(two / "v1", two / "x")
    moved = shutil.move(two / "x", two / "v2" / "deeper")
    assert not export_volume(moved, "pdf", two / "x.pdf").failures
    assert [item.image_file.path.parent for item in open_pages(moved)] == [two / "v1"] * 3


def test_a_changed_scan_replaces_no_page_and_joins_no_export_unless_asked(two, shades):
    read(two / "v1", two / "x")
    shades(two / "v1", {"1.png": 150})
    assert "is not the picture" in read(two / "v1", two / "x").failures[0]
    assert "is not the picture" in export_volume(two / "x", "pdf", two / "x.pdf").failures[0]
    assert shades_in(two / "x")[0] == ("1", 101)
    read(two / "v1", two / "x", overwrite=True)
    assert shades_in(two / "x")[0] == ("1", 150)


def test_given_scans_go_to_the_pages_of_their_own_volume(two, caplog):
    read(two / "v1", two / "x")
    read(two / "v2", two / "x")
    (two / "away").mkdir()
    for name in ("v1", "v2"):
        (two / name).rename(two / "away" / name)
    with pytest.raises(InputError, match="--images"):
        export_volume(two / "x", "pdf", two / "x.pdf")
    assert len(export_volume(two / "x", "pdf", two / "x.pdf", images=two / "away/v2").failures) == 3
    assert not export_volume(two / "x", "pdf", two / "x.pdf", images=two / "away").failures
    assert "other pixels" not in caplog.text


def test_a_page_that_is_listed_but_not_read_is_a_failure(two):
    read(two / "v1", two / "x")
    (two / "x/2.xml").unlink()
    assert "no result for 2." in export_volume(two / "x", "text", two / "x.txt").failures[0]


def test_lines_do_not_replace_the_text_of_pages(two):
    read(two / "v1", two / "x")
    with pytest.raises(InputError, match="has a page 1"):
        read(two / "v2", two / "x", lines=True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "Update"),
        ('"name": "2"', '"name": "../2"', "cannot be used"),
        ("]}", "", "JSON"),
    ],
)
def test_a_damaged_volume_file_stops_the_run(two, old, new, cause):
    read(two / "v1", two / "x")
    path = two / "x" / VOLUME_FILE
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{VOLUME_FILE}.*{cause}"):
        read(two / "v2", two / "x")


def test_an_edited_text_file_is_named_and_a_stale_one_is_renewed(two, cli):
    read(two / "v1", two / "x", formats="alto")
    (two / "x/1.txt").write_text("my correction")
    (two / "x/2.xml").write_text((two / "x/2.xml").read_text().replace("shade 102", "shade 7"))
    for command in (
        ("export", two / "x", "--to", "text", "--out", two / "t.txt"),
        ("read", two / "v1", "--out", two / "x"),
    ):
        warnings = [row for row in cli(*command).stderr.splitlines() if "was edited" in row]
        assert len(warnings) == 1
        assert "1.txt" in warnings[0]
    assert (two / "x/1.txt").read_text() == "my correction"
    assert (two / "x/2.txt").read_text() == read_page(two / "x/2.xml").text + "\n" == "shade 7\n"
    assert "shade 7" in (two / "x/2.alto.xml").read_text()


def test_a_page_counts_once_in_whatever_formats_and_exports_it_is_there(tmp_path, write_pages):
    pages = {"a": [("entry", "Abt, Joh.")], "b": [("entry", "Bach, Anna.")]}
    write_pages(tmp_path, pages, "page,text,alto,hocr,json,overlay")
    write_pages(tmp_path / "alto", pages, "alto")
    export_volume(tmp_path, "alto", tmp_path / "for the library")
    assert [row["surname"] for row in rows_of(tmp_path)] == ["Abt", "Bach"]
    assert [page.name for page in Collection.of(tmp_path)] == ["a", "b"]


@pytest.mark.parametrize(
    ("names", "join"),
    [
        (("vol1_0300", "vol2_0001"), Join.NEW_PART),
        (("p10", "p30"), Join.GAP),
        (("0002-0003", "0004-0005"), Join.NEXT),
        (("0007_88213", "0008_88290"), Join.NEXT),
        (("14_6e1d1", "15_2d439"), Join.NEXT),
    ],
)
def test_names_tell_works_apart_in_a_folder_without_a_list(tmp_path, write_pages, names, join):
    write_pages(tmp_path, dict.fromkeys(names, (("paragraph", "Text"),)), "page")
    assert [leaf.join for leaf in Volume(tmp_path)] == [Join.NEW_PART, join]


def test_nothing_carries_over_into_the_next_volume(tmp_path, write_pages):
    write_pages(tmp_path / "v1", {"1": [("H1", "Räthe."), ("entry", "Adler, Hof⸗")]}, "page")
    write_pages(tmp_path / "v2", {"1": [("entry", "— rath.")]}, "page")
    assert [(row["surname"], row["headings"]) for row in rows_of(tmp_path)] == [
        ("Adler", ["Räthe."]),
        ("", []),
    ]


def test_an_article_runs_on_across_pages(book):
    [row] = rows_of(book, kind="articles")
    assert (row["page"], row["heading"]) == ("p9", "Erſtes Buch.")
    assert "Der Foͤrſter & <b>der Ober⸗Lieutenant gingen zur Hauptſtadt, wo Karl" in row["text"]
