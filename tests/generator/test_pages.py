import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import cv2
import numpy as np
import pytest
from pycocotools.coco import COCO

from offizin.errors import InputError
from offizin.files import atomic_path
from offizin.formats.page_xml import read_page
from offizin.generator.ageing import steps
from offizin.generator.ageing.presets import Condition
from offizin.generator.dataset import choose_validation
from offizin.generator.lines import generate_lines
from offizin.generator.order import Order
from offizin.generator.pages import generate_pages
from offizin.generator.printable_corpus import load_printable_corpus
from offizin.generator.styles import built_in_styles, find_style
from offizin.scans.images import load_image

PAGES_OF_EACH = 18
GERMAN_STYLES = ["book", "directory", "newspaper", "schematismus", "schematismus-fraktur"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def pages_in(folder):
    for path in sorted((folder / "pages").glob("*.xml")):
        page = read_page(path)
        yield page, load_image(path.with_name(page.image_name))


@pytest.fixture(scope="module", params=GERMAN_STYLES)
def clean_set(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    outcome = generate_pages(PAGES_OF_EACH, folder, style=request.param, clean=True, dpi=130)
    assert (outcome.made, outcome.failures) == (PAGES_OF_EACH, [])
    return find_style(request.param), folder


def share_of_ink_in_regions(page, image):
    covered = np.zeros(image.shape, np.uint8)
    for region in page.all_regions():
        cv2.fillPoly(covered, [np.array(region.polygon, np.int32)], 1)
    return covered[image < 128].mean()


def test_regions_still_cover_the_ink_after_skew_and_curl(clean_set, monkeypatch):
    monkeypatch.setattr(steps, "shade_gutter", lambda *_: None)  # its shadow is as dark as ink
    page, image = next(pages_in(clean_set[1]))

    bent, labels = steps.apply_condition(
        image, page, np.random.default_rng(1), Condition(skew=1, curl=1), 130
    )

    assert share_of_ink_in_regions(labels, bent) >= 0.995
    assert share_of_ink_in_regions(page, bent) < 0.99


def test_regions_cover_the_ink_and_every_word_holds_some(clean_set):
    for page, image in pages_in(clean_set[1]):
        assert share_of_ink_in_regions(page, image) >= 0.995
        assert len(page.text) > 100
        for word in page.words():
            assert np.ptp(image[word.box.slices()]) > 40, word.text


def test_a_style_shows_its_classes_on_pages_of_many_sizes(clean_set):
    style, folder = clean_set
    coco = COCO(folder / "coco.json")
    used = {coco.cats[annotation["category_id"]]["name"] for annotation in coco.anns.values()}
    rare = {"image"} if style.name == "book" else {"catch-word"} if style.name == "directory" else set()
    assert used >= set(style.classes) - rare - {"separator_vertical", "separator_horizontal"}
    assert len({(image["width"], image["height"]) for image in coco.imgs.values()}) == PAGES_OF_EACH
    assert all((folder / image["file_name"]).is_file() for image in coco.imgs.values())


def test_the_split_parts_all_pages(clean_set):
    split = json.loads((clean_set[1] / "split.json").read_text())
    assert (len(split["train"]), len(split["validation"])) == (15, 3)
    assert sorted(split["train"] + split["validation"]) == [f"page_{n:06d}" for n in range(1, 19)]
    assert load_image(clean_set[1] / "contact-sheet.jpg").std() > 10


def test_the_split_gives_a_rare_class_its_share():
    counts = {
        f"p{n}": Counter({"common": 9 + n % 5, **({"rare": 1} if n % 10 == 3 else {})}) for n in range(120)
    }
    validation = choose_validation(counts)
    assert (len(validation), sum("rare" in counts[stem] for stem in validation)) == (20, 2)


def test_the_seed_alone_decides_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"style": "all", "dpi": 72, "seed": 0}
    generate_pages(21, "one", workers=1, **options)
    generate_pages(3, "two", workers=2, **options)
    (tmp_path / "two/pages/page_000002.xml").unlink()
    kept = tmp_path / "two/pages/page_000001.xml"
    written = kept.stat().st_mtime_ns

    outcome = generate_pages(21, "two", workers=2, **options)

    assert (outcome.made, outcome.kept, kept.stat().st_mtime_ns) == (19, 2, written)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    assert (
        len({page.metadata["style"] for page, _ in pages_in(tmp_path / "one")}) > len(built_in_styles()) - 3
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one", "two"]


def test_another_seed_gives_other_pages_and_needs_another_folder(make_style, tmp_path):
    style = make_style(r"\region{p}{<< text.paragraph(20) >>}")
    for seed in (0, 1):
        generate_pages(1, tmp_path / str(seed), style=style, seed=seed)
    before = contents(tmp_path / "0")

    with pytest.raises(InputError, match=r"other settings \(seed\)"):
        generate_pages(2, tmp_path / "0", style=style, seed=1)
    assert contents(tmp_path / "0") == before
    assert next(pages_in(tmp_path / "0"))[0].text != next(pages_in(tmp_path / "1"))[0].text


def test_one_bad_page_is_listed_and_does_not_stop_the_others(make_style, tmp_path, cli):
    style = make_style(r"\region{p}{Text<% if chance(0.25) %>\nosuchcommand<% endif %>}")

    result = cli("gen", "pages", "--n", 8, "--style", style, "--out", tmp_path / "out", "--clean")

    made = len(list(pages_in(tmp_path / "out")))
    assert result.exit_code == 1
    assert 0 < made < 8
    assert result.stderr.count("Undefined control sequence") == 8 - made


def test_a_corrected_template_can_use_the_folder_of_the_failed_run(make_style, tmp_path, cli):
    command = ("gen", "pages", "--n", 2, "--out", tmp_path / "out", "--style")
    broken = cli(*command, make_style(r"\nosuchcommand"))
    assert broken.exit_code != 0
    assert broken.stderr.count("error:") == 1
    assert cli(*command, make_style(r"\region{p}{Text}")).exit_code == 0


def test_a_copied_style_can_be_edited_and_previewed(tmp_path, cli):
    assert cli("gen", "style", "new", tmp_path / "mine", "--from", "directory").exit_code == 0
    template = tmp_path / "mine/page.tex.j2"
    template.write_text(template.read_text("utf-8").replace("Nr. ", "Häuſer "), "utf-16")

    result = cli("gen", "preview", tmp_path / "mine", "--n", 1, "--out", tmp_path / "look.png")

    assert result.exit_code == 0
    assert load_image(tmp_path / "look.png").std() > 10
    assert "already exists" in cli("gen", "style", "new", tmp_path / "mine").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--n", 0), "--n is 0"),
        (("--n", 1, "--style", "poster"), "poster: no such style"),
        (("--n", 1, "--seed", -1), "--seed is -1"),
        (("--n", 1, "--ageing", "rotten"), "no ageing preset"),
        (("--n", 1, "--corpus", "absent.txt"), "absent.txt"),
    ],
)
def test_bad_options_give_one_line(tmp_path, cli, arguments, message):
    result = cli("gen", "pages", "--out", tmp_path / "out", *arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_lualatex_is_named(tmp_path, cli, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = cli("gen", "pages", "--n", 1, "--out", tmp_path / "out")
    assert (result.exit_code, result.stderr.count("\n")) == (3, 1)
    assert "lualatex is not installed" in result.stderr


def test_lines_come_from_the_corpus_and_resume(tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("Größe 50% & Maß {x}\r\n", "cp1252")
    generate_lines(7, tmp_path / "resumed", corpus=corpus, face="unifraktur")
    outcome = generate_lines(13, tmp_path / "resumed", corpus=corpus, face="unifraktur")
    generate_lines(13, tmp_path / "whole", corpus=corpus, face="unifraktur")

    assert (outcome.made, outcome.kept) == (6, 7)
    assert contents(tmp_path / "resumed") == contents(tmp_path / "whole")
    texts = [path.read_text("utf-8") for path in (tmp_path / "whole").glob("*.gt.txt")]
    assert len(texts) == len(list((tmp_path / "whole").glob("*.png"))) == 13
    assert {word for text in texts for word in text.split()} == {"Größe", "50%", "&", "Maß", "{x}"}


def test_a_character_that_no_font_draws_is_refused_by_name(tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("Wien 漢", "utf-8")
    with pytest.raises(InputError, match=r"corpus\.txt.*U\+6F22"):
        generate_lines(1, tmp_path / "out", corpus=corpus)


def test_a_stray_word_that_no_font_prints_is_named_and_left_out(tmp_path, caplog):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("Wien Graz\n" * 600 + "Linz 漢字 Prag\nשלום\n", "utf-8")
    assert generate_lines(2, tmp_path / "out", corpus=corpus).made == 2
    assert "漢" in caplog.text and "2 of 1204" in caplog.text
    assert load_printable_corpus(corpus).corpus.text.endswith("Graz\nLinz Prag\n")


def test_a_second_run_in_one_folder_leaves_the_first_ones_files_alone(tmp_path):
    order = Order("pages", (find_style("book"),), 0, 100, None)

    def second_run():
        with order.claim(tmp_path):
            return (tmp_path / "coco.json").read_text()

    with ThreadPoolExecutor() as pool, order.claim(tmp_path), atomic_path(tmp_path / "coco.json") as partial:
        partial.write_text("{}")
        wait([second := pool.submit(second_run)], timeout=0.3)

    assert second.result() == "{}"


def test_the_style_in_the_manual_works(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/styles.md").read_text("utf-8")
    for name, language in (("style.toml", "toml"), ("page.tex.j2", "latex")):
        (tmp_path / name).write_text(manual.split(f"```{language}\n")[1].split("```")[0], "utf-8")

    generate_pages(1, tmp_path / "out", style=tmp_path, clean=True, dpi=100)

    ((page, _),) = pages_in(tmp_path / "out")
    counts = Counter(region.label.name for region in page.regions)
    assert (counts["heading"], counts["separator_vertical"]) == (1, 1)
    assert counts["entry"] > 20
