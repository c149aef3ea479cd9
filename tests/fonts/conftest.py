import numpy as np
import pytest
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from offizin.fonts import load_font, sources
from offizin.fonts.sources import find_source


@pytest.fixture
def own_data(tmp_path, monkeypatch):
    """An empty store of user faces that still sees the fetched fonts."""
    fetched = sources.data_dir() / "fonts" / "sources"
    (tmp_path / "data" / "fonts").mkdir(parents=True)
    (tmp_path / "data" / "fonts" / "sources").symlink_to(fetched)
    monkeypatch.setenv("OFFIZIN_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OFFIZIN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def font_file(tmp_path):
    """Save a small copy of Old Standard after `change` has had its way with the character map."""
    plain = load_font("old-standard").path

    def save(change=lambda encoding: None, name="Mine.ttf", bold=False):
        font = TTFont(plain)
        encoding = {
            code: glyph for code, glyph in font.getBestCmap().items() if code < 0x80 or chr(code) in "čňſ"
        }
        encoding[0x3A9] = font.getBestCmap()[ord("§")]
        change(encoding)
        for table in font["cmap"].tables:
            table.cmap = encoding
        font["post"].formatType = 3  # without glyph names, only the outlines can tell
        font["head"].macStyle = int(bold)
        font["name"].removeNames(nameID=1)
        font["name"].setName("My Antiqua", 1, 3, 1, 0x409)
        font.save(tmp_path / name)
        return tmp_path / name

    return save


@pytest.fixture
def scan():
    """Save a glyph as a small, blurred and noisy crop."""
    rng = np.random.default_rng(0)

    def save(text, path, source="FetteClassicUNZFraktur.ttf", ink=50, paper=210):
        font = ImageFont.truetype(find_source(source), 60)
        left, top, right, bottom = font.getbbox(text)
        crop = Image.new("L", (right - left + 12, bottom - top + 12), paper)
        ImageDraw.Draw(crop).text((6 - left, 6 - top), text, font=font, fill=ink)
        pixels = np.array(crop.filter(ImageFilter.GaussianBlur(0.6))) + rng.normal(0, 6, crop.size[::-1])
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(path)
        return path

    return save


@pytest.fixture
def shape_of():
    """A glyph's ink, read back from the written file."""
    from offizin.fonts.reading import _outline

    def read(font, text):
        file = TTFont(font.path)
        index = (font.glyphs | font.ligatures)[text].index
        return _outline(file.getGlyphSet(), file.getGlyphName(index), 1).shape

    return read
