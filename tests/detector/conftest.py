import cv2
import numpy as np
import pytest

from offizin.formats.page_xml import write_page
from offizin.page import Box, Kind, Page, Region, RegionClass
from offizin.scans.images import save_image

WORDS = ["Wien", "und", "Ritter", "des", "Ordens", "Hofrath", "in", "Prag", "der", "Kanzlei", "von", "Graz"]


def draw_page(seed=0, names=("title", "body"), pitch=20, width=520, height=760):
    """A heading, a rule and some paragraphs, in OpenCV's own lettering."""
    rng = np.random.default_rng(seed)
    image = np.full((height, width), 235, np.uint8)

    def print_line(text, left, baseline, size):
        (length, ascent), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_COMPLEX, size, 1)
        cv2.putText(image, text, (left, baseline), cv2.FONT_HERSHEY_COMPLEX, size, 20, 1, cv2.LINE_AA)
        return Box(left, baseline - ascent, left + length, baseline + 4)

    def words(size, room):
        text = ""
        while cv2.getTextSize(text + " Kanzlei", cv2.FONT_HERSHEY_COMPLEX, size, 1)[0][0] < room:
            text += " " + rng.choice(WORDS)
        return text.strip()

    heading = print_line(words(1, width / 2), width // 3, 60, 1)
    cv2.line(image, (40, 85), (width - 40, 85), 20, 2)
    regions = [
        Region(heading.polygon, RegionClass(names[0], page_type="heading")),
        Region(Box(40, 85, width - 40, 85).polygon, RegionClass("rule", Kind.SEPARATOR)),
    ]
    baseline, size = 125, pitch / 36
    while baseline + 7 * pitch < height - 30:
        lines = []
        for number in range(rng.integers(4, 8)):
            indent = 0 if number else pitch
            lines.append(print_line(words(size, width - 80 - indent), 40 + indent, baseline, size))
            baseline += pitch
        regions.append(Region(Box.hull(lines).polygon, RegionClass(names[1], page_type="paragraph")))
        baseline += pitch
    return image, Page(width, height, regions=regions)


@pytest.fixture
def drawn_page():
    return draw_page


@pytest.fixture
def data_set(tmp_path):
    def make(name="pages", count=2, **options):
        folder = tmp_path / name
        for seed in range(count):
            image, page = draw_page(seed, **options)
            page.image_name = f"p{seed}.png"
            save_image(folder / page.image_name, image)
            write_page(page, folder / f"p{seed}.xml")
        return folder

    return make
