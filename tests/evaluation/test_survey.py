import csv
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError
from offizin.evaluation.quality.survey import survey
from offizin.evaluation.quality.weighted import WeightedSummary
from offizin.formats.conversion import convert
from offizin.formats.page_xml import write_page

METADATA = "title;id;year;genre\nEins;alpha;1795;Roman\nZwei;beta;ca. 1805;Roman\nDrei;gamma;1850;=Liste\n"


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(1, 500)), min_size=1, max_size=20))
def test_streamed_statistics_equal_the_formulas(items):
    summary = WeightedSummary()
    for item in items:
        summary.add(*item)
    values, weights = map(np.array, zip(*items, strict=True))
    mean = np.average(values, weights=weights)
    deviation = math.sqrt(np.average((values - mean) ** 2, weights=weights))
    n_eff = weights.sum() ** 2 / (weights**2).sum()
    figures = summary.figures()
    assert (figures["mean"], figures["n_eff"], figures["sem"]) == pytest.approx(
        (mean, n_eff, deviation / math.sqrt(n_eff)), abs=1e-7
    )
    quartiles = np.quantile(values.repeat(weights), [0.25, 0.5, 0.75], method="inverted_cdf")
    assert [figures[name] for name in ("q1", "median", "q3")] == pytest.approx(quartiles, abs=0.0011)
    heights, errors = summary.histogram(np.array([0, 1]))
    assert (heights[0], errors[0]) == pytest.approx((weights.sum(), math.sqrt((weights**2).sum())))
    assert summary.density(np.linspace(-3, 4, 7001)).sum() / 1000 == pytest.approx(1)


@pytest.fixture
def collection(tmp_path, page_of_rows):
    pages = {"alpha_0001": (0.9, 4), "alpha_0002": (0.7, 4), "beta_0001": (0.5, 2), "gamma_0001": (0.6, 10)}
    for stem, (confidence, words) in pages.items():
        write_page(page_of_rows(["Wort " * words], [confidence] * words), tmp_path / "read" / f"{stem}.xml")
    write_page(page_of_rows([]), tmp_path / "read" / "gamma_0002.xml")
    (tmp_path / "works.csv").write_text(METADATA)
    return tmp_path / "read"


def test_works_are_weighted_and_grouped(cli, collection, tmp_path):
    table, report = tmp_path / "groups.csv", tmp_path / "survey.html"
    groups = ("--metadata", tmp_path / "works.csv", "--by", "Genre", "--by", "year:century")
    figures = json.loads(
        cli("quality", "survey", collection, *groups, "--json", "--csv", table, "--report", report).stdout
    )
    assert (figures["count"], figures["pages"]["count"], figures["pages_without_confidence"]) == (3, 4, 1)
    assert (figures["mean"], figures["n_eff"]) == pytest.approx((13.4 / 20, 400 / 168), abs=1e-5)
    means = {name: group["mean"] for groups in figures["groups"].values() for name, group in groups.items()}
    expected = {"Roman": 0.74, "=Liste": 0.6, "1700–1799": 0.8, "1800–1899": 7 / 12}
    assert means == pytest.approx(expected | {"1–9 words": 0.74, "10–99 words": 0.6}, abs=1e-5)
    assert "'=Liste" in [row["group"] for row in csv.DictReader(table.read_text().splitlines())]
    assert report.read_text().count("data:image/svg") == 4


def test_weights_and_units(collection):
    assert survey(collection, weight="lines").figures()["mean"] == pytest.approx(2.7 / 4)
    assert survey(collection, unit="page").figures()["n_eff"] == pytest.approx(400 / 136)
    assert survey(sorted(collection.glob("alpha*"))).unit == "page"


@pytest.mark.parametrize("target", ["alto", "hocr"])
def test_a_page_counts_once_in_whichever_formats(collection, tmp_path, target):
    convert(collection, target, tmp_path / "other")
    assert survey(tmp_path / "other").figures()["mean"] == pytest.approx(0.67)
    for file in (tmp_path / "other").iterdir():
        file.rename(collection / f"{file.name.partition('.')[0]}.{target}{file.suffix}")
    assert survey(collection).figures()["weight"] == 20


def test_rows_may_name_folders_or_files(tmp_path, page_of_rows):
    for folder, confidence in (("007", 0.9), ("008", 0.5)):
        write_page(page_of_rows(["Wort"], [confidence]), tmp_path / "read" / folder / "alto" / "1.xml")
    for first, second in (("7", "8"), ("007/1.tif", "008\\1.tif")):
        (tmp_path / "works.csv").write_text(f"work,year\n{first},1800.0\n{second},1900.0\n")
        years = survey(tmp_path / "read", tmp_path / "works.csv", ["year"]).figures()["groups"]["year"]
        assert {year: group["mean"] for year, group in years.items()} == {"1800": 0.9, "1900": 0.5}


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (METADATA, {"by": ["jahr"]}, "no column 'jahr'"),
        (METADATA + "Vier;beta;1900;Drama\n", {}, "2 different rows"),
        ("id,year\ndelta,1800\n", {}, "no row names"),
        ("id,year\n", {}, "no rows"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(collection, tmp_path, table, options, cause):
    (tmp_path / "works.csv").write_text(table)
    with pytest.raises(InputError, match=cause):
        survey(collection, tmp_path / "works.csv", **options)


def test_a_broken_page_is_listed_at_the_end(cli, collection):
    (collection / "beta_0002.xml").write_text("")
    outcome = cli("quality", "survey", collection)
    assert (outcome.exit_code, "0.6700" in outcome.stdout, "beta_0002.xml" in outcome.stderr) == (
        1,
        True,
        True,
    )


def test_other_engines_are_named(shared_data):
    formats = shared_data / "formats"
    files = [
        formats / "hocr" / "tesseract.hocr",
        formats / "metrics" / "lorem-ipsum-scan.ocr.tesseract.alto.xml",
    ]
    figures = survey(files).figures()
    assert [name.split()[0] for name in figures["models"]] == ["tesseract", "tesseract"]
    assert 0.5 < figures["mean"] < 1
