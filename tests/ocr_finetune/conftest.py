import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont


@pytest.fixture(scope="session")
def write_lines():
    """Writes line pairs in Pillow's built-in face. `labels` may differ from what is drawn."""
    font = ImageFont.load_default(28)

    def write(folder, texts, labels=None):
        folder.mkdir(exist_ok=True)
        for number, (text, label) in enumerate(zip(texts, labels or texts, strict=True)):
            image = Image.new("L", (int(font.getlength(text)) + 8, 36), 255)
            ImageDraw.Draw(image).text((4, 0), text, font=font, fill=0)
            image.save(folder / f"{number}.png")
            (folder / f"{number}.gt.txt").write_text(label, encoding="utf-8")
        return folder

    return write


@pytest.fixture(scope="session")
def numbers(write_lines, tmp_path_factory):
    texts = [str(number) for number in np.random.default_rng(0).integers(10, 1000, 120)]
    return write_lines(tmp_path_factory.mktemp("numbers"), texts)
