import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from offizin.formats.classes import class_named
from offizin.formats.datasets import open_pages
from offizin.page import Box, Region
from offizin.structure.region_order import order_regions

LEFT, MIDDLE, RIGHT, WIDE = (50, 330), (350, 630), (650, 930), (50, 930)


def block(span, top, bottom, name="paragraph"):
    return Region(Box(span[0], top, span[1], bottom).polygon, class_named(name))


def columns(top, bottom, breaks=(0.5, 0.5, 0.5)):
    middles = [top + (bottom - top) * share for share in breaks]
    return [
        block(span, *rows)
        for span, middle in zip((LEFT, MIDDLE, RIGHT), middles, strict=True)
        for rows in ((top, middle - 2), (middle + 2, bottom))
    ]


LAYOUTS = {
    "paragraphs that end at the same height": [block(WIDE, 40, 90, "heading"), *columns(100, 900)],
    "a rule that is set column by column": [
        *columns(100, 500),
        *(block(span, 510, 514, "separator") for span in (LEFT, MIDDLE, RIGHT)),
        *columns(520, 900),
    ],
    "columns that reach into the paragraph above": [
        block(WIDE, 100, 170),
        *(
            block(span, top, top + 39)
            for span, first in ((LEFT, 140), (MIDDLE, 180), (RIGHT, 140))
            for top in range(first, 500, 40)
        ),
    ],
    "two specks beside a page of columns": [
        block(WIDE, 40, 90),
        *(block(span, top, top + 39) for span in (LEFT, MIDDLE, RIGHT) for top in range(100, 500, 40)),
        *(block((980, 995), top, top + 10) for top in (200, 400)),
    ],
    "a list with its prices": [
        block(span, top, top + 20) for top in range(100, 400, 30) for span in ((50, 600), (860, 930))
    ],
    "a rule across the page": [*columns(100, 500), block(WIDE, 510, 514, "separator"), *columns(520, 900)],
    "short headings over all columns": [
        block((420, 560), 40, 80, "heading"),
        *columns(100, 450, (0.3, 0.5, 0.7)),
        block((400, 580), 470, 500, "heading"),
        *columns(520, 900),
    ],
    "a heading over two of three columns": [
        block((50, 630), 100, 140, "heading"),
        block(LEFT, 150, 900),
        block(MIDDLE, 150, 900),
        block(RIGHT, 100, 145),
        block(RIGHT, 150, 900),
    ],
    "a right column that starts higher": [
        block(WIDE, 40, 90, "heading"),
        block(LEFT, 160, 900),
        block(RIGHT, 100, 150),
        block(RIGHT, 160, 900),
    ],
    "a date at the right above a short line": [
        block(WIDE, 100, 300),
        block(RIGHT, 310, 340),
        block(LEFT, 350, 380),
        block(WIDE, 390, 600),
    ],
    "a book page": [
        block((50, 90), 42, 70, "page-number"),
        block((300, 700), 40, 70, "header"),
        block((200, 270), 102, 170, "drop-capital"),
        block((200, 930), 100, 400),
        block((50, 180), 150, 220, "marginalia"),
        block((200, 930), 405, 700),
        block((50, 180), 410, 480, "marginalia"),
        block((200, 930), 720, 800, "footnote"),
        block((850, 930), 810, 840, "catch-word"),
        block((500, 560), 810, 840, "signature-mark"),
    ],
    "a footnote under each column": [
        block(LEFT, 100, 700),
        block(MIDDLE, 100, 750),
        block(LEFT, 720, 800, "footnote"),
        block(MIDDLE, 770, 800, "footnote"),
        block((320, 360), 820, 850, "page-number"),
    ],
    "body text mistaken for a footnote": [
        block(WIDE, 100, 300),
        block(WIDE, 310, 400, "footnote"),
        block(WIDE, 410, 700),
    ],
    "columns that touch": [block((50, 353), 100, 500), block((50, 349), 498, 900), block(MIDDLE, 100, 900)],
}


@pytest.mark.parametrize("degrees", [0, 2.5, -3])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_shuffled_regions_return_to_their_order(layout, degrees):
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    expected = [
        region.warped(lambda points: tuple((x * cosine - y * sine, x * sine + y * cosine) for x, y in points))
        for region in LAYOUTS[layout]
    ]
    shuffled = random.Random(0).sample(expected, len(expected))
    assert order_regions(shuffled, 1000, 1000) == expected


def test_a_brace_is_read_before_its_keyword_and_a_table_by_rows():
    entries = [block((50, 200), 100, 120), block((50, 200), 140, 160), block((220, 300), 122, 138, "H3")]
    cells = [block(span, top, top + 20) for top in (300, 330) for span in (LEFT, RIGHT)]
    brace, table = block((50, 300), 100, 160, "Curly"), block(WIDE, 300, 350, "table")
    brace.children, table.children = entries[::-1], cells[::-1]
    assert [region.children for region in order_regions([table, brace], 1000, 1000)] == [entries, cells]


sides = st.tuples(st.integers(0, 900), st.integers(0, 400)).map(lambda pair: (pair[0], sum(pair)))
names = st.sampled_from(
    ["paragraph", "heading", "separator", "marginalia", "footnote", "drop-capital", "page-number"]
)


@given(st.lists(st.builds(lambda x, y, name: block(x, *y, name), sides, sides, names), max_size=14))
def test_no_region_is_lost_or_doubled(regions):
    regions = [*regions, Region(())]
    assert sorted(map(id, order_regions(regions, 1300, 1300))) == sorted(map(id, regions))


def test_six_real_columns_are_read_as_their_labels_say(shared_data):
    for item in open_pages(shared_data / "directory-berlin1880" / "train"):
        page = item.load_page()
        ordered = order_regions(page.regions[::-1], page.width, page.height)
        assert [r.id for r in ordered if r.lines] == [r.id for r in page.regions if r.lines]
