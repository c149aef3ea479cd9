import pytest

from offizin.errors import InputError
from offizin.formats.class_map import load_class_map
from offizin.formats.conversion import convert
from offizin.formats.datasets import open_lines, open_pages
from offizin.formats.page_xml import read_page, write_page
from offizin.page import Kind, RegionClass
from offizin.scans.images import save_image


@pytest.fixture
def folder(tmp_path, page, scan):
    save_image(tmp_path / "in" / "scan.png", scan)
    write_page(page, tmp_path / "in" / "scan.xml")
    return tmp_path / "in"


def boxes(page):
    return [(region.label.name, region.label.kind, region.box) for region in page.all_regions()]


@pytest.mark.parametrize("target", ["page", "alto", "hocr", "json", "coco", "voc", "yolo"])
def test_there_and_back(cli, folder, tmp_path, page, target):
    assert cli("convert", folder, "--to", target, "--out", tmp_path / "there").exit_code == 0
    outcome = cli("convert", tmp_path / "there", "--to", "page", "--out", tmp_path / "back")
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    [item] = open_pages(tmp_path / "back")
    assert (item.stem, boxes(item.load_page())) == ("scan", boxes(page))
    assert item.load_page().text == ("" if target in ("coco", "voc", "yolo") else page.text)


def test_pages_become_line_pairs_and_those_become_pages(folder, tmp_path, page):
    assert convert(folder, "lines", tmp_path / "lines").lines == 5
    convert(tmp_path / "lines", "alto", tmp_path / "alto")
    convert(tmp_path / "lines", "lines", tmp_path / "again")
    for name in ("lines", "alto", "again"):
        assert [line.text for line in open_lines(tmp_path / name)] == page.text.split("\n")
    assert (tmp_path / "again" / "scan_0001.gt.txt").read_text() == "Titel\n"


def test_what_is_dropped_is_said(cli, folder, tmp_path):
    assert "Nothing was dropped" in cli("convert", folder, "--to", "page", "--out", tmp_path / "a").stdout
    said = cli("convert", folder, "--to", "voc", "--out", tmp_path / "b").stdout
    assert all(what in said for what in ("lines (5)", "words (11)", "polygons of regions", "nesting"))


def test_one_bad_page_stops_nothing(cli, folder, tmp_path):
    (folder / "broken.xml").write_text("<PcGts><Page>")
    (folder / "empty.xml").touch()
    outcome = cli("convert", folder, "--to", "yolo", "--out", tmp_path / "out", "--no-images")
    assert outcome.exit_code == 2
    assert [row.split(":")[1].split("/")[-1] for row in outcome.stderr.splitlines()[-2:]] == [
        "broken.xml",
        "empty.xml",
    ]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"scan.txt", "classes.txt", "data.yaml"}


def test_the_input_is_never_overwritten(folder):
    before = (folder / "scan.xml").read_bytes()
    with pytest.raises(InputError, match="overwrite its input"):
        convert(folder, "alto", folder)
    assert (folder / "scan.xml").read_bytes() == before


def test_an_output_folder_inside_the_input_is_not_read_again(folder):
    assert [convert(folder, "alto", folder / "out").pages for _ in range(2)] == [1, 1]


def test_names_in_a_coco_file_write_nothing_outside(tmp_path):
    (tmp_path / "in.json").write_text('{"images": [{"id": 1, "file_name": "../../up.png"}]}')
    convert(tmp_path / "in.json", "page", tmp_path / "a" / "out")
    assert list(tmp_path.rglob("*.xml")) == [tmp_path / "a" / "out" / "up.xml"]


def test_wrong_requests_give_one_line(cli, folder, tmp_path):
    convert(folder, "coco", tmp_path / "coco")
    for source, target, cause in (
        (folder, "docx", "Choose from"),
        (folder / "scan.png", "page", "not a label file"),
        (tmp_path / "gone", "page", "no such file"),
        (tmp_path / "coco", "lines", "no line has"),
    ):
        outcome = cli("convert", source, "--to", target, "--out", tmp_path / "out")
        assert (outcome.exit_code, outcome.stderr.count("\n")) == (2, 1)
        assert cause in outcome.stderr


def test_a_class_map_renames_merges_and_removes(cli, folder, tmp_path, page):
    rules = "H1=paragraph, Paragraph=paragraph, Curly=, separator=rule, H9=x"
    outcome = cli("convert", folder, "--to", "page", "--out", tmp_path / "out", "--class-map", rules)
    mapped = read_page(tmp_path / "out" / "scan.xml")
    paragraph, rule = RegionClass("paragraph", Kind.TEXT, "paragraph"), RegionClass("rule", Kind.SEPARATOR)
    assert [region.label for region in mapped.regions] == [paragraph, paragraph, rule, paragraph, paragraph]
    assert mapped.text == page.text
    assert "names H9" in outcome.stderr


def test_a_star_stands_for_every_other_class(page):
    mapped = load_class_map({"separator": "separator", "*": "text"}).apply(page)
    assert {region.label.name for region in mapped.all_regions()} == {"text", "separator"}


@pytest.mark.parametrize(
    "content",
    [
        "# classes\r\nH 1 = Überschrift\r\nnoise =\r\n",
        '"H 1";"Überschrift"\n;\nnoise;\n',
        "From\tTo\nH\xa01\tÜberschrift\nnoise\t\n",
        "H 1: Überschrift\nnoise:\n",
        '{"H 1": "Überschrift", "noise": null}',
    ],
)
def test_class_map_files(tmp_path, content):
    (tmp_path / "map").write_bytes(content.encode("utf-16"))
    assert load_class_map(tmp_path / "map").names == {"H 1": "Überschrift", "noise": ""}


@pytest.mark.parametrize(
    ("rules", "cause"), [("a=b,c", "rule 2"), ("a=b,a=c", "two new"), ("x.csv", "no such")]
)
def test_bad_class_maps(rules, cause):
    with pytest.raises(InputError, match=cause):
        load_class_map(rules)


@pytest.mark.parametrize("target", ["page", "alto"])
def test_every_sample_converts_to_a_valid_file_with_the_same_text(shared_data, validate, tmp_path, target):
    assert convert(shared_data / "formats", target, tmp_path).failures == []
    originals = {item.stem: item for item in open_pages(shared_data / "formats", need_images=False)}
    for item in open_pages(tmp_path, need_images=False):
        validate(item.source)
        assert item.load_page().text.split() == originals.pop(item.stem).load_page().text.split()
    assert not originals
