import logging
import os
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from lxml import etree

os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real scans in ../shared/data are absent")
    return SHARED_DATA


@dataclass
class Outcome:
    exit_code: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(monkeypatch, capfd):
    """Run `offizin ARGUMENTS...` in this process, as the installed program would."""
    from offizin.cli.main import main

    monkeypatch.setattr("offizin.cli.process_settings.tune_for_reading", lambda: None)
    logger = logging.getLogger("offizin")
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(logger, "propagate", True)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["offizin", *map(str, arguments)])
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def validate(shared_data):
    """validate(path) checks a PAGE or ALTO file against the published schemas."""
    folder = shared_data / "formats" / "xsd"

    class LocalXLink(etree.Resolver):
        def resolve(self, url, public_id, context):
            return self.resolve_filename(str(folder / "xlink.xsd"), context) if "xlink" in url else None

    parser = etree.XMLParser()
    parser.resolvers.add(LocalXLink())
    names = {"PcGts": ["pagecontent-2019-07-15"], "alto": ["alto-4-2", "alto-4-4"]}
    schemas = {
        root: [etree.XMLSchema(etree.parse(folder / f"{name}.xsd", parser)) for name in listed]
        for root, listed in names.items()
    }

    def check(path):
        tree = etree.parse(path)
        for schema in schemas[etree.QName(tree.getroot()).localname]:
            schema.assertValid(tree)

    return check


class ShadeReader:
    """Stands in for the models: a page's text is its shade of grey, and it doubts the dark ones."""

    def __init__(self):
        self.identities = {"detector": "none", "recognizer": "shades"}

    def read(self, image):
        from offizin.page import Box, Line, Page, Region

        outline, shade = Box(2, 2, 30, 12).polygon, int(image[0, 0])
        page = Page(*image.shape[::-1], regions=[Region(outline, lines=[Line(outline, f"shade {shade}")])])
        if shade < 100:
            page.metadata["doubts"] = "it is dark; 1 line is <hard> to read"
        return page


@pytest.fixture
def shades(monkeypatch):
    """shades(folder, {name: grey}) writes scans, which `read` then reads without models."""
    import numpy as np

    from offizin.pipeline import reading_worker
    from offizin.scans.images import save_image

    def reader(settings):
        return ShadeReader()

    reader.cache_clear = lambda: None
    monkeypatch.setattr(reading_worker, "_page_reader", reader)
    monkeypatch.setattr("offizin.workers.available_cores", lambda: 1)
    monkeypatch.setattr(reading_worker, "_one_thread", nullcontext)

    def write(folder, greys):
        for name, grey in greys.items():
            save_image(folder / name, np.full((20, 40), grey, np.uint8))
        return folder

    return write


@pytest.fixture
def cache(tmp_path_factory, monkeypatch):
    """An empty cache in place of the user's."""
    monkeypatch.setenv("OFFIZIN_CACHE", str(folder := tmp_path_factory.mktemp("cache")))
    return folder
