import random
from dataclasses import replace

import numpy as np
import pytest

from offizin import train_detector
from offizin.detector import load_detector
from offizin.formats.page_xml import write_page
from offizin.page import Box, Kind, Line, Region, RegionClass
from offizin.page.findings import FoundLine
from offizin.structure.features import graph_of
from offizin.structure.training.disturbance import disturbed
from offizin.structure.training.examples import UNKNOWN, WHOLE_PAGE
from offizin.structure.training.facing_pages import side_by_side
from offizin.structure.training.labelled_page import Labels
from offizin.training.labelling import Labelling


def labels_of(page, **options):
    return Labels(page, Labelling(**options), {region.id for region in page.regions})


def corrected(page):
    """As a user might want it: the number last, the right column first, and a region a line."""
    number, *entries = page.regions
    entries.sort(key=lambda entry: entry.box.left < 200)
    regions = [Region(line.polygon, entry.label, [line]) for entry in entries for line in entry.lines]
    return replace(page, regions=[*regions, number])


def test_a_corrected_order_and_split_entries_are_learnt(directory, found, tmp_path):
    for seed in range(4):
        write_page(corrected(directory(seed, entries=8)), tmp_path / f"pages/{seed}.xml")
    out = train_detector(
        tmp_path / "pages", tmp_path / "model", from_model="default", only="structure", steps=50
    )
    model, unseen = load_detector(out).structure, directory(9, entries=8)
    regions = model.arrange(found(unseen), model.description.classes, []).regions
    assert [region.text for region in regions] == [region.text for region in corrected(unseen).regions]
    assert load_detector(out).identity.split("@")[1] != load_detector().identity.split("@")[1]


@pytest.mark.parametrize(("partial", "noise"), [(False, 1), (True, UNKNOWN)])
def test_a_line_outside_the_labels_is_noise_unless_they_are_partial(directory, found, partial, noise):
    page = directory()
    findings = found(page)
    findings.lines.append(FoundLine(Line(Box(400, 5, 410, 15).polygon, "7")))
    truth = labels_of(page, partial=partial).of_lines(findings).truth
    assert truth.noise.tolist() == [0] * (len(findings.lines) - 1) + [noise]


def test_a_restored_page_number_is_text_and_a_noise_region_is_noise(directory, found):
    page = directory()
    findings, number = found(page), page.regions[0]
    row = [found.line for found in findings.lines].index(number.lines[0])
    for label, noise in ((number.label, 0), (RegionClass("noise", Kind.NOISE), 1)):
        page.regions[0] = Region(number.polygon, label)
        assert labels_of(page, partial=True).of_lines(findings).truth.noise[row] == noise


def test_words_that_a_page_without_lines_leaves_out_are_not_taught_as_noise(directory, found):
    page = directory()
    findings = found(page)
    page.regions = [replace(region, lines=[]) for region in page.regions[:5]]
    assert (labels_of(page).of_lines(findings).truth.noise == 1).sum() == 0


def test_an_order_that_nobody_has_set_is_not_learnt(directory):
    page = directory(columns=1, entries=30)
    assert (labels_of(page).exact().truth.sequence == WHOLE_PAGE).all()
    random.Random(0).shuffle(page.regions)
    assert not (labels_of(page).exact().truth.sequence == WHOLE_PAGE).any()


def test_disturbed_pages_keep_their_labels_and_give_finite_features(directory):
    rng, example = np.random.default_rng(0), labels_of(directory(entries=4)).exact()
    for turn in range(60):
        seen = disturbed(side_by_side(example, example, rng) if turn % 5 == 0 else example, rng)
        graph = graph_of(seen.scene, [label.meaning for label in example.labels])
        assert all(np.isfinite(part).all() for part in graph)
        assert len(seen.truth.noise) == len(graph.lines)
        assert (seen.truth.noise == (seen.truth.line == UNKNOWN)).all()
