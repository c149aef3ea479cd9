import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein

from offizin.formats.page_xml import read_page
from offizin.page import Kind
from offizin.page.tables import table_of
from offizin.pipeline.reading import read

HEADS = ["Gemeinden", "Wohnungen", "Personen", "Pferde"]
FIGURES = np.random.default_rng(0).integers(20, 9999, (8, 4)).astype(str).tolist()


def ruled_table():
    """Three heads run upwards, and the last one downwards."""
    scan, font = Image.new("L", (800, 900), 255), ImageFont.load_default(30)
    draw = ImageDraw.Draw(scan)
    for x in range(120, 681, 140):
        draw.line((x, 100, x, 760), 0, 2)
    for y in (100, 330, 760):
        draw.line((120, y, 680, y), 0, 2)
    for column, head in enumerate(HEADS):
        word = Image.new("L", (200, 40), 255)
        ImageDraw.Draw(word).text((100, 20), head, 0, font, "mm")
        scan.paste(word.rotate(90 if column < 3 else -90, expand=True), (170 + 140 * column, 115))
        for row, figures in enumerate(FIGURES):
            draw.text((245 + 140 * column, 380 + 50 * row), figures[column], 0, font, "rs")
    return scan


def test_a_ruled_table_with_turned_heads_is_read_row_by_row(tmp_path):
    ruled_table().save(tmp_path / "table.png")
    read(tmp_path / "table.png", tmp_path / "out", workers=1)

    (table,) = (r for r in read_page(tmp_path / "out/table.xml").regions if r.label.kind is Kind.TABLE)
    assert [cell.orientation for cell in table.children[:5]] == [90, 90, 90, -90, None]
    assert np.shape(table_of(table).rows()) == (9, 4)
    truth = "".join("\t".join(row) + "\n" for row in [HEADS, *FIGURES])
    assert Levenshtein.normalized_distance((tmp_path / "out/table.txt").read_text("utf-8"), truth) < 0.06


def test_a_real_table_without_rules_gets_its_cells(shared_data, tmp_path):
    (scan,) = (shared_data / "pictures-ocrd/dev").glob("buecher*.jpg")
    read(scan, tmp_path, workers=1)

    true, found = (
        table_of(next(region for region in read_page(path).regions if region.label.kind is Kind.TABLE)).rows()
        for path in (scan.with_suffix(".xml"), tmp_path / f"{scan.stem}.xml")
    )
    assert np.mean(np.array(found) == np.array(true)) == pytest.approx(1, abs=0.1)


def test_a_catalogue_with_numbers_and_prices_is_no_table(shared_data, tmp_path):
    read(shared_data / "catalogues-turnus/dev/1874_Aarau.pdf_page_7.jpg", tmp_path, workers=1)
    (path,) = tmp_path.glob("*.xml")
    regions = read_page(path).regions
    assert len(regions) > 10 and all(region.label.kind is not Kind.TABLE for region in regions)
