from contextlib import nullcontext

import numpy as np
import pytest

from offizin.page import Box, Line, Page, Region
from offizin.pipeline import reading_worker
from offizin.scans.images import save_image


class ShadeReader:
    """Stands in for the models: a page's text is its shade of grey, and it doubts the dark ones."""

    def __init__(self):
        self.identities = {"detector": "none", "recognizer": "shades"}

    def read(self, image):
        outline, shade = Box(2, 2, 30, 12).polygon, int(image[0, 0])
        page = Page(*image.shape[::-1], regions=[Region(outline, lines=[Line(outline, f"shade {shade}")])])
        if shade < 100:
            page.metadata["doubts"] = "it is dark; 1 line is <hard> to read"
        return page


@pytest.fixture
def shades(monkeypatch):
    """shades(folder, {name: grey}) writes scans, which `read` then reads without models."""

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
