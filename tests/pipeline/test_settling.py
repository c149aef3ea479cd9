import json
import shutil
from pathlib import Path

import pytest

from offizin import read
from offizin.formats.page_xml import read_page, write_page
from offizin.language.vocabulary import Evidence
from offizin.page import Line, Word
from offizin.page.model import Alternative
from offizin.pipeline import settling
from offizin.scans.inputs import find_scans
from offizin.volume.signatures import is_machine_output, sign

SCAN = Path(__file__).parents[1] / "stored/labelled/page.png"


@pytest.fixture(scope="module")
def doubtful(tmp_path_factory):
    """A folder as a run leaves it that is killed before it settles: `Stadt` was read as `Stabt`."""
    read(SCAN, out := tmp_path_factory.mktemp("read"), formats="alto")
    page = read_page(out / "page.xml")
    line, word = next((line, word) for line in page.lines() for word in line.words if word.text == "Stadt")
    word.text, word.confidence, word.alternatives = "Stabt", 0.55, (Alternative("Stadt", 0.45),)
    line.text = line.text.replace("Stadt", "Stabt")
    sign(page, {})
    write_page(page, out / "page.xml")
    for name in ("page.txt", "page.alto.xml"):
        (out / name).write_text((out / name).read_text("utf-8").replace("Stadt", "Stabt"), "utf-8")
    return out


@pytest.fixture
def out(doubtful, tmp_path):
    return shutil.copytree(doubtful, tmp_path / "out")


def test_a_resumed_run_settles_every_format_once_and_keeps_the_other_reading(cli, out):
    result = cli("read", SCAN, "--out", out, "--language", "de", "--json")
    assert json.loads(result.stdout)["languages"] == {"de": 1}
    assert all("Stabt" not in (out / name).read_text("utf-8") for name in ("page.txt", "page.alto.xml"))
    page, written = read_page(out / "page.xml"), (out / "page.xml").stat().st_mtime_ns
    assert ("Stadt", 0.45, (("Stabt", 0.55),)) in [
        (w.text, w.confidence, w.alternatives) for w in page.words()
    ]
    assert is_machine_output(page)
    read(SCAN, out, language="de")
    assert (out / "page.xml").stat().st_mtime_ns == written


@pytest.mark.parametrize("name", ["page.xml", "page.txt"])
def test_a_corrected_page_is_left_alone(out, name):
    (out / name).write_text((out / name).read_text("utf-8").replace("Mann", "Kind"), "utf-8")
    before = (out / name).read_bytes()
    read(SCAN, out, language="de")
    assert (out / name).read_bytes() == before
    assert "Stabt" in read_page(out / "page.xml").text


def test_a_run_that_died_between_text_and_page_is_finished(out):
    (out / "page.txt").write_text((out / "page.txt").read_text("utf-8").replace("Stabt", "Stadt"), "utf-8")
    assert read(SCAN, out, language="de").edited_texts == []
    assert "Stadt" in read_page(out / "page.xml").text


def test_the_order_in_which_workers_finish_does_not_matter(tmp_path, monkeypatch):
    monkeypatch.setattr(settling, "_MOST_JOBS_TOGETHER", 2)
    jobs = [[scan] for scan in find_scans([shutil.copy(SCAN, tmp_path / f"{n}.png") for n in range(4)])[0]]
    unsure = Word((), "Ballgasse", 0.7, alternatives=(Alternative("Vallgasse", 0.3),))
    words = [[Word((), "Vallgasse", 0.99)] * 100, [unsure], [], [unsure]]
    for order in ([0, 1, 2, 3], [3, 1, 2, 0]):
        settler = settling.Settler(jobs, ["de"], None)
        for number in order:
            settler.add(jobs[number], {str(number): Evidence.of([Line((), words=words[number])])})
        assert [(change.name, *change.choices.values()) for change in settler.changes] == [("1", "Vallgasse")]


@pytest.mark.parametrize(
    ("options", "message"), [(["xx"], "no language 'xx'"), (["de", "--detector", "none"], "no say")]
)
def test_a_language_that_cannot_be_used_is_refused(cli, tmp_path, options, message):
    result = cli("read", SCAN, "--out", tmp_path / "out", "--language", *options)
    assert (result.exit_code, message in result.stderr, (tmp_path / "out").exists()) == (2, True, False)
