import numpy as np
import pytest
import shapely
from PIL import Image

from offizin.errors import InputError
from offizin.fonts import fallback_faces, list_signs, load_font
from offizin.fonts.crop_names import find_crops
from offizin.fonts.traced_faces import trace_glyphs
from offizin.fonts.tracing import trace

SYMBOLS = "Symbola*.[ot]tf"

pytestmark = pytest.mark.usefixtures("own_data")


def test_traced_letters_match_what_was_scanned(cli, scan, shape_of, tmp_path):
    for letter in "acgpB":
        scan(letter, tmp_path / "Meine Schrift" / f"{letter}.png")
    assert cli("fonts", "build", "--glyphs", tmp_path / "Meine Schrift").exit_code == 0
    traced, printed = load_font("meine-schrift"), load_font("fette-fraktur")
    for letter in "acgpB":
        ours, theirs = shape_of(traced, letter), shape_of(printed, letter)
        assert 0.75 < ours.intersection(theirs).area / ours.union(theirs).area < 1
    assert shape_of(traced, "č").buffer(2).contains(shape_of(traced, "c"))
    assert shape_of(traced, "z").equals(shape_of(printed, "z"))
    assert "ch" not in traced.ligatures


def test_signs_get_code_points_that_last(scan, tmp_path):
    scan("⚜", tmp_path / "orders" / "lily_order.png", SYMBOLS)
    assert trace_glyphs(tmp_path / "orders").script == "signs"
    scan("⚓", tmp_path / "orders" / "anchor.png", SYMBOLS)
    trace_glyphs(tmp_path / "orders")
    assert {("\ue100", "lily order"), ("\ue101", "anchor")} <= set(list_signs())
    assert "orders" in fallback_faces("yfrak")
    assert set(load_font("orders", "italic").glyphs) == {"\ue100", "\ue101"}

    scan("⚓", tmp_path / "more" / "ship.png", SYMBOLS)
    trace_glyphs(tmp_path / "more")
    assert ("\ue102", "ship") in list_signs()


@pytest.mark.parametrize(("ink", "paper"), [(50, 210), (230, 20), (130, 190)])
def test_counters_stay_open_and_dots_stay_on(scan, tmp_path, ink, paper):
    parts = shapely.get_parts(trace(scan("ö", tmp_path / "o.png", "OldStandard-Bold.[ot]tf", ink, paper)))
    assert sorted(len(part.interiors) for part in parts) == [0, 0, 1]


def test_specks_and_neighbours_are_not_traced(tmp_path):
    crop = np.full((60, 60), 255, np.uint8)
    crop[10:50, 20:40] = crop[20:40, :3] = crop[5, 50] = 0
    Image.fromarray(crop).save(tmp_path / "l.png")
    left, bottom, right, top = trace(tmp_path / "l.png").bounds
    assert (right - left) / (top - bottom) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("file", "text", "name"),
    [
        ("a_2.png", "a", ""),
        ("A_.PNG", "A", ""),
        ("a (3).jpg", "a", ""),
        ("7.png", "7", ""),
        ("c\u030c.png", "č", ""),
        ("aͤ.png", "aͤ", ""),
        ("u+017f.tif", "ſ", ""),
        ("U+0061_U+0364.png", "aͤ", ""),
        ("uniE200 iron crown.png", "\ue200", "iron crown"),
        ("U+E200_iron_crown.png", "\ue200", "iron crown"),
        ("comma.png", ",", ""),
        ("long_s.png", "ſ", ""),
        ("ch.png", "ch", ""),
        ("ﬁ.png", "fi", ""),
        ("a_crown.png", "", "a crown"),
        ("order_2.png", "", "order 2"),
        ("k/001.png", "k", ""),
        ("signs/star.png", "", "star"),
    ],
)
def test_file_names_tell_the_character(tmp_path, file, text, name):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).touch()
    (tmp_path / "._a.png").touch()
    assert [(crops.text, crops.name) for crops in find_crops(tmp_path)] == [(text, name)]


def test_a_table_overrides_file_names(tmp_path):
    (tmp_path / "1.png").touch()
    (tmp_path / "2.png").touch()
    (tmp_path / "glyphs.csv").write_text("File;Character;Name\r\n1.png;ſ;\r\n2.png;;Löwe\r\n", "utf-16")
    assert [(crops.text, crops.name) for crops in find_crops(tmp_path)] == [("ſ", ""), ("", "Löwe")]
    (tmp_path / "glyphs.csv").write_text("file,character\n3.png,a\n")
    with pytest.raises(InputError, match=r"3\.png"):
        find_crops(tmp_path)


def test_unusable_crops_are_named_and_the_rest_is_kept(cli, scan, tmp_path):
    folder = tmp_path / "crops"
    assert "not a folder" in cli("fonts", "build", "--glyphs", folder).stderr
    scan(" ", folder / "empty.png")
    (folder / "broken.png").write_bytes(b"no image")
    assert cli("fonts", "build", "--glyphs", folder).exit_code == 2
    scan("⚓", folder / "anchor.png", SYMBOLS)
    outcome = cli("fonts", "build", "--glyphs", folder)
    assert outcome.exit_code == 0
    assert "empty.png" in outcome.stderr
    assert "broken.png" in outcome.stderr
    assert len(load_font("crops").glyphs) == 1
