import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from offizin.recognizer import load_recognizer


@pytest.fixture(scope="session")
def draw_line():
    """Sets a line in Pillow's built-in face."""

    def draw(text, size=32, margin=(6, 3)):
        font = ImageFont.load_default(size)
        left, top, right, bottom = font.getbbox(text)
        image = Image.new("L", (right - left + 2 * margin[0], bottom - top + 2 * margin[1]), 255)
        ImageDraw.Draw(image).text((margin[0] - left, margin[1] - top), text, font=font, fill=0)
        return np.array(image)

    return draw


@pytest.fixture(scope="session")
def shipped():
    return load_recognizer()
