import json
import shutil
from collections import Counter
from itertools import combinations

import cv2
import numpy as np
import pytest

from offizin.errors import InputError
from offizin.formats.page_xml import read_page
from offizin.generator.pages import generate_pages
from offizin.generator.printable_corpus import load_printable_corpora
from offizin.generator.styles import find_styles
from offizin.generator.text import Corpus, Spelling, Writer
from offizin.generator.text.alphabet import alphabetical
from offizin.generator.text.languages import GERMAN, language_of
from offizin.generator.text.spans import join_spans
from offizin.page import TypeStyle
from offizin.scans.images import load_image

WIDE_STYLES = "address-book,catalogue,register,gazette,monograph"
LANGUAGES = "cs da en es fi fr hr hu it la nl pl pt ro sl sv"
FOOT_ORDER = ["footnote", "catch-word", "signature-mark"]


def read_pages(folder):
    return [read_page(path) for path in sorted((folder / "pages").glob("*.xml"))]


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")
    outcome = generate_pages(30, folder, style=WIDE_STYLES, dpi=110, images=False, workers=1)
    assert (outcome.made, outcome.failures) == (30, [])
    return folder, read_pages(folder)


def test_without_images_only_labels_are_written_and_the_run_resumes(layouts):
    folder, pages = layouts
    assert {path.suffix for path in (folder / "pages").iterdir()} == {".xml"}
    assert len(json.loads((folder / "split.json").read_text())["validation"]) == 5
    assert {page.metadata["style"] for page in pages} == set(WIDE_STYLES.split(","))
    assert generate_pages(30, folder, style=WIDE_STYLES, dpi=110, images=False).kept == 30
    with pytest.raises(InputError, match=r"other settings \(product"):
        generate_pages(30, folder, style=WIDE_STYLES, dpi=110, clean=True)


def test_the_labels_are_those_of_the_printed_pages_and_cover_their_ink(layouts, tmp_path):
    generate_pages(6, tmp_path, style=WIDE_STYLES, dpi=110, clean=True, workers=1)

    for printed, layout in zip(read_pages(tmp_path), layouts[1][:6], strict=True):
        assert (printed.width, printed.height, printed.regions) == (
            layout.width,
            layout.height,
            layout.regions,
        )
        image = load_image(tmp_path / "pages" / printed.image_name)
        covered = np.zeros(image.shape, np.uint8)
        for region in printed.all_regions():
            cv2.fillPoly(covered, [np.array(region.polygon, np.int32)], 1)
        assert covered[image < 128].mean() >= 0.995


def test_pages_differ_and_no_region_is_printed_over_another(layouts):
    pages = layouts[1]
    assert len({(page.width, page.height) for page in pages}) == len(pages)
    for page in pages:
        blocks = [region.box for region in page.regions if region.label.name in ("entry", "paragraph")]
        for first, second in combinations(blocks, 2):
            assert first.intersection(second).area < 0.5 * min(first.area, second.area)


def test_the_foot_is_read_last_and_in_its_order(layouts):
    seen = Counter()
    for page in (page for page in layouts[1] if page.height > page.width):
        names = [region.label.name for region in page.regions if region.lines]
        seen.update(names)
        if [name for name in names if name in FOOT_ORDER]:
            foot = names[min(names.index(name) for name in FOOT_ORDER if name in names) :]
            assert foot == sorted(foot, key=[*FOOT_ORDER, "page-number"].index)
    assert all(seen[name] for name in FOOT_ORDER)


@pytest.mark.parametrize("share", [0, 1])
def test_a_book_is_set_in_italics_if_its_settings_ask_for_it(tmp_path, share):
    style = shutil.copytree(find_styles("monograph")[0].folder, tmp_path / "style")
    settings = (style / "style.toml").read_text("utf-8").replace("blackletter = 0.65", "blackletter = 0")
    (style / "style.toml").write_text(settings.replace("[settings]", f"[settings]\nitalic_pages = {share}"))

    generate_pages(2, tmp_path / "out", style=style, images=False, workers=1)

    words = [word for page in read_pages(tmp_path / "out") for word in page.words()]
    italic = [word for word in words if word.style and TypeStyle.ITALIC in word.style]
    assert len(italic) / len(words) == pytest.approx(share, abs=0.25)


def test_a_class_means_the_same_in_every_style():
    labels = {label for style in find_styles("all") for label in style.classes.values()}
    assert len(labels) == len({label.name for label in labels})


@pytest.mark.parametrize(
    "body",
    [
        r"\marginal{left}{30pt}{\region{q}{Rand}}\region{p}{Erster}",
        r"\region{p}{Erster\sidenote{left}{30pt}{4pt}{\region{q}{Rand}}}",
    ],
)
def test_a_marginal_note_is_read_after_its_paragraph(proof_of, body):
    paragraph, note, last = proof_of(
        rf"\moveright50pt\vbox{{\hsize99pt{body}\region{{p}}{{Zweiter}}}}"
    ).page.regions
    assert (paragraph.text, note.text, last.text) == ("Erster", "Rand", "Zweiter")
    assert note.box.right < paragraph.box.left
    assert note.box.top < paragraph.box.bottom


def test_a_run_in_heading_shares_its_line_and_a_turnover_drops_to_the_right(proof_of):
    body = r"\region{q}{\setrunin{Bäcker.}}\region{p}{\userunin Abel, \turnover{Ring 3.}}"
    body += r"\region{p}{\noindent\hbox to240pt{Adler,\hss} \turnover{Graben 12.}}"

    heading, short, long = proof_of(body).page.regions

    assert (heading.text, short.text, long.text) == ("Bäcker.", "Abel, Ring 3.", "Adler,\nGraben 12.")
    assert heading.lines[0].baseline[0][1] == short.lines[0].baseline[0][1]
    assert heading.box.right < short.box.left < short.box.right < long.lines[1].box.left


def test_a_folder_gives_each_page_one_language(make_style, tmp_path, cli):
    (tmp_path / "fr.txt").write_text("bonjour\n")
    (tmp_path / "sv-1840.txt").write_text("goddag\n")
    style = make_style(r"\region{p}{<< text.words(1) >> << language >> << blackletter >>}", blackletter=1)
    options = ("--style", style, "--corpus", tmp_path, "--out", tmp_path / "out", "--workers", 1)

    assert cli("gen", "pages", "--n", 8, "--no-images", *options).exit_code == 0
    assert {page.text for page in read_pages(tmp_path / "out")} == {"bonjour fr False", "goddag sv True"}


def test_a_folder_without_text_is_refused_and_other_names_get_the_german_lists(tmp_path):
    with pytest.raises(InputError, match=r"holds no \.txt file"):
        load_printable_corpora(tmp_path)
    assert {language_of(tmp_path / name) for name in ("french.txt", "xx.txt", "de.txt")} == {GERMAN}


@pytest.mark.parametrize("language", [GERMAN, *LANGUAGES.split()])
def test_each_language_has_alphabetical_names_and_its_own_lists(language):
    writer = Writer(np.random.default_rng(0), Spelling(), Corpus("ein wort,\n", language))

    names = writer.surnames(200, share=0.05)
    assert len(names) == 200
    assert names == alphabetical(names)
    assert len(set(names)) > 20
    assert len({name[0] for name in names}) < 7
    for method in (writer.house, writer.origin, writer.date, writer.price, writer.masthead, writer.honorific):
        assert not set(method()) & set("{}<>|·")
    assert (language == "fr") == ("boulanger" in {writer.occupation() for _ in range(400)})
    assert join_spans(writer.passage(4)).endswith(("ein.", "wort."))
