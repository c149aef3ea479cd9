import os
import re
import subprocess
import sys
import unicodedata
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import pytest
import shapely
from fontTools.ttLib import TTFont
from hypothesis import given
from hypothesis import strategies as st

from offizin.errors import InputError, MissingDependencyError
from offizin.fonts import catalogue, fallback_faces, find_face, list_faces, list_signs, load_font
from offizin.fonts.outlines import fill, move
from offizin.fonts.recipes import built_in_recipes
from offizin.fonts.repertoire import TEXT_CHARACTERS
from offizin.fonts.signs import ORDER_SIGNS

TEXT_FACES = [f.name for f in list_faces() if f.script != "signs" and "user" not in f.tags]
FETCH_SCRIPT = Path(__file__).parents[2] / "scripts" / "fetch-fonts.sh"


def test_there_are_enough_faces():
    scripts = [face.script for face in list_faces()]
    assert scripts.count("blackletter") >= 5
    assert scripts.count("antiqua") >= 4
    assert find_face("computer-modern").styles == ("regular", "bold", "italic", "bold-italic")


@pytest.mark.parametrize("face", TEXT_FACES)
def test_every_face_has_the_period_letters_and_true_tables(face):
    font = load_font(face)
    tags = find_face(face).tags
    assert {*"abcxyzÄÖÜäöüꝛ⸗-čňőűåřěůłąęășțĭŭĕğĺŕãẽĩõũªºꝯ⁊„“", "aͤ", "oͤ", "uͤ"} <= font.glyphs.keys()
    if "early" not in tags:
        assert {*"½¾¿0123456789"} <= font.glyphs.keys()
    if "small-caps" in tags:
        assert font.glyphs["h"].bounds[3] < 1.1 * font.x_height < font.glyphs["H"].bounds[3]
    else:
        assert font.glyphs["ſ"].bounds[3] > font.glyphs["s"].bounds[3]
        assert "ß" in font.glyphs or "early" in tags
    assert all(unicodedata.is_normalized("NFC", text) for text in font.glyphs)
    assert 360 < font.x_height < 570
    file = TTFont(font.path)
    assert "GSUB" not in file
    for text, glyph in (font.glyphs | font.ligatures).items():
        name = file.getGlyphName(glyph.index)
        drawn = file["glyf"][name]
        assert (drawn.xMin, drawn.yMin, drawn.xMax, drawn.yMax) == glyph.bounds, text
        assert file["hmtx"][name] == (glyph.advance, glyph.bounds[0]), text


@pytest.mark.parametrize(
    ("letter", "base"), [("č", "c"), ("ň", "n"), ("ő", "o"), ("å", "a"), ("aͤ", "a"), ("Ä", "A")]
)
def test_a_composed_letter_is_its_base_with_a_mark_above(letter, base, shape_of):
    font = load_font("yfrak")
    plain = shape_of(font, base)
    mark = shape_of(font, letter).difference(plain.buffer(3))
    assert mark.area > 3000
    assert mark.bounds[1] > plain.bounds[3]
    assert plain.bounds[0] < mark.centroid.x < plain.bounds[2]
    assert font.glyphs[letter].advance == font.glyphs[base].advance


def test_long_s_is_cut_from_f_where_the_source_has_none(shape_of):
    font = load_font("qt-fraktur")
    assert 0.8 < shape_of(font, "ſ").area / shape_of(font, "f").area < 0.99


@pytest.mark.parametrize("face", ["yfrak", "schwabacher", "blankenburg", "century"])
def test_the_hyphen_has_one_stroke_and_the_double_hyphen_two(face, shape_of):
    font = load_font(face)
    assert [len(shapely.get_parts(shape_of(font, hyphen))) for hyphen in "-⸗"] == [1, 2]


def test_weight_width_and_slant_are_derived(shape_of):
    def stem(*arguments):
        return shape_of(load_font("grotesk", *arguments), "l")

    normal = stem()
    assert stem("regular", "light").area < normal.area < stem("regular", "heavy").area
    assert stem("italic").bounds[2] > normal.bounds[2] + 100
    widths = [load_font("grotesk", variant=v).glyphs["m"].advance for v in ("condensed", "normal", "wide")]
    assert widths == sorted(set(widths))


def test_features_give_old_style_figures_and_rarer_ligatures():
    assert load_font("didot").glyphs["9"].bounds[1] < -100 < load_font("modern").glyphs["9"].bounds[1]
    assert {"ct", "ſt"} <= load_font("fell-english").ligatures.keys()
    assert "ct" not in load_font("junicode").ligatures


def test_a_typewriter_has_a_full_space_and_no_ligatures():
    font = load_font("modern-typewriter")
    assert font.space == font.glyphs["i"].advance == font.glyphs["m"].advance
    assert not font.ligatures


def test_kerning_is_read():
    assert load_font("old-standard").kerning["A", "V"] < -30


def test_order_signs_are_named_distinct_and_inked(shape_of):
    font = load_font("order-signs", "bold")
    assert len({name for _, name in ORDER_SIGNS}) == len(font.glyphs) >= 12
    assert list_signs()[: len(ORDER_SIGNS)] == list(ORDER_SIGNS)
    shapes = [shape_of(font, character) for character, _ in ORDER_SIGNS]
    shapes = [move(shape, -shape.centroid.x, 0) for shape in shapes]
    for position, shape in enumerate(shapes):
        assert all(shape.symmetric_difference(other).area > 8000 for other in shapes[:position])


def test_fallbacks_cover_what_a_face_lacks(own_data):
    def first_with(text):
        return next((f for f in ["gotisch", *fallback_faces("gotisch")] if text in load_font(f).glyphs), None)

    assert all(first_with(text) for text in (*TEXT_CHARACTERS, *"ΩᾶЖѣאþ€☞℔"))
    assert {first_with(character) for character, _ in ORDER_SIGNS} == {"order-signs"}
    assert first_with("漢") is None


def test_another_process_builds_the_same_bytes(own_cache, tmp_path):
    code = "from offizin.fonts import load_font; print(load_font('schwabacher', 'bold').path)"
    environment = os.environ | {"OFFIZIN_CACHE": str(tmp_path / "other"), "PYTHONHASHSEED": "7"}
    other = Path(subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).strip())
    built, cached = load_font("schwabacher", "bold"), load_font("schwabacher", "bold")
    assert built.path != other
    assert built.path.read_bytes() == other.read_bytes()
    assert vars(built) == vars(cached)


@pytest.mark.parametrize("suffix", [".ttf", ".json"])
def test_a_damaged_cache_is_rebuilt(own_cache, suffix):
    path = load_font("order-signs").path.with_suffix(suffix)
    content = path.read_bytes()
    path.write_bytes(content[:100])
    load_font("order-signs")
    assert path.read_bytes() == content


def test_unknown_and_missing_faces_are_explained(monkeypatch):
    with pytest.raises(InputError, match=r"Choose one of: .*old-standard"):
        load_font("comic")
    with pytest.raises(InputError, match="bold-italic"):
        load_font("yfrak", "oblique")
    monkeypatch.setattr(catalogue, "find_source", lambda pattern: None)
    assert "yfrak" in catalogue.missing_faces()
    assert "yfrak" not in [face.name for face in list_faces()]
    with pytest.raises(MissingDependencyError, match=r"yfrak\.otf.*fetch-fonts\.sh"):
        load_font("yfrak")


def test_the_fetch_script_names_every_source():
    fetched = re.findall(r"[\w*-]+\.[?ot]tf", FETCH_SCRIPT.read_text())
    for recipe in built_in_recipes().values():
        for pattern in recipe.files.values():
            example = pattern.replace("[ot]", "t").replace("*", "")
            assert any(fnmatch(example, wanted) for wanted in fetched), pattern


@given(st.lists(st.tuples(*[st.integers(0, 8)] * 2, *[st.integers(1, 6)] * 2, st.booleans()), max_size=5))
def test_contours_are_filled_by_the_non_zero_rule(boxes):
    winding = np.zeros((14, 14), int)
    contours = []
    for x, y, width, height, clockwise in boxes:
        winding[x : x + width, y : y + height] += 1 if clockwise else -1
        contours.append(
            np.array(shapely.box(x, y, x + width, y + height, ccw=clockwise).exterior.coords[:-1])
        )
    assert fill(contours).area == np.count_nonzero(winding)


def test_a_specimen_names_a_character_that_no_face_has(cli, own_data, tmp_path):
    outcome = cli("fonts", "specimen", "gotisch", "--text", "Wien 漢", "--out", tmp_path / "a.png")
    assert outcome.exit_code == 2
    assert "U+6F22" in outcome.stderr
