from collections import Counter

import cv2
import numpy as np
import pytest

from offizin.formats.page_xml import read_page
from offizin.generator.pages import generate_pages
from offizin.page import Kind
from offizin.scans.images import load_image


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


def test_turned_heads_are_labelled_where_they_are_printed(pages):
    turned = [(cell, image) for page, image in pages for cell in page.all_regions() if cell.orientation == 90]
    assert turned
    for cell, image in turned:
        covered = np.zeros(image.shape, np.uint8)
        for line in cell.lines:
            assert line.baseline[0][1] > line.baseline[-1][1]
            cv2.fillPoly(covered, [np.array(line.polygon, np.int32)], 1)
        inside = cell.box.padded(-4).slices()
        assert covered[inside][image[inside] < 128].mean() > 0.98
