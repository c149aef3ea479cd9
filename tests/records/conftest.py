import json

import pytest

from offizin.formats.classes import class_named
from offizin.formats.page_xml import write_page
from offizin.page import Box, Line, Page, Region
from offizin.records import export_records
from offizin.records.tagger import load_tagger


def _column(*blocks):
    """Each block is a class and its lines. A leading space indents a line."""
    regions, top = [], 0
    for name, *texts in blocks:
        lines = []
        for text in texts:
            box = Box(130 if text.startswith(" ") else 100, top, 600, top + 20)
            lines.append(Line(box.polygon, text.strip(), confidence=0.9))
            top += 22
        regions.append(Region(Box.hull(line.box for line in lines).polygon, class_named(name), lines))
    return regions


@pytest.fixture
def column():
    return _column


@pytest.fixture(scope="session")
def tagger():
    return load_tagger()


@pytest.fixture
def records(tmp_path):
    """Writes pages to `tmp_path`, and returns their rows."""

    def rows(*pages, **options):
        for number, regions in enumerate(pages, 9):
            write_page(Page(700, 900, regions=regions), tmp_path / f"p{number}.xml")
        export_records(tmp_path, tmp_path / "out.jsonl", **options)
        return [json.loads(row) for row in (tmp_path / "out.jsonl").read_text("utf-8").splitlines()]

    return rows


@pytest.fixture
def listed(records):
    """The rows of one page of entries. `# ` begins a heading."""

    def rows(*texts, **options):
        blocks = (("heading", text[2:]) if text.startswith("# ") else ("entry", text) for text in texts)
        return records(_column(*blocks), **options)

    return rows
