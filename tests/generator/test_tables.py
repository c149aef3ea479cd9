from collections import Counter

import cv2
import numpy as np
import pytest

from offizin.formats.page_xml import read_page
from offizin.generator.pages import generate_pages
from offizin.page import Kind
from offizin.scans.images import load_image

OWN_TABLE = r"""\begin{sheet}{200pt}{150pt}{20pt}{20pt}{160pt}{110pt}<< type(face("text", "antiqua"), 10) >>%
\cellsides4pt \cellends2pt \grid{1}{2,1}{%
\cell{0}{0}{1}{1}{0.5}{\cellline{\hfil Name\hfil}}%
\cell{0}{1}{1}{1}{1}{\turned{\cellline{Zahl der}\cellline{Pferde}}}%
\cell{1}{0}{1}{1}{0}{\cellline{Linz\hfil}}\cell{1}{1}{1}{1}{0}{\cellline{\hfil 12}}}{}
\end{sheet}"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    outcome = generate_pages(4, folder, style="tables", seed=1, dpi=130, clean=True, workers=1)
    assert outcome.failures == []
    return [(read_page(p), load_image(p.with_suffix(".png"))) for p in sorted(folder.glob("pages/*.xml"))]


def tables_of(pages):
    return [region for page, _ in pages for region in page.regions if region.label.kind is Kind.TABLE]


def test_the_cells_fill_their_grid_once_and_hold_their_lines(pages):
    assert len(tables_of(pages)) > 3
    for table in tables_of(pages):
        places = Counter(
            (row + down, column + across)
            for row, column, rows, columns in (child.cell for child in table.children)
            for down in range(rows)
            for across in range(columns)
        )
        assert set(places.values()) == {1} and len(places) == np.prod(np.add(max(places), 1))
        assert sum(child.box.area for child in table.children) == pytest.approx(table.box.area, rel=0.1)


def test_a_table_of_ones_own_is_labelled_where_it_is_printed(tmp_path):
    (tmp_path / "style.toml").write_text('[classes]\ntable = { kind = "table" }\n')
    (tmp_path / "page.tex.j2").write_text(OWN_TABLE)
    generate_pages(1, tmp_path / "out", style=tmp_path, dpi=130, clean=True, workers=1)
    path = tmp_path / "out/pages/page_000001.xml"
    page, image = read_page(path), load_image(path.with_suffix(".png"))

    assert page.text == "Name\tZahl der Pferde\nLinz\t12"
    assert [cell.orientation for cell in page.regions[0].children] == [None, 90, None, None]
    covered = np.zeros(image.shape, np.uint8)
    for line in page.lines():
        cv2.fillPoly(covered, [np.array(line.polygon, np.int32)], 1)
    assert covered[image < 128].mean() > 0.99
