import json
import shutil

import numpy as np
import pytest
from lxml import html

from offizin.evaluation.text_evaluation import evaluate_text
from offizin.formats.conversion import convert
from offizin.formats.page_xml import write_page
from offizin.scans.images import save_image


@pytest.fixture
def write(tmp_path):
    def files(contents):
        for name, text in contents.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path / "truth", tmp_path / "out"

    return files


def test_a_missing_output_counts_as_empty(cli, write):
    folders = write(
        {"truth/a.gt.txt": "Wien", "truth/b.gt.txt": "Prag", "out/a.txt": "Wein", "out/c.txt": "x"}
    )
    outcome = cli("eval", "text", *folders, "--json")
    figures = json.loads(outcome.stdout)
    assert (outcome.exit_code, figures["cer"], figures["missing"], figures["extra"]) == (
        0,
        0.75,
        ["b"],
        ["c"],
    )
    assert [item["name"] for item in figures["per_item"]] == ["b", "a"]
    assert figures["cer_interval"] == [0.5, 1]
    assert "75.00 %" in cli("eval", "text", *folders).stdout


def test_infinity_is_valid_json(cli, write):
    truth, out = write({"truth/a.txt": "", "out/other.txt": "x"})
    assert (
        json.loads(cli("eval", "text", truth / "a.txt", out / "other.txt", "--json").stdout)["cer"]
        == "infinity"
    )


def test_names_with_dots_umlauts_and_folders_find_their_partner(write):
    truths = {
        "truth/Bd. 1 ä.gt.txt": "a",
        "truth/x/1.gt.txt": "b",
        "truth/y/1.gt.txt": "c",
        "truth/v.1.gt.txt": "d",
    }
    outputs = {"out/Bd. 1 a\u0308.ocr.txt": "a", "out/x_1.txt": "b", "out/y/1.txt": "c", "out/v.2.txt": "d"}
    figures = evaluate_text(*write(truths | outputs)).figures()
    assert (figures["cer"], figures["missing"]) == (0.25, ["v.1"])


def test_readings_beside_their_truth_are_not_taken_for_it(write):
    truth, _ = write({"truth/a.gt.txt": "Wien", "truth/a.txt": "Wier", "truth/b.gt.txt": "Prag"})
    assert evaluate_text(truth, truth).total.cer == 5 / 8


@pytest.mark.parametrize("target", ["page", "alto", "hocr", "json", "text"])
def test_every_format_is_read_from_an_archive(tmp_path, page_of_rows, target):
    write_page(page_of_rows(["Erſte Zeile", "Zweite"]), tmp_path / "truth" / "a.xml")
    write_page(page_of_rows(["Erfte Zeile", "Zweite"]), tmp_path / "read" / "a.xml")
    convert(tmp_path / "read", target, tmp_path / "out")
    archive = shutil.make_archive(tmp_path / "packed", "gztar", tmp_path, "out")
    figures = evaluate_text(tmp_path / "truth", archive).figures()
    assert (figures["character_errors"], figures["characters"]) == (1, 18)
    assert figures["confusions"] == [{"truth": "s", "output": "f", "count": 1}]


def test_a_broken_file_does_not_stop_the_others(cli, write):
    folders = write(
        {"truth/a.gt.txt": "Wien", "out/a.txt": "Wien", "truth/b.xml": "<PcGts><Page", "out/b.txt": "x"}
    )
    outcome = cli("eval", "text", *folders, "--json")
    assert (outcome.exit_code, json.loads(outcome.stdout)["cer"]) == (1, 0)
    assert "b.xml" in outcome.stderr


@pytest.mark.parametrize(
    ("truth", "output", "cause"),
    [
        ("truth", "nowhere", "no such file"),
        ("truth", "out", "no file has the name"),
        ("mets.xml", "out/z.txt", "no text found"),
        ("broken.xml", "out/z.txt", "broken.xml"),
    ],
)
def test_bad_input_gives_one_line(cli, write, tmp_path, truth, output, cause):
    write({"truth/a.gt.txt": "a", "out/z.txt": "a", "mets.xml": "<mets/>", "broken.xml": "<PcGts><Page"})
    outcome = cli("eval", "text", tmp_path / truth, tmp_path / output)
    assert (outcome.exit_code, outcome.stderr.count("\n")) == (2, 1)
    assert cause in outcome.stderr


def test_the_report_is_self_contained_escaped_and_worst_first(tmp_path, page_of_rows):
    marked_up = "<script>alert(1)</script> &"
    for stem, reading in (("good", "Zeile"), ("$bad_{<b>$", "Zxxxe")):
        write_page(page_of_rows([marked_up, "Zeile"]), tmp_path / "truth" / f"{stem}.xml")
        write_page(page_of_rows([marked_up, reading]), tmp_path / "out" / f"{stem}.xml")
        save_image(tmp_path / "truth" / f"{stem}.png", np.full((800, 600), 200, np.uint8))
    evaluate_text(tmp_path / "truth", tmp_path / "out", report=tmp_path / "report.html")
    report = html.parse(tmp_path / "report.html")
    assert report.xpath("//h3/text()") == ["$bad_{<b>$", "good"]
    assert not report.xpath("//script | //link")
    assert f"{marked_up}\nZeile" in report.getroot().text_content()
    assert all(source.startswith("data:image/") for source in report.xpath("//@src | //@href"))
    assert len(report.xpath("//figure[@class='scan']")) == 4
    (line,) = report.xpath("//div[@class='line']")
    assert (line.xpath(".//ins/text()"), line.xpath(".//del/text()")) == (["eil"], ["xxx"])
    assert line.xpath(".//img")


def test_a_report_survives_empty_truth_and_a_broken_scan(write, tmp_path):
    folders = write({"truth/a.gt.txt": "", "out/a.txt": "x"})
    evaluate_text(*folders, report=tmp_path / "empty.html")
    assert "infinite" in (tmp_path / "empty.html").read_text()
    write({"truth/a.gt.txt": "y", "truth/a.png": "not a picture"})
    evaluate_text(*folders, report=tmp_path / "broken.html")
    assert "<del>x</del>" in (tmp_path / "broken.html").read_text()
