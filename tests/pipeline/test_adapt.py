import json
import shutil

import pytest

from offizin import files
from offizin.fonts import list_faces, load_font
from offizin.formats.page_xml import read_page, write_page
from offizin.formats.page_xml.checked import checked_parts
from offizin.generator.lines import generate_lines
from offizin.generator.pages import generate_pages
from offizin.pipeline.adapt import adapting, judging, learn_font
from offizin.pipeline.adapt.choice import choose_layout
from offizin.pipeline.adapt.corrections import Split, find_corrections, write_split
from offizin.pipeline.adapt.folder import Adapted
from offizin.pipeline.adapt.judging import LayoutScore
from offizin.pipeline.earlier_work import sign
from offizin.pipeline.page_reader import LayoutReader
from offizin.pipeline.reading import read
from offizin.review.document import Document
from offizin.review.edits import Edit, editable
from offizin.storage.stored_files import StoredFile
from offizin.tools import tesseract

PARTS = ("recognizer", "detector", "structure")


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    generate_pages(2, folder, style="book", seed=4, clean=True, dpi=200)
    return folder / "pages"


def check_lines(path, count):
    document = Document(StoredFile(path))
    page = editable(document.page(), None)
    for line in [line for region in page["regions"] for line in region["lines"]][:count]:
        line["checked"] = True
    document.apply(Edit(version="", **page))
    path.write_bytes(document.content())


def test_only_what_a_person_checked_is_used(printed, tmp_path):
    folder = shutil.copytree(printed, tmp_path / "pages")
    reviewed, untouched = sorted(folder.glob("*.xml"))
    check_lines(reviewed, 15)
    page = read_page(untouched)
    sign(page, {})
    write_page(page, untouched)

    (found,) = find_corrections(folder)
    split = write_split([found], tmp_path / "work")
    texts = [read_page(part / reviewed.name).text.splitlines() for part in (split.text, split.held_text)]
    assert ([len(part) for part in texts], split.layout) == ([12, 3], None)
    assert len(list(read_page(split.held_text / reviewed.name).lines())) == 3
    assert sorted(texts[0] + texts[1]) == sorted(read_page(reviewed).text.splitlines()[:15])


def test_too_few_corrections_give_one_line_and_no_folder(printed, tmp_path, cli):
    folder = shutil.copytree(printed, tmp_path / "pages")
    for path in folder.glob("*.xml"):
        check_lines(path, 2)
    result = cli("adapt", folder, "--out", tmp_path / "model")
    assert (result.exit_code, "has 4 corrected lines" in result.stderr) == (2, True)
    assert not (tmp_path / "model").exists()


def test_an_adapted_folder_is_complete_and_no_worse(printed, tmp_path, cli):
    out, faces = tmp_path / "model", list_faces()
    command = ("adapt", printed, "--out", out, "--minutes", 0.5)
    result = cli(*command, "--font")

    record = json.loads((out / "adapt.json").read_bytes())
    assert (result.exit_code, "before" in result.stdout, "own font" in result.stdout) == (0, True, True)
    assert record["recognizer"]["is_new"] == (
        record["recognizer"]["after"]["CER"] < record["recognizer"]["before"]["CER"]
    )
    assert list_faces() == faces
    assert ("Use it" in result.stdout) == any(record[part]["is_new"] for part in PARTS)
    assert set(record["structure"]["after"]) == {"layout error", "order error", "page CER"}
    assert read(printed / "page_000001.png", tmp_path / "text", model=out).made == 1
    line = find_corrections(printed)[0].lines[5]
    assert tesseract.read_lines([line.load_image()], out / "offizin.traineddata")[0].text
    assert cli(*command).stdout == result.stdout
    assert "other settings (seed)" in cli(*command, "--seed", 1).stderr


def test_when_nothing_gets_better_it_says_so_and_the_models_keep_their_identity(
    printed, tmp_path, monkeypatch, cli
):
    given = []
    worse = {"recognizer": tesseract.find_model("swe")}
    monkeypatch.setattr(adapting, "_train_all", lambda runs: given.append(runs[0]) or worse)
    folder, out = shutil.copytree(printed, tmp_path / "pages"), tmp_path / "model"
    for path in folder.glob("*.xml"):
        check_lines(path, 10)
    results = [cli("adapt", folder, "--out", out, "--minutes", minutes).stdout for minutes in (20, 20, 40)]

    assert all("Nothing got better" in text and "Use it" not in text for text in results)
    assert "layout of two pages" in results[0]
    assert [run.stretch for run in given] == [1, 2]
    assert json.loads((out / "adapt.json").read_bytes())["settings"]["font"] is False
    assert given[1].minutes > 2 * given[0].minutes
    kept = LayoutReader(str(out / "detector"), str(out / "recognizer"), None, "cpu")
    assert kept.identities == LayoutReader(None, None, None, "cpu").identities
    for shown in json.loads((out / "adapt.json").read_bytes())["lines"]:
        assert shown["line"] in checked_parts(folder / f"{shown['page']}.xml").line_ids


def test_the_pages_own_folder_is_refused_as_out(printed, cli):
    result = cli("adapt", printed, "--out", printed / ".." / printed.name)
    assert (result.exit_code, "folder of the corrected pages" in result.stderr) == (2, True)
    assert not (printed / "adapt.json").exists()


@pytest.mark.parametrize(
    ("errors", "kept"),
    [
        ({"oo": 0.3, "no": 0.4, "on": 0.2, "nn": 0.25}, "on"),
        ({"oo": 0.3, "no": 0.1, "on": 0.3, "nn": 0.1}, "no"),
        ({"oo": 0.3, "no": 0.4, "on": 0.4, "nn": 0.2}, "nn"),
        ({"oo": 0.3, "no": 0.3, "on": 0.5, "nn": 0.3}, "oo"),
    ],
)
def test_detector_and_structure_are_each_kept_only_if_they_help(tmp_path, monkeypatch, errors, kept):
    def makers(folder):
        return "".join((part / "model.json").read_text() for part in (folder, folder / "structure"))

    for name in "on":
        for part in (tmp_path / name, tmp_path / name / "structure"):
            files.write_text(part / "model.json", name)
    monkeypatch.setattr(
        judging, "score_layout", lambda _, model, *__: LayoutScore(errors[makers(model)], None)
    )
    record, split = Adapted(settings={}, minutes=1), Split(*[tmp_path] * 4)
    best = choose_layout(
        record, split, tmp_path / "o", {"detector": tmp_path / "n"}, tmp_path, tmp_path, "cpu"
    )
    assert (makers(best), record.detector.is_new, record.structure.is_new) == (
        kept,
        *(m == "n" for m in kept),
    )


def test_a_layout_that_fits_the_outlines_but_reads_worse_loses():
    assert not LayoutScore(0.1, 0.05).beats(LayoutScore(0.4, 0.02))
    assert LayoutScore(0.1, None).beats(LayoutScore(0.4, None))


def test_a_learnt_font_has_the_baseline_and_widths_of_the_printed_one(tmp_path, monkeypatch):
    monkeypatch.setenv("OFFIZIN_DATA", str(tmp_path / "data"))
    generate_lines(120, tmp_path / "lines", face="old-standard", clean=True, workers=1)
    learnt = learn_font(tmp_path / "lines", tmp_path / "out", name="learnt")

    true, font = load_font("old-standard"), load_font("learnt")
    assert set("adeghlnpruü") <= set(learnt.characters)
    for letter in "adeghlnpruü":
        own, model = font.glyphs[letter], true.glyphs[letter]
        assert (own.advance, *own.bounds[1::2]) == pytest.approx((model.advance, *model.bounds[1::2]), abs=70)
    assert "Q" in font.glyphs
    assert learnt.font.stat().st_size and learnt.specimen.stat().st_size
