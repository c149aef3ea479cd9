from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from offizin.formats.classes import class_named
from offizin.page import Box, Kind, Line, Page, Region
from offizin.page.findings import Findings, FoundBox, FoundLine, Space
from offizin.pipeline.doubts import doubts_of
from offizin.structure.assembly import assembled
from offizin.structure.model import shipped_structure
from offizin.structure.reading_order import chains, sorted_runs


def arrange(findings):
    model = shipped_structure()
    return model.arrange(findings, model.description.classes, ["Curly", "table"])


@pytest.mark.parametrize("columns", [1, 2, 5])
def test_shuffled_lines_become_the_entries_of_their_columns(directory, found, columns):
    page = directory(columns=columns)
    regions = arrange(found(page)).regions
    assert [(r.label.name, r.text) for r in regions] == [(r.label.name, r.text) for r in page.regions]


def test_a_speck_stays_as_noise_and_a_clean_page_raises_no_doubt(directory, found):
    page = directory()
    findings, speck = found(page), Box(page.width - 9, page.height - 30, page.width - 2, page.height - 21)
    findings.lines.append(FoundLine(Line(speck.polygon, "'.", confidence=0.05), certainty=0.5))
    arrangement = arrange(findings)
    assert (arrangement.regions[-1].label.kind, arrangement.regions[-1].box) == (Kind.NOISE, speck)
    assert doubts_of(replace(page, regions=arrangement.regions), arrangement) == []


def test_text_that_is_hard_to_read_is_doubted(directory, found):
    page = directory()
    for line in page.lines():
        line.confidence = 0.4
    arrangement = arrange(found(page))
    assert "hard to read" in doubts_of(replace(page, regions=arrangement.regions), arrangement)[-1]


places, sizes = st.floats(0, 500, width=32), st.floats(0, 200, width=32)
boxes = st.builds(
    lambda x, y, width, height: Box(x, y, x + width, y + height / 4), places, places, sizes, sizes
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=25)
@given(st.lists(st.tuples(boxes, st.text(max_size=12)), max_size=25), st.lists(boxes, max_size=4))
def test_every_line_comes_out_once_whatever_the_page(placed, rules):
    lines = [
        FoundLine(
            Line(box.polygon, text), 0.9, 0.5, [Space(box.centre[0] - box.width / 9, box.centre[0], 0.5)]
        )
        for box, text in placed
    ]
    findings = Findings(700, 600, lines, [], [Region(box.polygon, class_named("separator")) for box in rules])
    page = Page(700, 600, regions=arrange(findings).regions)
    noise = [region.polygon for region in page.regions if region.label.kind is Kind.NOISE]
    assert sorted(noise + [line.polygon for line in page.lines()]) == sorted(f.line.polygon for f in lines)
    assert all(0 <= (region.confidence or 0) <= 1 for region in page.regions)
    stretches = [stretch for line in shipped_structure().mend(findings) for stretch in line]
    assert {stretch.line for stretch in stretches} == set(range(len(lines)))


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7))))
def test_no_links_can_fork_a_chain_or_close_a_ring(links):
    assert sorted(member for chain in chains(range(8), links) for member in chain) == list(range(8))


def test_one_wrong_opinion_does_not_upset_the_order():
    precedence = 4 * np.sign(np.arange(6) - np.arange(6)[:, None]).astype(float)
    precedence[0, 4], precedence[4, 0] = -4, 4
    assert sorted_runs([[run] for run in range(6)], precedence) == list(range(6))


def test_a_brace_takes_its_entries_and_keyword_but_not_its_neighbour():
    def region(name, *box):
        return Region(Box(*box).polygon, class_named(name), confidence=0.9)

    inside = [region("Paragraph", 0, 0, 100, 20), region("H3", 120, 10, 180, 30)]
    below, findings = region("Paragraph", 0, 38, 180, 60), Findings(200, 100)
    findings.boxes.append(FoundBox(region("Curly", 0, 0, 180, 40), {}))
    brace, neighbour = assembled([*inside, below], findings, ["Curly"])
    assert (neighbour, brace.children) == (below, inside)
