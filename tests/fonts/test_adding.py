import json

import pytest
from PIL import Image

from offizin.errors import InputError
from offizin.fonts import fallback_faces, find_face, list_faces, list_signs, load_font
from offizin.fonts.adding import add_font
from offizin.fonts.reading import read_draft
from offizin.fonts.recipes import Recipe
from offizin.fonts.sources import find_source


@pytest.fixture(autouse=True)
def _isolated(own_data, font_file, own_cache):
    """In this order, the plain font behind `font_file` comes from the shared cache."""


def redirect(targets):
    return lambda encoding: encoding.update({ord(c): encoding[ord(to)] for c, to in targets.items()})


def test_an_added_font_outlives_its_file_and_keeps_its_characters(cli, font_file):
    path = font_file()
    assert cli("fonts", "add", path).exit_code == 0
    path.unlink()
    face = find_face("my-antiqua")
    assert (face.script, face.tags) == ("antiqua", ("text", "didone", "user"))
    assert {"Ω", "ő", "aͤ", "⸗"} <= load_font(face.name).glyphs.keys()
    assert face.name in fallback_faces("yfrak")
    assert face.name in [
        entry["name"] for entry in json.loads(cli("fonts", "list", "--json").stdout)["faces"]
    ]

    add_font([font_file(name="Bold.ttf", bold=True)])
    assert find_face(face.name).styles == ("regular", "bold")
    assert cli("fonts", "remove", face.name).exit_code == 0
    assert face.name not in cli("fonts", "list").stdout


def test_blackletter_is_recognised():
    assert add_font([find_source("QTCloisteredMonk.otf")], "monk")[0].script == "blackletter"


@pytest.mark.parametrize(
    ("change", "refused"),
    [
        (redirect({"Q": " "}), {"Q": "blank"}),
        (redirect({"č": "c", "ſ": "f"}), {"č": "drawn as c", "ſ": "drawn as f"}),
        (redirect({"č": "Ω", "ň": "Ω"}), {"č": "a placeholder", "ň": "a placeholder"}),
        (redirect({"s": "ſ"}), {"s": "drawn as ſ", "ſ": "drawn as s"}),
        (redirect({"J": "I"}), {}),
        (redirect({"-": "="}), {"-": "drawn as another mark"}),
    ],
)
def test_characters_not_drawn_as_themselves_are_refused(font_file, change, refused):
    recipe = Recipe(script="antiqua")
    draft, reasons = read_draft(font_file(change), recipe, recipe.keeps)
    assert reasons == refused
    assert draft.glyphs.keys().isdisjoint(refused)


def test_a_blank_is_named_and_false_figures_are_left_out(cli, font_file):
    def change(encoding):
        redirect({"Q": " "})(encoding)
        encoding.update(zip(b"0123456789", [encoding[code] for code in b"9012345678"], strict=True))

    outcome = cli("fonts", "add", font_file(change))
    assert "Q (U+0051)" in outcome.stderr
    assert "0 to 9" in outcome.stderr
    assert load_font("my-antiqua").glyphs.keys().isdisjoint("Q28½")


def test_a_font_with_other_things_in_the_letters_places_is_refused(font_file):
    def shuffle(encoding):
        for first in b"Aa":
            glyphs = [encoding[first + offset] for offset in range(26)]
            encoding.update({first + offset: glyphs[offset - 7] for offset in range(26)})

    with pytest.raises(InputError, match="do not look like these letters"):
        add_font([font_file(shuffle)])


@pytest.mark.parametrize("length", [0, 3, 400, 9000])
def test_a_damaged_font_gives_one_line_and_adds_nothing(cli, font_file, length):
    good, bad = font_file(), font_file(name="cut.ttf", bold=True)
    bad.write_bytes(bad.read_bytes()[:length])
    outcome = cli("fonts", "add", good, bad)
    assert outcome.exit_code == 2
    assert outcome.stderr.count("\n") == 1
    assert "cut.ttf" in outcome.stderr
    assert not [face for face in list_faces() if "user" in face.tags]


@pytest.mark.parametrize("name", ["yfrak", "../..", "x" * 80])
def test_unusable_names_are_refused(cli, font_file, name):
    assert cli("fonts", "add", font_file(), "--name", name).exit_code == 2


def test_a_face_of_a_later_version_can_still_be_removed(cli, own_data):
    (own_data / "fonts" / "faces").mkdir()
    (own_data / "fonts" / "faces" / "new.json").write_text('{"version": 2}')
    assert "format version 2" in cli("fonts", "list").stderr
    assert cli("fonts", "remove", "new").exit_code == 0
    assert cli("fonts", "list").exit_code == 0


def test_recipes_derive_faces_and_signs(cli, font_file, tmp_path):
    font_file()
    recipes = tmp_path / "recipes.toml"
    recipes.write_text(
        '[narrow]\nbase = "grotesk"\nwidth = 0.8\n'
        '[marks]\nscript = "signs"\nfiles.regular = "Mine.ttf"\n'
        'glyphs = { "\\uE300" = "#" }\nsigns = { "\\uE300" = "grate" }\n',
        encoding="utf-8-sig",
    )
    assert cli("fonts", "build", "--recipe", recipes, "--out", tmp_path / "out").exit_code == 0
    narrow, normal = (load_font(name).glyphs["m"].advance for name in ("narrow", "grotesk"))
    assert narrow == pytest.approx(0.8 * normal, abs=1)
    assert list(load_font("marks").glyphs) == ["\ue300"]
    assert ("\ue300", "grate") in list_signs()
    assert (tmp_path / "out" / "narrow-bold.ttf").read_bytes() == load_font(
        "narrow", "bold"
    ).path.read_bytes()


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ("[a", "not valid TOML"),
        ("width = 1", "name in brackets"),
        ('[a]\nbase = "yfrak"\nwidht = 1', "widht"),
        ('[a]\nbase = "yfrak"\nweight = 500', "weight"),
        ('[a]\nbase = "none"', "no face named"),
        ('[a]\nbase = "yfrak"\nglyphs = { "x" = "absent" }', "no glyph for x"),
        ('[a]\nscript = "antiqua"\nfiles.regular = "absent.ttf"', "absent.ttf"),
    ],
)
def test_a_bad_recipe_is_explained(cli, tmp_path, recipe, cause):
    (tmp_path / "r.toml").write_text(recipe)
    outcome = cli("fonts", "build", "--recipe", tmp_path / "r.toml")
    assert outcome.exit_code == 2
    assert "r.toml" in outcome.stderr
    assert cause in outcome.stderr


def test_specimens(cli, tmp_path):
    for name in ("signs.png", "signs.pdf"):
        assert cli("fonts", "specimen", "order-signs", "--out", tmp_path / name).exit_code == 0
    assert Image.open(tmp_path / "signs.png").histogram()[0] > 3000
    assert (tmp_path / "signs.pdf").read_bytes().startswith(b"%PDF")
    assert cli("fonts", "specimen", "--out", tmp_path / "signs.doc").exit_code == 2
